"""Upload: the user's own recordings."""

from afcore.ui.frame.page import page
from afcore.ui.kept.owner import UPLOADS
from afcore.ui.upload.choosing import choose_upload
from afcore.ui.workspace.view import show_recording

with page("Upload"):
    if source := choose_upload():
        show_recording(source, UPLOADS, source.title, alert=True)
