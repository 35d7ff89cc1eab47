"""All detectors side by side, from their saved results and cards."""

from typing import Any

from afcore.base.wording import UNKNOWN, percent_text
from afcore.detectors import DEFAULT_DETECTOR, DETECTORS, TITLES, load_detector
from afcore.ecg.networks import PRODUCT_NETWORKS, network_path, read_card
from afcore.evaluation.report import HEADLINE, LABELS, Rows, cell_text, value_text
from afcore.evaluation.results import load_results

Results = dict[str, dict[str, Any]]  # by detector, then by test set


def all_results() -> Results:
    """Each detector's saved scores, by set."""
    return {name: results["sets"] for name in DETECTORS if (results := load_results(name))}


def _size_text(detector: str) -> str:
    """Of the weights that judge AF. The others use afcore's networks only to find the beats."""
    names = PRODUCT_NETWORKS if detector == DEFAULT_DETECTOR else load_detector(detector).NETWORKS
    size = sum(network_path(name).stat().st_size for name in names)
    return f"{size / 1024:,.0f} kB" if size else "a rule"


def leaderboard_rows(results: Results, test_set: str) -> Rows:
    scored = {name: sets[test_set] for name, sets in results.items() if test_set in sets}
    ranked = sorted(
        scored, key=lambda name: [-scored[name]["metrics"].get(m, 0) for m in ("f1", "accuracy")]
    )
    rows = [
        [
            TITLES[name],
            *(cell_text(scored[name], m) for m in HEADLINE),
            f"{scored[name]['ms_per_segment']:.1f} ms",
            _size_text(name),
        ]
        for name in ranked
    ]
    return [["Detector", *(LABELS[name] for name in HEADLINE), "Time for 30 s", "Size"], *rows]


def protocol_rows(results: Results) -> Rows:
    """What was reported, what the same protocol gives here, and what unseen patients give."""
    rows = []
    for name, sets in results.items():
        if "random_split" not in (card := read_card(name)):
            continue
        own, reported = card["random_split"], card["reported"]
        unseen = [
            (
                f"{percent_text(sets[s]['metrics']['accuracy'])} /"
                f" {value_text('f1', sets[s]['metrics'].get('f1'))}"
                if s in sets
                else UNKNOWN
            )
            for s in ("mitdb", "cinc2017")
        ]
        split = f"{percent_text(own['accuracy'])} / {value_text('f1', own.get('f1'))}"
        rows.append(
            [
                TITLES[name],
                percent_text(reported["accuracy"], 2),
                split,
                *unseen,
                reported["data"],
                f"{card['protocol']}: {', '.join(sorted(card['patients']))}",
            ]
        )
    return [
        [
            "Method",
            "Reported accuracy",
            "Their protocol here (accuracy / F1)",
            "Unseen: mitdb",
            "Unseen: cinc2017",
            "Their data",
            "Our split and data",
        ],
        *rows,
    ]


def gate_rows(results: Results) -> Rows:
    """What the artefact gate removes on noisy sinus rhythm, and what it costs in real AF."""
    rows = [
        [
            TITLES[name],
            f"{sets['nstdb']['counts']['fp']:,}",
            f"{sets['nstdb']['counts']['false_episodes']:.0f}",
            *(
                value_text("recall", sets[s]["metrics"].get("recall"))
                for s in ("mitdb", "cinc2017")
            ),
        ]
        for name in ("dash", "dash-dbn")
        if {"nstdb", "mitdb", "cinc2017"} <= (sets := results.get(name, {})).keys()
    ]
    return [
        [
            "Detector",
            "False AF beats, nstdb",
            "False episodes, nstdb",
            "Sensitivity, mitdb",
            "Sensitivity, cinc2017",
        ],
        *rows,
    ]


def sweep_rows(card: dict[str, Any]) -> Rows:
    titles = {
        "accuracy": "Accuracy, random split",
        "validation_accuracy": "Accuracy, other patients",
        "ms_per_minute": "ms a segment",
    }
    rows = [
        [
            *(
                percent_text(value) if "accuracy" in key else str(value)
                for key, value in row.items()
            ),
            "yes" * (index == card["shipped"]),
        ]
        for index, row in enumerate(card["sweep"])
    ]
    return [
        [
            *(titles.get(key, key.replace("_", " ").capitalize()) for key in card["sweep"][0]),
            "Shipped",
        ],
        *rows,
    ]
