"""Live: watch a logger, or a replay of any recording."""

from afcore.ui.live import show_live
from afcore.ui.page import page

with page("Live"):
    show_live()
