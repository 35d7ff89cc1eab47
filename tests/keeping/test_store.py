"""Kept recordings on disk: their details, rows, scores and report."""

import errno
import hashlib
import io
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pypdf
import pytest

import afcore
from afcore.base.errors import AfcoreError
from afcore.export.person_report import person_report
from afcore.io.details import Details, details_of, header_notes
from afcore.io.layout import Layout
from afcore.keeping import rows as row_cache
from afcore.keeping import store as stores
from afcore.keeping.kept import Entry, KeptFile, checked, key_of
from afcore.keeping.rows import kept_rows
from afcore.keeping.store import Store
from afcore.presentation import person
from afcore.presentation.description import Description
from afcore.presentation.strips import note_title
from afcore.review.edit import Edit
from afcore.review.edits import Review
from tests.support import SHARED, analysed, ecg, needs_shared, paroxysmal, watch_export

DATE = "2026-03-31 14:05:00"


def keep(data, name="a.csv", collection="Thesis", count=1, **details):
    digest = hashlib.sha256(data).hexdigest()
    entries = tuple(Entry(n + 1, name, collection, Details(**details)) for n in range(count))
    file = KeptFile(digest[:16], name, (name,), len(data), digest, count, entries)
    return Store.of().keep(file, {name: data})


def strip(rhythm, seconds=30):
    return watch_export(ecg(rhythm, seconds), DATE).encode()


def stored():
    files = Store.of().folder.rglob("*")
    return {path: path.read_bytes() for path in files if path.is_file() and path.suffix != ".lock"}


def test_a_watch_file_gives_its_person_time_symptoms_and_result(tmp_path):
    text = watch_export(ecg(), DATE, "Atrial Fibrillation", "Fatigue, Dizziness")
    (tmp_path / "a.csv").write_text(text, "utf-8")
    recording = afcore.read(tmp_path / "a.csv")
    expected = "Ada <b>Ö</b>", "2026-03-31T14:05:00", "Fatigue, Dizziness", "Atrial Fibrillation"
    assert details_of(recording) == Details(*expected)
    assert recording.skipped_lines == recording.header_lines
    assert header_notes(["Symptoms,,", 'Symptome;""', "Named,x"]) == ()


def test_a_row_of_column_names_names_no_person(tmp_path):
    rows = "".join(f"7,{n / 250},{value:.3f}\n" for n, value in enumerate(ecg()))
    (tmp_path / "a.csv").write_text(f"patient,time,ecg\n{rows}")
    assert details_of(afcore.read(tmp_path / "a.csv")) == Details()


@needs_shared
def test_a_watch_pdf_gives_its_result_and_symptoms():
    apple, kardia = (
        details_of(afcore.read(SHARED / "brought" / name))
        for name in ("apple-watch.pdf", "kardia-report.pdf")
    )
    assert (apple.device_result, apple.symptoms) == ("Sinus Rhythm", "Other")
    assert kardia.device_result == "Normal Sinus Rhythm"


def test_the_same_file_twice_is_one_recording_and_keeps_what_was_said_of_it():
    file = keep(b"1", person="Ada")
    again = Store.of().keep(
        replace(keep(b"1", collection="Other"), layout=Layout(fs=9)), {"a.csv": b"1"}
    )
    (kept,) = Store.of().listing().recordings
    assert (kept.entry, kept.file) == (file.entries[0], again)
    assert key_of(f"renamed {kept.address[-20:]}") == kept.key


def test_the_same_file_under_another_name_is_stored_once():
    keep(b"signal", "a.csv"), keep(b"signal", "b.csv")
    assert list(stored().values()).count(b"signal") == 1


@pytest.mark.parametrize("name", ["../../x.csv", "CON", "a\\b:?.c*v", "é" * 300, "kept.json"])
def test_any_name_stays_in_its_folder(name):
    file = keep(b"signal", name)
    assert Store.of().contents(Store.of().load(file.id)) == {name: b"signal"}
    assert {path.parent.name for path in stored()} == {file.id}


def test_deleting_removes_the_review_and_with_the_last_recording_the_signal():
    store, file = Store.of(), keep(b"signal", count=2)
    for kept in (recordings := store.listing().recordings):
        store.review_file(file.id, kept.digest).change(lambda r: r.changed([Edit("reject", 0, 9)]))
    store.delete({recordings[0].key})
    assert [path.name[:6] for path in sorted(stored())] == ["1-a.cs", "kept.j", "review"]
    store.delete({recordings[1].key})
    assert stored() == {}


def test_a_full_disk_or_the_limit_gives_a_message_and_loses_nothing(monkeypatch):
    file, before = keep(b"first"), stored()
    monkeypatch.setattr(stores, "MAX_BYTES", 12)
    with pytest.raises(AfcoreError, match="pass the limit"):
        keep(b"far too long")
    write = stores.write_atomically

    def full_after_the_signal(path, data):
        if path.name == stores.DESCRIPTION:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, data)

    monkeypatch.setattr(stores, "write_atomically", full_after_the_signal)
    with pytest.raises(AfcoreError, match=r"No space left.*none was lost"):
        keep(b"second")
    with pytest.raises(AfcoreError, match="No space left"):
        Store.of().change({(file.id, 1)}, lambda entry: entry.with_value("person", "Ada"))
    assert stored() == before


def test_changes_at_the_same_time_are_all_kept():
    file = keep(b"signal", count=16)

    def name(part):
        Store.of().change({(file.id, part)}, lambda entry: entry.with_value("person", "Ada"))

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(name, range(1, 17)))
    assert {entry.details.person for entry in Store.of().load(file.id).entries} == {"Ada"}


@pytest.mark.parametrize(("text", "words"), [("{", "damaged"), (None, "newer afcore")])
def test_a_description_that_cannot_be_read_is_named_and_hides_no_other(text, words):
    broken, _ = keep(b"1"), keep(b"2")
    path = Store.of().folder / broken.id / stores.DESCRIPTION
    path.write_text(text or json.dumps(json.loads(path.read_text()) | {"format_version": 2}))
    recordings, (fault,) = Store.of().listing()
    assert (len(recordings), words in fault) == (1, True)


def test_typed_values_are_checked():
    assert checked("time", " 2026-03-31  14:05") == "2026-03-31T14:05:00"
    for field, text in (("time", "03/04/2026"), ("collection", " "), ("person", "x" * 201)):
        with pytest.raises(AfcoreError):
            checked(field, text)


def test_rows_are_analysed_once_and_follow_the_review(monkeypatch):
    store, file = Store.of(), keep(strip("af", 40), label="af", person="Ada")
    recordings = store.listing().recordings
    (row,) = kept_rows(store, recordings)
    assert (row.verdict, row.person, row.agreement) == ("af", "Ada", 1)
    with monkeypatch.context() as patched:
        patched.setattr(row_cache, "analyze", None)
        assert kept_rows(store, recordings) == [row]
    store.review_file(file.id, file.digest).change(lambda r: r.changed([Edit("reject", 0, 40)]))
    assert kept_rows(store, recordings)[0].verdict == "no_af"


def test_a_collection_is_scored_by_its_labels_and_finished_reviews(cli):
    keep(strip("af"), label="af")
    keep(strip("sinus"), "unlabelled.csv")
    file = keep(strip("af", 40))
    review = Store.of().review_file(file.id, file.digest)
    review.change(lambda review: review.changed([Edit("reject", 0, 40)]))
    _, output, errors = cli("evaluate", "--collection", "Thesis", "--json")
    assert [json.loads(output)[cell] for cell in ("tp", "fp", "fn", "tn")] == [1, 1, 0, 0]
    assert "unlabelled.csv: It has no label" in errors
    assert "started from afcore's own result" in cli("evaluate", "--collection", "Thesis")[1]
    assert "There are: Thesis" in cli("evaluate", "--collection", "Gone")[2]


def test_a_persons_report_sums_up_and_prints_the_strips_that_matter():
    sinus = person.Mark("a", "2026-01-01T08:00:00", "clear", "no_af", "No AF", 70, 0, "")
    af = person.Mark("{nb}", "2026-03-01T08:00:00", "af", "af", "AF detected", 120, 1, "Dizziness")
    marks = [
        sinus,
        af,
        replace(sinus, symptoms="Fatigue"),
        replace(sinus, time="", symptoms="None"),
    ]
    assert person.summary(marks) == (
        "AF in 1 of 4 recordings; in 1 of 2 with symptoms. Not on the axis, for lack of a time: 1."
    )
    assert person.those_that_matter(marks) == [1, 2]
    pdf = person_report("Ада", marks, lambda at: Description(analysed(ecg()), Review("d")))
    first, second, *_ = (page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages)
    assert "AF over time: Ада" in first
    assert "2026-03-01 08:00 · {nb} · AF detected · 120 bpm · Dizziness" in second


def test_a_note_is_printed_with_the_rhythm_at_its_time():
    analysis = analysed(paroxysmal())
    assert note_title(analysis, 100).startswith("Note at 1m40s (AF detected, ")
    assert note_title(analysis, 20).startswith("Note at 0m20s (AF not detected, ")
