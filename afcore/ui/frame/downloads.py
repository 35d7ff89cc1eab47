"""Hand the browser a file that this run has made.

Streamlit's own download button holds the file of the run before, which lacks whatever was typed
just before the click. For the same reason, a button must not pass a widget's value in `args`.
"""

import base64
import secrets

from afcore.ui.frame.components import mount


def download(name: str, contents: bytes) -> None:
    """Call it in the run in which a button is pressed."""
    data = {"id": secrets.token_hex(8), "name": name, "bytes": base64.b64encode(contents).decode()}
    mount(__file__, "download", data, width="content")
