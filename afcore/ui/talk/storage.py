"""A talk on disk, and the changes to it. They name a slide by its id, never by its place."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from afcore.base.errors import AfcoreError
from afcore.base.files import write_atomically
from afcore.review.storage import lock_of
from afcore.ui.talk.slides import MAX_BYTES, Slide, new_id, parse_talk, talk_bytes

Step = Callable[[list[Slide]], list[Slide]]


def load_talk(path: Path) -> list[Slide]:
    try:
        return parse_talk(path.read_bytes())
    except FileNotFoundError:
        return []
    except AfcoreError as error:
        raise AfcoreError(f"{error} To start anew, move {path} away.") from error


def save_change(path: Path, step: Step) -> None:
    """Each change starts from the file, under a lock that all processes heed."""
    with lock_of(path):
        data = talk_bytes(step(load_talk(path)))
        if len(data) > MAX_BYTES:
            raise AfcoreError("The talk would pass its limit of 1 MB. Remove some slides.")
        write_atomically(path, data)


def added(new: list[Slide], slides: list[Slide]) -> list[Slide]:
    """Each new slide gets a new id, since a loaded file may be an older copy of this talk."""
    return [*slides, *(replace(slide, id=new_id()) for slide in new)]


def joined(new: list[Slide], slides: list[Slide]) -> list[Slide]:
    """With those of the new slides that are not yet there."""
    return added([slide for slide in new if slide not in slides], slides)


def removed(slide_id: str, slides: list[Slide]) -> list[Slide]:
    return [slide for slide in slides if slide.id != slide_id]


def recaptioned(slide_id: str, caption: str, slides: list[Slide]) -> list[Slide]:
    return [replace(slide, caption=caption) if slide.id == slide_id else slide for slide in slides]


def moved_to(slide_id: str, place: int, slides: list[Slide]) -> list[Slide]:
    """`place` counts from 0. Unchanged if the slide has been removed."""
    others = removed(slide_id, slides)
    return [*others[:place], *(slide for slide in slides if slide.id == slide_id), *others[place:]]
