"""Keeping recordings, and the list of those that are kept."""
