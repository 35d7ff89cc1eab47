"""Live: watch a logger, or a replay of any recording."""

from afcore.ui.frame.page import page
from afcore.ui.live.page import show_live

with page("Live"):
    show_live()
