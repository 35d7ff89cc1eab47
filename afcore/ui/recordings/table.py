"""The table of recordings that Records and Upload share."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from afcore.analysis.pipeline import analyze
from afcore.base.errors import AfcoreError
from afcore.base.wording import GREEN, NEUTRAL, PURPLE, duration_text
from afcore.cohort.library_row import library_row, reviewed_row
from afcore.cohort.tasks import Result
from afcore.evaluation.scoring import STRIP_TRUTHS
from afcore.review.edits import Review
from afcore.review.queue import Item, with_decisions
from afcore.review.storage import ReviewFile
from afcore.ui.panels import grids
from afcore.ui.panels.grids import Column
from afcore.ui.panels.parts import Part
from afcore.ui.recordings.sources import Source, own_memory

# The names that databases give the rhythms that we find too, so that one filter serves both.
RHYTHM_NAMES = {
    "AFIB": "AF",
    "AFL": "flutter",
    "N": "sinus",
    "Flutter": "flutter",
    "Sinus rhythm": "sinus",
}
COLUMNS = [
    Column("Name"),
    Column("Database", facet="Database"),
    Column("Length", duration_text),
    Column("Leads", "{:.0f}".format),
    Column("Reference", facet="Rhythm or finding"),
    Column("Verdict", kind="badge", facet="Verdict"),
    Column("AF burden", grids.share),
    Column("Findings", facet="Rhythm or finding"),
    Column("Agreement", grids.share, rising=True),
    Column("Review", facet="Review"),
    Column("Over time", kind="picture"),
]
# A badge holds few words, so that it can be filtered by; the Findings column names the rest.
SHORT_TITLES = {PURPLE: "Urgent", NEUTRAL: "No AF, findings", GREEN: "No AF"}
KIND_WORDS = {"unclassified": "VT or VF", "brief_af": "brief AF", "possible_af": "possible AF"}


@dataclass(frozen=True)
class Book:
    """One recording on the shelf. `result` is a library row; without one, `state` says why."""

    name: str
    database: str = ""
    result: Result | None = None
    state: str = ""
    label: str = ""
    duration_s: float | None = None
    leads: int | None = None
    review: ReviewFile | None = None


def _review_words(book: Book) -> str:
    if book.review and book.result:
        with suppress(AfcoreError):
            review = book.review.load()
            items = with_decisions(
                [Item(kind, start_s, end_s, "") for kind, start_s, end_s in book.result["items"]],
                review,
            )
            return "" if not review.edits else "done" if all(i.decision for i in items) else "begun"
        return "damaged"
    return ""


def _kind_words(kind: str) -> str:
    return KIND_WORDS.get(kind, kind.replace("_", " "))


def _row(book: Book) -> list[Any]:
    result, label = book.result or {}, STRIP_TRUTHS.get(book.label)
    name, rhythms = (
        book.name.removeprefix(f"{book.database}/"),
        [label] if label else result.get("rhythms", []),
    )
    reference = [RHYTHM_NAMES.get(rhythm, rhythm) for rhythm in rhythms]
    if "verdict" not in result:
        state = (
            "Needs a rate"
            if "--fs" in result.get("error", "")
            else "Cannot be read"
            if result
            else book.state
        )
        return [
            name,
            book.database,
            book.duration_s,
            book.leads,
            reference,
            state,
            None,
            "",
            None,
            "",
            "",
        ]
    (colour, title), counts = result["headline"], result["findings"]
    found = [
        _kind_words(kind) + (f" ×{count}" if count > 1 else "") for kind, count in counts.items()
    ]
    agreement = (
        float((book.label == "af") == (result["verdict"] == "af")) if label else result["agreement"]
    )
    return [
        *(name, book.database, result["duration_s"], result["leads"], reference),
        *((colour, SHORT_TITLES.get(colour, title)), result["af_burden"]),
        *(
            found + ["caution"] * bool(result["cautions"]),
            agreement,
            _review_words(book),
            result["picture"],
        ),
    ]


def analysed_book(source: Source, review: ReviewFile | None = None) -> Book:
    """For the few recordings that are analysed at once, and not in the background."""

    edits = review.load_or_empty() if review else Review(source.digest)

    def run() -> Result:
        try:
            model = analyze(source.recording())
            return reviewed_row(library_row(model), model, edits)
        except AfcoreError as error:
            return {"error": str(error)}

    key = (source.digest, source.title, source.channel, edits.stamp)
    result = own_memory("books", 5000).get(key, run)
    return Book(source.title, result=result, review=review)


def shelf(
    name: str, books: Sequence[Book], on_open: Callable[[str, list[str]], object], **options: Any
) -> Part:
    """`on_open` gets the clicked name and all the names in view."""
    rows = list(map(_row, books))
    waiting = any(book.result is None for book in books)  # or columns would come and go
    used = [
        at
        for at in range(len(COLUMNS))
        if waiting or any(row[at] not in (None, "", []) for row in rows)
    ]
    return grids.grid(
        name,
        [COLUMNS[at] for at in used],
        ([row[at] for at in used] for row in rows),
        lambda row, order: on_open(books[row].name, [books[at].name for at in order]),
        **options,
    )
