"""Presenting: pinned views, the file that holds them, and the clicker that steps through."""
