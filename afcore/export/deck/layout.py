"""Where the words and the pictures of each slide go. All sizes are pixels of a 1280 x 720 slide."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from afcore.base.wording import DISCLAIMER
from afcore.export.typesetting import Typeset
from afcore.presentation.banner import Banner
from afcore.presentation.slide import SlideText, columns_for

WIDTH, HEIGHT = 1280, 720
SIDE, TOP, FOOT, GAP = 32, 14, 26, 6
LINE = 1.2  # times the type's size
INK, SOFT, WHITE = "#1b2430", "#5f6b78", "#ffffff"
ROOM = WIDTH - 2 * SIDE
Pictures = Mapping[tuple[int, int], bytes]  # PNG files, by slide and by their place on it


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class Words(NamedTuple):
    box: Box
    text: str
    size: float
    is_bold: bool = False
    colour: str = INK


@dataclass
class Page:
    """The patches of colour lie under the words."""

    caption: Words
    words: list[Words] = field(default_factory=list)
    patches: list[tuple[Box, str]] = field(default_factory=list)
    pictures: list[Box] = field(default_factory=list)
    notes: str = ""


def _on_one_line(text: str) -> str:
    """Without what XML cannot hold."""
    legible = (" " if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)
    return "".join(legible).replace("\ufffe", "").replace("\uffff", "")


class _Setter:
    """Sets words one below the other. It measures in the PDF's font, which is the wider."""

    def __init__(self, users_text: str) -> None:
        self._ruler = Typeset(_on_one_line(users_text), unit="pt")
        self._ruler.add_page()
        self.y = float(TOP)

    def lines(self, text: str, size: float, is_bold: bool, width: float) -> int:
        self._ruler.set_font("text", "B" * is_bold, size)
        return len(self._ruler.wrapped(text, width, size, dry_run=True, output="LINES"))

    def below(
        self, text: str, size: float, is_bold: bool = False, colour: str = INK, indent: float = 0
    ) -> Words:
        text, width = _on_one_line(text), ROOM - 2 * indent
        height = LINE * size * self.lines(text, size, is_bold, width)
        box = Box(SIDE + indent, self.y, width, height)
        self.y += height + GAP / 2
        return Words(box, text, size, is_bold, colour)


def _add_banner(page: Page, setter: _Setter, banner: Banner) -> None:
    top = setter.y + GAP / 2
    setter.y = top + GAP
    page.words.append(setter.below(f"{banner.icon} {banner.title}", 26, True, WHITE, 14))
    page.words.append(setter.below(" ".join(banner.lines), 17, False, WHITE, 14))
    page.patches.append((Box(SIDE, top, ROOM, setter.y + GAP - top), banner.colour))
    setter.y += 2 * GAP


def _add_figures(page: Page, setter: _Setter, figures: Mapping[str, str]) -> None:
    width = min(ROOM / len(figures), 220)
    for at, (label, value) in enumerate(figures.items()):
        x = SIDE + at * width
        page.words.append(Words(Box(x, setter.y, width, 18), label, 15, colour=SOFT))
        page.words.append(Words(Box(x, setter.y + 18, width, 29), value, 24, is_bold=True))
    setter.y += 18 + 29 + GAP / 2


def _cells(top: float, count: int) -> list[Box]:
    across = columns_for(count)
    width, height = ROOM // across, (HEIGHT - FOOT - top) // math.ceil(count / across)
    places = (divmod(at, across) for at in range(count))
    return [Box(SIDE + col * width, top + row * height, width, height) for row, col in places]


def _page(setter: _Setter, text: SlideText, pictures: int, number: int) -> Page:
    setter.y = TOP
    is_short = setter.lines(_on_one_line(text.caption), 28, True, ROOM) <= 1
    page = Page(setter.below(text.caption, 28 if is_short else 22, is_bold=True))
    page.words.append(setter.below(text.subject, 16, colour=SOFT))
    if text.banner:
        _add_banner(page, setter, text.banner)
    if text.figures:
        _add_figures(page, setter, text.figures)
    page.words += [setter.below(f"{title}: {point}", 16) for title, point in text.points.items()]
    if pictures:
        page.pictures = _cells(math.ceil(setter.y + GAP / 2), pictures)
    foot = Box(SIDE, HEIGHT - FOOT + 4, ROOM, 15)
    page.words.append(Words(foot, f"{number} · {DISCLAIMER}", 12, colour=SOFT))
    page.notes = "\n".join(map(_on_one_line, text.notes))
    return page


def lay_out(slides: Sequence[tuple[SlideText, int]]) -> list[Page]:
    """Each slide is its words, and how many pictures share the room below them."""
    setter = _Setter("".join(text.caption + text.subject for text, _ in slides))
    return [_page(setter, text, count, at + 1) for at, (text, count) in enumerate(slides)]
