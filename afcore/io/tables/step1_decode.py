"""Step 1 for text files: bytes in any usual encoding to UTF-8 with plain line ends."""

import codecs
import re

from afcore.base.errors import AfcoreError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_EXPORT = "Export the ECG as CSV, JSON, EDF or WFDB."
_CONTAINERS = {
    b"PK\x03\x04": "a zip archive or an Excel workbook. Unpack it, or save the sheet as CSV.",
    b"\xd0\xcf\x11\xe0": "an Excel or Word document. Save the sheet as CSV.",
    b"\x1f\x8b\x08": "a gzip archive. Unpack it first.",
    b"%PDF": f"a PDF, which holds a picture of the ECG and not its samples. {_EXPORT}",
    b"\x89PNG": f"an image. {_EXPORT}",
    b"\xff\xd8\xff": f"an image. {_EXPORT}",
    b"MATLAB": "a MATLAB file. Open the .hea header that belongs to it, or export it as CSV.",
}
_CONTROL = bytes(set(range(32)) - set(b"\t\n\r")) + b"\x7f"
_PROBE = 65_536


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        # Serial noise can imitate a mark, but not the zero bytes that follow it.
        if data.startswith(mark) and data[:_PROBE].count(0) > len(data[:_PROBE]) / 8:
            return encoding
    even, odd = (data[i:_PROBE:2].count(0) / (len(data[:_PROBE]) / 2) for i in (0, 1))
    if max(even, odd) > 0.8 and min(even, odd) < 0.1:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _from_code_page(data: bytes) -> str:
    """Text that is not UTF-8. Only its names depend on the guess; digits are the same in all."""
    from charset_normalizer import from_bytes

    lines = data[:4096].splitlines()
    words = b"\n".join(line for line in lines if not line.isascii())
    guess = from_bytes(words, cp_isolation=["cp1252", "cp1251", "cp932", "gbk"]).best()
    foreign = guess is not None and sum(byte > 127 for byte in words) > len(words) / 4
    # A stray byte must not swallow the digit after it, so only the head may be multi-byte.
    head = data.find(b"\n", data[:4096].rfind(words[-8:])) + 1 if foreign else 0
    return data[:head].decode(guess.encoding if guess else "cp1252", "replace") + data[
        head:
    ].decode("cp1252", "ignore")


def decode(data: bytes) -> bytes:
    if not data or data.isspace():
        raise AfcoreError(
            "The file is empty. Record again, and stop the capture before copying it."
        )
    for magic, advice in _CONTAINERS.items():
        if data.startswith(magic):
            raise AfcoreError(f"This file is {advice}")
    if encoding := _wide_encoding(data):
        data = data.decode(encoding, "ignore").encode()
    data = data.strip(b"\0")  # a card pulled while writing leaves zeros
    middle = data[len(data) // 2 :][:_PROBE]
    if len(middle.translate(None, _CONTROL)) <= 0.93 * len(middle):
        raise AfcoreError(
            "This file is binary, not text. For a WFDB record, open its .hea header; for a serial "
            f"capture, check the baud rate. {_EXPORT}"
        )
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\r" in data[:_PROBE] and data[:_PROBE].count(b"\n") < data[:_PROBE].count(b"\r") / 4:
        data = data.replace(b"\r", b"\n")
    data = data.translate(None, _CONTROL + b"\r")
    if rb"\n'" in middle:  # a Python logger that wrote str(port.readline())
        data = re.sub(rb"b'([^'\n]*?)(\\r)?\\n'", rb"\1", data)
    if data.isascii():
        return data
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = _from_code_page(data)
    for odd, plain in (("\u2212", "-"), ("\ufeff", ""), ("\ufffd", "")):
        text = text.replace(odd, plain)
    return text.encode()
