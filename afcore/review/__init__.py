"""A reader's edits, their storage, and how they lie over an analysis."""
