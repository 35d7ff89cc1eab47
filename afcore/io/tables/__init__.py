"""The steps that every table of samples passes through, numbered in the order they run."""
