"""Score weights and rules beside the shipped ones, in the order of what counts."""
