import re

import pytest

from benchmarks.figures import documents, with_figures


@pytest.mark.parametrize("path", documents(), ids=lambda path: path.name)
def test_figures_are_the_saved_ones_and_links_lead_somewhere(path):
    text = path.read_text("utf-8")
    assert with_figures(text) == text
    assert [
        link
        for link in re.findall(r"\]\((?!http)([^)#]+)", text)
        if not (path.parent / link).exists()
    ] == []
