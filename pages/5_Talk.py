"""Talk: pinned views to step through with a clicker, and a ready-made tour."""

from afcore.ui.common.page import page
from afcore.ui.talk.stage import show_talk

with page("Talk"):
    show_talk()
