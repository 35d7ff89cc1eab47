"""The words of a slide, from top to bottom."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from afcore.presentation.banner import Banner


@dataclass(frozen=True)
class SlideText:
    """`subject` says whose result it is. Figures and points are by title; notes are not shown."""

    caption: str
    subject: str
    banner: Banner | None = None
    figures: Mapping[str, str] = field(default_factory=dict)
    points: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()


def columns_for(pictures: int) -> int:
    """How many of a slide's pictures stand side by side."""
    return min(pictures, 2)
