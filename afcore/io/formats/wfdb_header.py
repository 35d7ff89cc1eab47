"""Which files a WFDB header names, without loading wfdb."""


def named_files(header: bytes) -> list[str]:
    """Signal files, or for a multi-segment record its segments' headers."""
    lines = [line.split() for line in header.decode("latin-1").splitlines()]
    words = [line[0] for line in lines if line and not line[0].startswith("#")]
    suffix = ".hea" if words and "/" in words[0] else ""
    return [f"{word}{suffix}" for word in dict.fromkeys(words[1:]) if word != "~"]
