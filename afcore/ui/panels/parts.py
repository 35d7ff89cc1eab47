"""What a panel is made of, as plain data. parts.js draws each kind.

A route may ask for parts outside any Streamlit script, so only `on_click` may call Streamlit.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from afcore.export.viewer_data import Json
from afcore.presentation.banner import Banner


@dataclass(frozen=True)
class Part:
    """A click finds its part by `name`, which no other part of its panel may have."""

    kind: str
    data: Json = field(default_factory=dict)
    name: str = ""
    on_click: Callable[[Json], object] | None = None
    children: tuple["Part", ...] = ()

    def to_json(self) -> Json:
        children = [child.to_json() for child in self.children]
        return {"kind": self.kind, "name": self.name, "data": self.data, "children": children}

    def with_descendants(self) -> Iterator["Part"]:
        yield self
        for child in self.children:
            yield from child.with_descendants()


def banner(shown: Banner, subject: str) -> Part:
    look = {"verdict": shown.verdict, "status": shown.status, "background": shown.colour}
    words = {"items": list(shown.items), "minor": shown.minor, "subject": subject}
    return Part("banner", look | words | {"title": f"{shown.icon} {shown.title}"})


def figures(values: Mapping[str, str], boxed: bool = False) -> Part:
    return Part("figures", {"values": list(values.items()), "boxed": boxed})


def text(words: str, style: str = "", name: str = "") -> Part:
    """Never markup. `style` may be "caption", "subject", "info", "warning" or "log"."""
    return Part("text", {"words": words, "style": style}, name)


def heading(words: str) -> Part:
    return Part("heading", {"words": words, "style": "slide-caption"})


def points(texts: Mapping[str, str]) -> Part:
    """A list of texts, each after its title."""
    return Part("points", {"texts": list(texts.items())})


def progress(share: float, words: str) -> Part:
    return Part("progress", {"share": share, "words": words})


def button(label: str, on_click: Callable[[], object], name: str = "") -> Part:
    return Part("button", {"label": label}, name or label, lambda _: on_click())


def switch(name: str, label: str, is_on: bool, on_change: Callable[[bool], object]) -> Part:
    data = {"label": label, "isOn": is_on}
    return Part("switch", data, name, lambda click: on_change(click["isOn"]))


def row(*children: Part, name: str = "") -> Part:
    """Side by side, each as wide as it needs."""
    return Part("row", name=name, children=children)


def columns(*children: Part, shares: tuple[int, ...] = ()) -> Part:
    """Side by side, and equally wide unless `shares` says otherwise."""
    return Part("columns", {"shares": shares or [1] * len(children)}, children=children)


def slide(*children: Part) -> Part:
    """As high as the window. Any columns in it get the room that is left."""
    return Part("slide", children=children)


def again(after_s: float) -> Part:
    """Unseen: it has the panel ask for its parts again."""
    return Part("again", {"seconds": after_s})


def event(name: str, detail: Json) -> Part:
    """Unseen: it hands `detail` to another component on the page."""
    return Part("event", detail, name)
