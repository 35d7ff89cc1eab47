"""The recordings that a user has asked to keep."""
