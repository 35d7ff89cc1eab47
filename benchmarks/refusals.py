"""How much time and memory it takes to refuse a small file that holds more than a limit."""

import gzip
import sys
from pathlib import Path

from afcore.base import limits
from benchmarks.speed import process
from tests.io.made_files import FAR_CELL, ods, pdf, swollen_pdf, zipped

REFUSING = """
import sys, afcore
try:
    afcore.read(sys.argv[1])
except afcore.AfcoreError as error:
    sys.exit("limit" not in str(error))
sys.exit(1)
"""


def past_limits(data: Path, scratch: Path) -> dict[str, float]:
    """The worst of one file for each limit, each as a whole process."""
    zeros = bytes(4 * limits.MAX_UNPACKED_BYTES)
    files = {
        "unpacked.gz": gzip.compress(zeros),
        "unpacked.zip": zipped({"a.csv": zeros}),
        "members.zip": zipped({f"{n}.csv": "" for n in range(5 * limits.MAX_MEMBERS)}),
        "cells.ods": ods(FAR_CELL),
        "pages.pdf": pdf(pages=10 * limits.MAX_PAGES),
        "drawing.pdf": swollen_pdf(25 * limits.MAX_DRAWING_BYTES),
        "deep.xml": b"<RestingECG>" + b"<a>" * 1_000_000,
        "wide.xml": b"<RestingECG>" + b"<a/>" * 10 * limits.MAX_XML_ELEMENTS,
        "deep.json": b"[" * 1_000_000,
    }
    costs = []
    for name, content in files.items():
        (scratch / name).write_bytes(content)
        costs.append(process(sys.executable, "-c", REFUSING, scratch / name))
    seconds, _, megabytes = zip(*costs, strict=True)
    return {"refusal_s": max(seconds), "refusal_mb": max(megabytes)}
