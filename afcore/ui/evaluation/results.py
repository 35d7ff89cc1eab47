"""The overview, one detector's scores and training, and the leaderboard."""

from typing import Any

import streamlit as st

from afcore.base.wording import time_text
from afcore.detectors import DEFAULT_DETECTOR, DETECTORS, weight_digests
from afcore.ecg.networks import read_card
from afcore.evaluation import leaderboard, report
from afcore.evaluation.names import METHODS, REPORTED, SETS, database_of, method_title, set_title
from afcore.evaluation.results import load_results
from afcore.io import physionet
from afcore.keeping.labelled import path_of
from afcore.presentation.names import detector_text
from afcore.presentation.table import Column, Table
from afcore.ui.evaluation import scores
from afcore.ui.evaluation.own_scores import TEST_SET, offer_scoring, show_left_out, visible_results
from afcore.ui.evaluation.pictures import PICTURES, picture, picture_subject
from afcore.ui.frame.address import from_url, go_to, url_choice
from afcore.ui.frame.page import RECORDS, plain
from afcore.ui.kept.owner import KEPT, own_store
from afcore.ui.panels import charts, grids
from afcore.ui.panels.grids import show_rows
from afcore.ui.panels.panel import show_parts
from afcore.ui.records.places import LOCAL, local_folder, local_records
from afcore.ui.talk.pinning import show_pin
from afcore.ui.talk.slides import Slide

PICTURE_PX = 520
CAPTIONS = {
    "by-set": "A set without AF has no sensitivity, and one of very few patients no interval."
    " Development and validation sets helped to choose limits, and are no independent test.",
    "beside-others": "The published detectors were rebuilt here, and scored on the same records."
    " Hollow bars are reported second-hand, and were not measured here; the hidden set"
    " holds other strips than ours.",
    "status": "All sets together, by the banner that a user would see.",
}


def _show_named(key: str, rows: report.Rows) -> None:
    """A table whose sets carry their real names."""
    show_rows(key, [list(map(set_title, row)) for row in rows])


def _sources(results: leaderboard.Results) -> report.Rows:
    databases = {database_of(name) for sets in results.values() for name in sets}
    named = {key: name for key, name in (SETS | METHODS).items() if key in {*databases, *results}}
    return [
        ["Name", "In commands", "Source"],
        *([name.title, key, name.source] for key, name in named.items()),
        *([r.title, "", f"Reported: {r.source}"] for r in REPORTED if r.test_set in databases),
    ]


def _warn_of_other_weights(detector: str, results: dict[str, Any]) -> None:
    if results["weights"] != weight_digests(detector):
        st.warning(
            "These scores come from other weights than those in use. Run `afcore evaluate` again."
        )


def show_overview() -> None:
    if (own := load_results(DEFAULT_DETECTOR)) is None:
        st.info("There are no scores yet. Run `afcore evaluate --data DIR`.")
        return
    _warn_of_other_weights(DEFAULT_DETECTOR, own)
    results = leaderboard.all_results()
    for name, caption in CAPTIONS.items():
        charts.draw({name: picture(name, results, PICTURE_PX)}, picture_subject(name))
        st.caption(caption)
    if len(sensors := report.sensor_rows(own["sets"])) > 1:
        st.subheader("A cheap sensor, and alarms", anchor=False)
        show_rows("sensors", sensors)
        st.caption("The AD8232's volunteers are a development set, which helped to choose limits.")
    show_pin({f"Chart: {name}": Slide("chart", chart=name) for name in PICTURES})
    with st.expander("Names and sources"):
        show_rows("sources", _sources(results))


def _places() -> dict[str, tuple[str, str]]:
    """Where each "database/record" that is present can be opened."""
    places = {
        f"{db}/{name}": (db, name)
        for db in physionet.known_databases()
        for name in physionet.cached_records(db)
    }
    for kept in own_store().listing().recordings:
        places[path_of(kept).as_posix()] = (KEPT + kept.entry.collection, kept.address)
    if folder := local_folder():
        for name in local_records(folder):
            key = "/".join(f"{folder.resolve().name}/{name}".split("/")[-2:])
            # The scored copy wins over a namesake elsewhere in the folder.
            if key not in places or "test" in name.split("/"):
                places[key] = (LOCAL, name)
            places.setdefault(f"{folder.resolve().name}/{name}", (LOCAL, name))
            places.setdefault(name, (LOCAL, name))
    return places


def _worst_records(result: dict[str, Any], name: str, detector: str) -> None:
    rows, places = result["worst_records"], _places()
    columns = [
        Column("Record"),
        *(Column(n, "{:,.0f}".format) for n in ("AF missed", "False AF", "AF found")),
    ]
    columns += [Column("First error", time_text, rising=True), Column("Data")]
    cells = [
        (
            r["path"],
            r["fn"],
            r["fp"],
            r["tp"],
            r["first_error_s"],
            "click to open" if r["path"] in places else "not here",
        )
        for r in rows
    ]
    st.markdown(f"**By record, worst first** (in {result['unit']}s)")
    table = grids.grid(
        "worst",
        Table(columns, cells),
        lambda at, _: st.session_state.update(worst=rows[at]),
        saves=True,
    )
    show_parts("worst_records", table)
    if (row := st.session_state.pop("worst", None)) is None:
        return
    if row["path"] not in places:
        st.info("To open this record, download it on Records, or start with `--data DIR`.")
        return
    database, record = places[row["path"]]
    start = f"{max(0, (row['first_error_s'] or 0) - 3):.1f}"
    # Streamlit writes this query on the page that it leaves too, and that is where Back leads.
    query = {"db": database, "record": record, "t": start, "detector": detector, TEST_SET: name}
    st.switch_page(RECORDS, query_params=query)


def _other_rhythms(result: dict[str, Any]) -> None:
    tables = {"Beat labels": report.label_rows(result), "Findings": report.finding_rows(result)}
    for column, (title, rows) in zip(st.columns(2), tables.items(), strict=True):
        if len(rows) > 1:
            with column:
                st.markdown(f"**{title}**")
                show_rows(title, rows)


def _statuses(sets: dict[str, Any]) -> None:
    rows = report.status_rows(sets)
    if len(rows) > 1:  # the oldest saved scores counted none
        st.subheader("The status", anchor=False)
        _show_named("status", rows)
        st.caption("Records by their true rhythm and by the banner that a user would see.")


def _one_set(result: dict[str, Any], name: str, detector: str) -> None:
    scores.show_metrics(result["metrics"], result["intervals"])
    if result["unit"] == "strip":
        st.caption(
            f"Inconclusive, and counted as not AF: {report.inconclusive_count(result):,} of"
            f" {result['records']:,}."
        )
    show_left_out(result.get("left_out", []))
    charts.draw(scores.set_figures(result), scores.subject(name, detector), 4)
    _other_rhythms(result)
    _worst_records(result, name, detector)


def _training(detector: str) -> None:
    card = read_card(detector)
    st.subheader("Training", anchor=False)
    st.caption(
        f"{card['purpose']} {card['parameters']:,} parameters, seed {card['seed']}. Data:"
        f" {', '.join(card['patients'])}. Labels: {card['labels']}"
    )
    if "history" in card:
        curves = {m: scores.learning_figure(card["history"], m) for m in ("accuracy", "loss")}
        charts.draw(curves, f"Training · {detector_text(detector)}", 2)
    if "sweep" in card:
        show_rows("sweep", leaderboard.sweep_rows(card))
    if "departures" in card:
        st.markdown(
            "**Departures from the published description**\n"
            + "".join(f"\n- {plain(line)}" for line in card["departures"])
        )


def _choose_set(names: list[str], first: str) -> str:
    """The choice lives in the address, so that Back and a link keep it."""
    name = st.session_state["test_set"] = from_url(TEST_SET, tuple(names), first)
    st.segmented_control(
        "Test set",
        names,
        required=True,
        format_func=set_title,
        label_visibility="collapsed",
        key="test_set",
        on_change=lambda: go_to(**{TEST_SET: st.session_state["test_set"]}),
    )
    return name


def show_leaderboard() -> None:
    results = leaderboard.all_results()
    names = list(
        dict.fromkeys(name for sets in results.values() for name in report.with_af_labels(sets))
    )
    if not names:
        st.info("There are no scores yet. Run `afcore evaluate --data DIR`.")
        return
    name = _choose_set(names, "mitdb" if "mitdb" in names else names[0])
    show_pin({"Leaderboard": Slide("leaderboard", test_set=name)})
    charts.draw({"leaderboard": scores.leaderboard_figure(results, name)}, scores.subject(name))
    _show_named("leaderboard", leaderboard.leaderboard_rows(results, name))
    st.caption(
        "The same patients, quality check and verdict rule for all. A method that needs a waveform"
        " is absent where there is none. Times include finding the beats."
    )
    scored = {detector: sets[name] for detector, sets in results.items() if name in sets}
    matrices = {
        f"confusion-{detector}": scores.confusion_figure(
            result["counts"], result["unit"], method_title(detector)
        ).update_layout(height=230)
        for detector, result in scored.items()
    }
    charts.draw(matrices, set_title(name), 4)
    st.subheader("Reported, reproduced and on unseen patients", anchor=False)
    _show_named("protocols", leaderboard.protocol_rows(results))
    st.caption(
        "A random split puts the same patients in training and test, and here has equal classes. AF"
        " is rarer among the unseen patients, which lowers F1 too."
    )
    st.subheader("The artefact gate", anchor=False)
    _show_named("gate", leaderboard.gate_rows(results))


def show_detector() -> None:
    detector = from_url("detector", DETECTORS, DEFAULT_DETECTOR)
    with st.container(width=300):
        url_choice("Detector", "detector", DETECTORS, detector)
    offer_scoring(detector)
    results = visible_results(detector)
    if results is None:
        st.info(f"There are no scores yet. Run `afcore evaluate --data DIR --detector {detector}`.")
        return
    _warn_of_other_weights(detector, results)
    sets = results["sets"]
    _show_named("set", report.set_rows(sets))
    notes = " ".join(
        f"**{plain(set_title(name))}**: {plain(result['note'])}"
        for name, result in sets.items()
        if result["note"] and not report.is_subset(name)
    )
    st.caption(
        "Brackets are 95% intervals. Flutter, unreadable beats and"
        f" inconclusive strips count as not AF. {notes}"
    )
    _statuses(sets)
    with st.expander("Episodes, burden, false alarms, R-peaks and other rhythms"):
        _show_named("detail", report.detail_rows(sets))
        st.caption(
            "Episodes match by any overlap, as in WFDB's epicmp. On long records, the inconclusive"
            " share is of 30 s segments."
        )
    if not (sets := report.with_af_labels(sets)):
        return
    st.subheader("One test set", anchor=False)
    name = _choose_set(list(sets), next(iter(sets)))
    show_pin(
        {
            f"Chart: {chart}": Slide("chart", detector=detector, test_set=name, chart=chart)
            for chart in scores.set_figures(sets[name])
        }
    )
    _one_set(sets[name], name, detector)
    _training(detector)
