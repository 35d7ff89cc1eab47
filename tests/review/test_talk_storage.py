import json
import subprocess
import sys
from functools import partial

from afcore.ui.talk import storage
from afcore.ui.talk.slides import Slide
from tests.support import ROOT

PINNER = """
import sys; from pathlib import Path
from afcore.ui.talk.slides import Slide; from afcore.ui.talk.storage import added, save_change
print(flush=True); input()
for _ in range(100):
    save_change(Path(sys.argv[1]), lambda slides: added([Slide("strip")], slides))
"""


def test_two_processes_keep_every_pin(tmp_path):
    arguments, pipes = [sys.executable, "-c", PINNER, tmp_path / "t.json"], subprocess.PIPE
    pinners = [subprocess.Popen(arguments, cwd=ROOT, stdin=pipes, stdout=pipes) for _ in "ab"]
    for pinner in pinners:
        pinner.stdout.readline()
    for pinner in pinners:
        pinner.stdin.write(b"\n")
        pinner.stdin.flush()
    assert [pinner.communicate() and pinner.returncode for pinner in pinners] == [0, 0]
    assert len({slide.id for slide in storage.load_talk(tmp_path / "t.json")}) == 200


def test_a_stale_tab_changes_only_the_slide_that_it_shows_in_a_talk_of_version_1(tmp_path):
    path, rows = tmp_path / "t.json", [{"view": "strip", "caption": text} for text in "abcd"]
    path.write_text(json.dumps({"format": "afcore-talk", "format_version": 1, "slides": rows}))
    a, b, _, d = (slide.id for slide in storage.load_talk(path))
    for step in (
        *[partial(storage.removed, a)] * 2,
        partial(storage.recaptioned, a, "gone"),
        partial(storage.moved_to, a, 1),
        partial(storage.recaptioned, b, "B"),
        partial(storage.moved_to, d, 1),
    ):
        storage.save_change(path, step)
    assert [slide.caption for slide in storage.load_talk(path)] == ["B", "d", "c"]
    assert json.loads(path.read_bytes())["format_version"] == 3


def test_an_older_copy_of_a_talk_brings_no_second_slide_with_one_id():
    old = [Slide("strip", "a"), Slide("why", "b")]
    slides = storage.joined(old, storage.recaptioned(old[0].id, "A", old))
    assert [slide.caption for slide in slides] == ["A", "b", "a"]
    assert len({slide.id for slide in slides}) == 3
