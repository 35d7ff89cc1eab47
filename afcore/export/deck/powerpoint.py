"""Slides as a PowerPoint file. Each caption is its slide's title, and all words can be edited."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Emu

from afcore.export.deck.layout import HEIGHT, WIDTH, Box, Page, Pictures, Words

EMU_PER_PIXEL = 9525  # 1280 pixels are PowerPoint's usual 13.33 inches
TITLE_ONLY = 5  # among the layouts of python-pptx's template


def _emu(pixels: float) -> Emu:
    return Emu(round(EMU_PER_PIXEL * pixels))


def _colour(code: str) -> RGBColor:
    return RGBColor.from_string(code.removeprefix("#"))


def _write(shape: Any, words: Words) -> None:
    shape.left, shape.top, shape.width, shape.height = map(_emu, words.box)
    frame = shape.text_frame
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    frame.vertical_anchor = MSO_ANCHOR.TOP
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    paragraph = frame.paragraphs[0]
    paragraph.alignment = PP_ALIGN.LEFT
    run = paragraph.add_run()
    run.text = words.text
    run.font.name, run.font.size, run.font.bold = "Arial", _emu(words.size), words.is_bold
    run.font.color.rgb = _colour(words.colour)


def _add_patch(slide: Any, box: Box, colour: str) -> None:
    patch = slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *map(_emu, box))
    patch.fill.solid()
    patch.fill.fore_color.rgb = _colour(colour)
    patch.line.fill.background()
    patch.shadow.inherit = False


def _widen(deck: Any) -> None:
    """The template is 4:3, and a slide that the user adds must fit too."""
    stretch = _emu(WIDTH) / deck.slide_width
    deck.slide_width, deck.slide_height = _emu(WIDTH), _emu(HEIGHT)
    for sheet in (*deck.slide_layouts, deck.slide_master):  # a layout may follow the master
        for shape in sheet.placeholders:
            left, top, width, height = shape.left, shape.top, shape.width, shape.height
            shape.left, shape.width = round(stretch * left), round(stretch * width)
            shape.top, shape.height = top, height


def powerpoint_bytes(pages: Sequence[Page], pictures: Pictures) -> bytes:
    deck = Presentation()
    _widen(deck)
    about = deck.core_properties  # the template's name its maker
    about.author = about.last_modified_by = about.comments = about.title = ""
    about.created = about.modified = datetime.now(UTC)
    for number, page in enumerate(pages):
        slide = deck.slides.add_slide(deck.slide_layouts[TITLE_ONLY])
        _write(slide.shapes.title, page.caption)
        for box, colour in page.patches:
            _add_patch(slide, box, colour)
        for words in page.words:
            _write(slide.shapes.add_textbox(*map(_emu, words.box)), words)
        for at, box in enumerate(page.pictures):
            slide.shapes.add_picture(io.BytesIO(pictures[number, at]), *map(_emu, box))
        if page.notes:
            slide.notes_slide.notes_text_frame.text = page.notes
    file = io.BytesIO()
    deck.save(file)
    return file.getvalue()
