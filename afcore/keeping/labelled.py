"""A collection as a test set."""

import re
from functools import partial
from pathlib import Path

from afcore.analysis.verdict import AF, NO_AF
from afcore.base.errors import AfcoreError
from afcore.base.wording import counted
from afcore.evaluation.cases import OWN, Case, TestSet
from afcore.keeping.kept import Kept
from afcore.keeping.rows import kept_rows
from afcore.keeping.store import Store


def _reviewed_labels(store: Store, recordings: list[Kept]) -> dict[Kept, str]:
    """The verdicts of finished reviews."""
    reviewed = [k for k in recordings if store.review_file(k.file.id, k.digest).path.exists()]
    return {
        kept: row.verdict
        for kept, row in zip(reviewed, kept_rows(store, reviewed), strict=True)
        if row.review_progress == "done" and row.verdict in (AF, NO_AF)
    }


def path_of(kept: Kept) -> Path:
    """What stands for it among a set's records."""
    return Path(re.sub(r"[/\\:]", " ", kept.address))


def _case(store: Store, kept: Kept, label: str) -> Case:
    patient, read = kept.entry.details.person or kept.address, partial(store.recording, kept)
    return Case(OWN, patient, path_of(kept), label, read=read)


def labelled_set(store: Store, collection: str) -> TestSet:
    """A recording without a label takes that of its finished review."""
    if not (recordings := (listing := store.listing()).of(collection)):
        known = ", ".join(listing.collections) or "none so far; keep some on the Upload page"
        raise AfcoreError(f"There is no collection {collection!r}. There are: {known}.")
    reviewed = _reviewed_labels(store, [k for k in recordings if not k.entry.details.label])
    labels = {kept: kept.entry.details.label or reviewed.get(kept, "") for kept in recordings}
    note = (
        f"A finished review gave {counted(len(reviewed), 'label')}. It started from afcore's own"
        " result, which flatters afcore."
    )
    return TestSet(
        [_case(store, kept, label) for kept, label in labels.items() if label],
        [
            f"{kept.entry.title}: It has no label. Give it one, or finish its review."
            for kept, label in labels.items()
            if not label
        ],
        note if reviewed else "",
    )
