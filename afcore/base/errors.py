"""Errors whose text is meant for the user: each names the cause and the remedy."""


class AfcoreError(Exception):
    """Anything that the user can put right."""


class MissingRateError(AfcoreError):
    """The file holds samples, but nothing in it says how fast they were taken."""


class NoEcgError(AfcoreError):
    """The file is sound, but none of its signals is an ECG."""
