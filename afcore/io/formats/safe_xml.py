"""XML without entities, and within limits."""

from pathlib import Path
from typing import TYPE_CHECKING

from afcore.base import limits
from afcore.base.errors import AfcoreError
from afcore.io.formats.common import damaged, stream_of

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


def has_tag(head: bytes, tag: bytes) -> bool:
    """Whether a file's first bytes, in UTF-8 or UTF-16, are XML that holds this name."""
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return text.startswith(b"<") and tag in text


def parse_xml(file: Path | bytes) -> "Element":
    """The root element, with the namespaces taken off all tags."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    depth = count = 0
    with damaged("XML file"), stream_of(file) as stream:
        try:
            for event, element in iterparse(stream, ("start", "end")):
                depth += 1 if event == "start" else -1
                count += event == "start"
                element.tag = element.tag.rpartition("}")[2]
                if depth > limits.MAX_XML_DEPTH:
                    raise AfcoreError(
                        f"The XML is nested past the limit of {limits.MAX_XML_DEPTH} levels. "
                        "Export the ECG again."
                    )
                limits.check_count(count, limits.MAX_XML_ELEMENTS, "XML elements")
        except DefusedXmlException:
            raise AfcoreError(
                "This XML file declares entities, which afcore never loads. Export it without them."
            ) from None
        root: Element = element
        return root
