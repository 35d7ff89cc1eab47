"""A talk as slides: one layout, which PowerPoint and the PDF both render."""
