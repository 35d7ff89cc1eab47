"""Talk: pinned views to step through with a clicker, and a ready-made tour."""

from afcore.ui.frame.page import page
from afcore.ui.talk.page import show_talk

with page("Talk"):
    show_talk()
