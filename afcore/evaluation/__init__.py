"""Labelled databases, scoring and saved results."""
