"""The Markdown tables of figures that the docs carry."""

from typing import Any

from afcore.detectors import DEFAULT_DETECTOR, DETECTORS
from afcore.ecg.networks import read_card
from afcore.evaluation import leaderboard, report
from afcore.evaluation.report import Rows, value_text

# Set, metric, goal, and whether the goal is a floor.
GOALS = (
    ("afdb", "recall", 0.974, True),
    ("afdb", "specificity", 0.985, True),
    ("mitdb", "f1", 0.88, True),
    ("mitdb", "recall", 0.93, True),
    ("cinc2017", "f1", 0.86, True),
    ("cinc2017", "inconclusive", 0.07, False),
    ("cinc2017", "inconclusive_of_noisy", 0.6, True),
    ("vitaldb", "f1", 0.975, True),
    ("nsr2db", "specificity", 0.997, True),
    ("nstdb", "false_episodes_per_day", 0, False),
    ("mitdb", "r_peak_f1", 0.995, True),
    ("nstdb at 6 and 0 dB", "r_peak_f1", 0.92, True),
)
HEADLINE_SETS = {
    "afdb": "afdb: Holter, per beat, from supplied beat times",
    "mitdb": "mitdb: Holter with heavy ectopy, per beat, from the waveform",
    "cinc2017": "cinc2017: hand-held, per strip, part of the public set",
}
MOVES = {
    "typed_move_ms": "to a typed time",
    "clicked_move_ms": "by the timeline",
    "stepped_move_ms": "by an arrow key",
    "slowest_move_ms": "the slowest of all",
}


def _markdown(rows: Rows) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _met(is_met: bool) -> str:
    return "met" if is_met else "**missed**"


def _goals(sets: dict[str, Any]) -> Rows:
    rows = [["Set", "Measure", "Goal", ""]]
    for name, metric, goal, is_floor in GOALS:
        value = sets[name]["metrics"][metric]
        bound = f"{'≥' if is_floor else '≤'} {value_text(metric, goal)}"
        rows.append(
            [name, report.LABELS[metric], bound, _met(value >= goal if is_floor else value <= goal)]
        )
    return rows


def _speed(m: dict[str, Any]) -> Rows:
    days = m["ten_days_s"] / m["day_s"]
    workers = m["one_core_s"] / m["two_jobs_s"]
    rows = [
        (
            "24 h at 360 Hz, whole process",
            f"{m['day_s']:.1f} s",
            f"wfdb and NeuroKit2's beats: {m['neurokit_s']:.1f} s",
            m["day_s"] <= m["neurokit_s"],
        ),
        (
            "Its peak memory",
            f"{m['day_mb']:.0f} MB",
            f"1 GB (NeuroKit2: {m['neurokit_mb']:,.0f} MB)",
            m["day_mb"] < 1000,
        ),
        ("Ten days", f"{m['ten_days_s']:.0f} s, {days:.1f} times one", "11 times", days <= 11),
        ("Their peak memory", f"{m['ten_days_mb']:.0f} MB", "2 GB", m["ten_days_mb"] < 2000),
        ("A 30 s strip, loaded", f"{m['strip_ms']:.0f} ms", "50 ms", m["strip_ms"] < 50),
        (
            "Reading a 24 h CSV with `!` lines",
            f"{m['csv_s']:.1f} s",
            f"3 times pandas' {m['pandas_s']:.1f} s on a clean copy",
            m["csv_s"] < 3 * m["pandas_s"],
        ),
        (
            f"{m['cohort_records']:,.0f} strips with `--jobs 2`",
            f"{m['two_jobs_s']:.0f} s, {workers:.2f} times as fast",
            f"1.6 times one core's {m['one_core_s']:.0f} s",
            workers >= 1.6,
        ),
        *(
            (f"A move in a 24 h record, {how}", f"{m[key]:.0f} ms", "500 ms", m[key] < 500)
            for key, how in MOVES.items()
        ),
        ("The most that a move sends", f"{m['move_kb']:.0f} kB", "1 MB", m["move_kb"] < 1000),
        (
            "Change in memory over a simulated live day",
            f"{m['live_growth_mb']:+.0f} MB",
            "flat: under +20 MB",
            m["live_growth_mb"] < 20,
        ),
    ]
    return [["Work", "afcore", "Goal", ""], *([*row[:3], _met(row[3])] for row in rows)]


def _openecg(m: dict[str, Any], metrics: tuple[str, ...]) -> str:
    rows = [["openecg 0.11 on", *(report.LABELS[metric] for metric in metrics)]]
    for name in ("mitdb", "cinc2017"):
        rows.append([name, *(value_text(key, m[f"openecg_{name}_{key}"]) for key in metrics)])
    ratio = m["openecg_s"] / m["ours_loaded_s"]
    return (
        f"{_markdown(rows)}\n\nIt takes {m['openecg_s']:.0f} s for mitdb, and afcore is {ratio:.0f}"
        f" times as fast. The goal of 25 times is {_met(ratio >= 25)}."
    )


def blocks(measured: dict[str, Any]) -> dict[str, str]:
    results = leaderboard.all_results()
    sets, three = results[DEFAULT_DETECTOR], ("recall", "specificity", "f1")
    titles = [report.LABELS[metric] for metric in three]
    compared = ("afdb", "mitdb", "cinc2017")
    rows = {
        "headline": [
            ["Test set", *titles],
            *(
                [title, *(value_text(m, sets[name]["metrics"][m]) for m in three)]
                for name, title in HEADLINE_SETS.items()
            ),
        ],
        "sets": report.set_rows(sets),
        "detail": report.detail_rows(sets),
        "goals": _goals(sets),
        "protocols": leaderboard.protocol_rows(results),
        "gate": leaderboard.gate_rows(results),
        **{f"leaderboard-{name}": leaderboard.leaderboard_rows(results, name) for name in compared},
        **{
            f"sweep-{name}": leaderboard.sweep_rows(card)
            for name in DETECTORS
            if "sweep" in (card := read_card(name))
        },
    }
    day = (
        f"A 24 h record takes {measured['day_s']:.1f} s on two cores; NeuroKit2 takes"
        f" {measured['neurokit_s']:.1f} s to find its beats."
    )
    texts = {
        "day": day,
        "openecg": _openecg(measured, three),
        "speed": f"{_markdown(_speed(measured))}\n\nMeasured on {measured['machine']}.",
    }
    return {name: _markdown(table) for name, table in rows.items()} | texts
