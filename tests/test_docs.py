import re

import pytest

from afcore.detectors import DEFAULT_DETECTOR, DETECTORS
from benchmarks.figures import PEERS, TIMINGS, documents, expanded, with_figures
from tests.support import ROOT


@pytest.mark.parametrize("path", documents(), ids=lambda path: path.name)
def test_figures_are_the_saved_ones_and_links_lead_somewhere(path):
    text = path.read_text("utf-8")
    assert with_figures(text) == text
    assert [
        link
        for link in re.findall(r"\]\((?!http)([^)#]+)", text)
        if not (path.parent / link).exists()
    ] == []


def test_figures_can_be_measured_in_parts():
    assert expanded([]) == [*DETECTORS, *TIMINGS, *PEERS]
    assert expanded(["default", "long", "timing"]) == [DEFAULT_DETECTOR, *TIMINGS]
    assert expanded(["docs"]) == []
    with pytest.raises(SystemExit, match="Unknown part 'timings'"):
        expanded(["timings"])


def test_a_host_installs_the_libraries_and_no_test_tool():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    named = {line.partition("==")[0] for line in lines}
    assert named >= {"streamlit", "plotly", "wfdb", "neurokit2", "numpy", "tensorflow", "pandas"}
    assert not named & {"playwright", "pytest", "ruff", "mypy", "hypothesis"}
    pinned = {line.split()[0] for line in lines if "==" in line}
    assert pinned <= set((ROOT / "requirements-dev.txt").read_text().split())
