"""Save a talk as slides. The browser makes the pictures (saving.js), and a route the file."""

import base64
import io
import logging
import secrets
from dataclasses import asdict, dataclass, field
from weakref import WeakValueDictionary

import streamlit as st
from PIL import Image
from starlette.routing import Route

from afcore.base.errors import AfcoreError
from afcore.export.deck.layout import Box, Page, lay_out
from afcore.export.deck.pdf import pdf_bytes
from afcore.export.deck.powerpoint import powerpoint_bytes
from afcore.export.viewer_data import Json
from afcore.presentation.slide import SlideText
from afcore.ui.frame.components import mount
from afcore.ui.frame.routing import route
from afcore.ui.frame.visitor import known_visitor
from afcore.ui.panels import charts
from afcore.ui.talk.contents import Contents, contents_of
from afcore.ui.talk.slides import Slide
from afcore.ui.workspace.viewing import slide_message

FORMS = {"PowerPoint": ("pptx", powerpoint_bytes), "PDF": ("pdf", pdf_bytes)}
MAX_PICTURE_BYTES = 16 * 1024**2
MAX_PICTURE_PIXELS = 3840 * 2160
# Only its session holds a deck, so a token ends with the session.
DECKS: "WeakValueDictionary[str, Deck]" = WeakValueDictionary()


@dataclass(eq=False)
class Deck:
    """A talk that is being saved. `faults` says why a slide, by its place, could not be made."""

    form: str
    slides: list[Contents]
    faults: dict[int, str]
    owner: str | None
    pictures: dict[tuple[int, int], bytes] = field(default_factory=dict)

    def pages(self) -> list[Page]:
        """A slide that could not be made keeps its place and its caption, and says why."""
        texts = []
        for at, (text, figures, opened, _) in enumerate(self.slides):
            if at in self.faults:
                words = f"This slide could not be made. {self.faults[at]}"
                texts.append((SlideText(text.caption, words), 0))
            else:
                texts.append((text, 1 if opened else len(figures)))
        return lay_out(texts)


def _take_picture(deck: Deck, asked: Json) -> Json:
    place, png = (int(asked["slide"]), int(asked["picture"])), base64.b64decode(asked["png"])
    if not (
        0 <= place[0] < len(deck.slides) and 0 <= place[1] <= len(deck.slides[place[0]].charts)
    ):
        raise ValueError("the talk has no such picture")
    try:
        with Image.open(io.BytesIO(png), formats=["PNG"]) as image:
            if image.width * image.height > MAX_PICTURE_PIXELS:
                raise AfcoreError("The picture is larger than a slide.")
            image.verify()
    except (OSError, SyntaxError, Image.DecompressionBombError) as error:
        raise AfcoreError("The browser sent a damaged picture.") from error
    deck.pictures[place] = png
    return {}


def _file(deck: Deck, asked: Json) -> bytes:
    deck.faults |= {int(at): str(fault)[:300] for at, fault in asked["faults"].items()}
    return FORMS[deck.form][1](deck.pages(), deck.pictures)


def deck_routes() -> list[Route]:
    return [
        route("deck/{token}/picture", "POST", _take_picture, DECKS, MAX_PICTURE_BYTES),
        route("deck/{token}/file", "POST", _file, DECKS),
    ]


def _gathered(slides: list[Slide], form: str, is_tour: bool) -> Deck:
    deck = Deck(form, [], {}, known_visitor())
    bar, work = st.empty(), st.container(gap=None)
    for at, slide in enumerate(slides):
        bar.progress(at / len(slides), f"Preparing slide {at + 1} of {len(slides)}")
        contents = None
        try:
            with work:
                contents = contents_of(slide, is_tour, may_ask=False)
        except AfcoreError as error:
            deck.faults[at] = str(error)
        except Exception:  # one slide must not cost the others
            logging.getLogger("afcore").exception("A slide failed")
            deck.faults[at] = "afcore met a fault of its own; the terminal has the details."
        deck.slides.append(contents or Contents(SlideText(slide.caption, ""), {}))
    bar.empty()
    return deck


def _orders(contents: Contents, boxes: list[Box]) -> list[Json]:
    """What the browser is to draw, and how large."""
    drawn = [{"figure": charts.as_json(chart)} for chart in contents.charts.values()]
    if opened := contents.opened:
        view = {"view": asdict(opened.view), "jump": "0"}
        drawn.append({"message": slide_message(opened, contents.layers) | view})
    return [
        order | {"width": box.width, "height": box.height}
        for order, box in zip(drawn, boxes, strict=True)
    ]


def save_slides(slides: list[Slide], form: str, is_tour: bool) -> None:
    """Call it in the run in which the button is pressed."""
    deck, token = _gathered(slides, form, is_tour), secrets.token_urlsafe(24)
    DECKS[token] = st.session_state["deck"] = deck
    rows = [
        {"caption": contents.text.caption, "orders": _orders(contents, page.pictures)}
        for contents, page in zip(deck.slides, deck.pages(), strict=True)
    ]
    name = f"afcore-{'tour' if is_tour else 'talk'}.{FORMS[form][0]}"
    data = {"route": f"deck/{token}/", "name": name, "slides": rows, "faults": deck.faults}
    mount(__file__, "saving", data)
