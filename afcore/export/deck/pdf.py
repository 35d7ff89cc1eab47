"""Slides as a PDF, whose words stay text."""

import io
from collections.abc import Sequence

from PIL import Image

from afcore.export.deck.layout import HEIGHT, LINE, WIDTH, Page, Pictures
from afcore.export.typesetting import Typeset


def pdf_bytes(pages: Sequence[Page], pictures: Pictures) -> bytes:
    users_text = "".join(words.text for page in pages for words in (page.caption, *page.words))
    pdf = Typeset(users_text, unit="pt", format=(WIDTH, HEIGHT))
    pdf.set_auto_page_break(False)
    for number, page in enumerate(pages):
        pdf.add_page()
        for box, colour in page.patches:
            pdf.set_fill_color(colour)
            pdf.rect(*box, style="F")
        for words in (page.caption, *page.words):
            pdf.set_font("text", "B" * words.is_bold, words.size)
            pdf.set_text_color(words.colour)
            pdf.set_xy(words.box.x, words.box.y)
            pdf.wrapped(words.text, words.box.width, LINE * words.size)
        for at, box in enumerate(page.pictures):
            # Without its alpha channel, which is opaque and slow to write.
            pdf.image(Image.open(io.BytesIO(pictures[number, at])).convert("RGB"), *box)
    return bytes(pdf.output())
