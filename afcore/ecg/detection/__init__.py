"""Where the beats are, and what the networks make of each."""
