"""The subcommands of `afcore`: options and printing, and no logic of their own."""
