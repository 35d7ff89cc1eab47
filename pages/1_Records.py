"""Records: PhysioNet, the local folder and the samples."""

from afcore.ui.frame.page import page
from afcore.ui.records.choosing import choose_record, chosen_place
from afcore.ui.workspace.view import show_recording

with page("Records"):
    if source := choose_record():
        show_recording(source, *chosen_place())
