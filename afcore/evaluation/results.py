"""Saved scores: the shipped ones, and the user's own beside them."""

import json
from pathlib import Path
from typing import Any

from afcore.base.errors import AfcoreError
from afcore.base.files import write_atomically
from afcore.base.locations import ROOT, scores_folder
from afcore.detectors import weight_digests
from afcore.ecg.networks import CARD_FILE, is_outdated, read_card, write_card
from afcore.evaluation.report import HEADLINE, YOURS
from afcore.review.storage import lock_of

RESULTS_FILE = "evaluation.json"
RESULTS_VERSION = 1
Results = dict[str, Any]


def _read(folder: Path) -> Results | None:
    path = folder / RESULTS_FILE
    if not path.exists() or is_outdated(folder):
        return None
    try:
        return json.loads(path.read_text("utf-8"))
    except (OSError, ValueError) as error:
        raise AfcoreError(f"{path} is damaged. Delete it, and score the sets again.") from error


def _with_earlier_sets(results: Results, earlier: Results | None) -> Results:
    """A set that other weights were scored on keeps their digests."""
    if earlier is None:
        return results
    mark = {} if earlier["weights"] == results["weights"] else {"weights": earlier["weights"]}
    kept = {name: mark | result for name, result in earlier["sets"].items()}
    return results | {"sets": kept | results["sets"]}


def _note_on_card(folder: Path, results: Results) -> None:
    scores = {
        name: {key: value for key, value in result["metrics"].items() if key in HEADLINE}
        for name, result in results["sets"].items()
        if result.get("weights", results["weights"]) == results["weights"]
    }
    write_card(folder, read_card(folder.name) | {"test_scores": scores})


def save_results(results: Results) -> Path:
    """Replace the scores of these sets alone. A model in the same folder gets them on its card."""
    folder = scores_folder() / results["detector"]
    try:
        with lock_of(folder / RESULTS_FILE):
            results = _with_earlier_sets(results, _read(folder))
            text = json.dumps(results, separators=(",", ":"))
            write_atomically(folder / RESULTS_FILE, text.encode() + b"\n")
        if (folder / CARD_FILE).exists():
            _note_on_card(folder, results)
    except OSError as error:
        raise AfcoreError(
            f"The scores cannot be saved in {folder} ({error.strerror}). Make room there, or set"
            " AFCORE_MODELS."
        ) from error
    return folder / RESULTS_FILE


def _marked(result: dict[str, Any], saved: Results, weights: object) -> dict[str, Any]:
    is_stale = result.get("weights", saved["weights"]) != weights
    return result | {"note": f"Scored with other weights. {result['note']}"} if is_stale else result


def with_own_sets(sets: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """A namesake stands beside the other set, never in its place."""
    return sets | {name + YOURS * (name in sets): result for name, result in own.items()}


def load_results(detector: str) -> Results | None:
    """The shipped scores and the user's; theirs alone once they have scored weights of theirs."""
    folders = dict.fromkeys([ROOT / "models" / detector, scores_folder() / detector])
    saved = list(filter(None, map(_read, folders)))
    if len(saved) < 2:
        return saved[0] if saved else None
    (shipped, own), weights = saved, weight_digests(detector)
    sets = {name: _marked(result, own, weights) for name, result in own["sets"].items()}
    if own["weights"] == weights != shipped["weights"]:
        return own | {"sets": sets}
    return shipped | {"sets": with_own_sets(shipped["sets"], sets)}
