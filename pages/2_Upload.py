"""Upload: the user's own recordings."""

from afcore.ui.common.page import page
from afcore.ui.common.visitor import greet_visitor
from afcore.ui.upload import choose_upload
from afcore.ui.workspace.view import show_recording

with page("Upload"):
    greet_visitor()
    if source := choose_upload():
        show_recording(source, alert=True)
