"""The Markdown tables of figures that the docs carry."""

from functools import partial
from typing import Any

from afcore.base.wording import BANNERS, GREEN, NEUTRAL, RED
from afcore.detectors import DEFAULT_DETECTOR, DETECTORS
from afcore.ecg.networks import read_card
from afcore.evaluation import leaderboard, report
from afcore.evaluation.report import Rows, value_text
from afcore.evaluation.scoring import LASTING_AF, NO_AF

IRHYTHM = f"irhythm{report.DEVELOPMENT}"
# Set, metric, goal, and whether the goal is a floor.
GOALS = (
    ("afdb", "recall", 0.974, True),
    ("afdb", "specificity", 0.985, True),
    ("mitdb", "f1", 0.93, True),
    ("mitdb", "recall", 0.96, True),
    ("mitdb", "v_sensitivity", 0.9, True),
    ("mitdb", "v_predictivity", 0.9, True),
    ("mitdb", "s_f1", 0.6, True),
    (IRHYTHM, "f1_af_or_flutter", 0.68, True),
    (IRHYTHM, "f1", 0.58, True),
    (IRHYTHM, "serious_flagged", 0.85, True),
    ("cinc2017", "f1", 0.88, True),
    ("cinc2017", "sinus_green", 0.9, True),
    ("cinc2017", "inconclusive", 0.07, False),
    ("cinc2017", "inconclusive_of_noisy", 0.6, True),
    ("vitaldb", "f1", 0.975, True),
    ("nsr2db", "specificity", 0.997, True),
    ("nsrdb", "specificity", 0.999, True),
    ("nstdb", "false_episodes_per_day", 0, False),
    ("mitdb", "r_peak_f1", 0.995, True),
    ("nstdb at 6 and 0 dB", "r_peak_f1", 0.92, True),
)
HEADLINE_SETS = {
    "afdb": "afdb: Holter, per beat, from supplied beat times",
    "mitdb": "mitdb: Holter with heavy ectopy, per beat, from the waveform",
    "cinc2017": "cinc2017: hand-held, per strip, part of the public set",
}


Timing = tuple[str, str, str, bool]  # the work, our figure, the goal, and whether it is met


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


def _banner_goals(sets: dict[str, Any], measured: dict[str, Any]) -> Rows:
    def count(truth: str, names: tuple[str, ...], *colours: str) -> float:
        return sum(
            sets[name]["counts"].get(f"banner {truth} {c}", 0) for name in names for c in colours
        )

    healthy, lasting = (
        partial(count, NO_AF, ("nsr2db", "nsrdb")),
        partial(count, LASTING_AF, ("afdb",)),
    )
    chaos = measured["chaos_flagged"] / measured["chaos_strips"]
    rows = [
        ("nsr2db and nsrdb", "Red days", "≤ 2", healthy(RED) <= 2),
        ("nsr2db and nsrdb", "Neutral or green days", "≥ 29", healthy(NEUTRAL, GREEN) >= 29),
        (
            "afdb",
            "Red, of records with a minute of AF",
            "≥ 90%",
            lasting(RED) >= 0.9 * lasting(*BANNERS),
        ),
        ("afdb", "Neutral or green, of those", "0", not lasting(NEUTRAL, GREEN)),
        (
            "cudb, held out",
            "Strips that end in ventricular flutter or fibrillation, not green",
            "≥ 97%",
            chaos >= 0.97,
        ),
    ]
    return [[*row[:3], _met(row[3])] for row in rows]


def _headline(sets: dict[str, Any], metrics: tuple[str, ...]) -> str:
    scores = [
        [title, *(value_text(m, sets[name]["metrics"][m]) for m in metrics)]
        for name, title in HEADLINE_SETS.items()
    ]
    titles, *banners = report.banner_rows(
        {name: sets[name] for name in ("afdb", "nsr2db", "nsrdb", "cinc2017")}
    )
    shown = [row for row in banners if row[1] in (LASTING_AF, NO_AF, "AF", "Sinus rhythm")]
    table = [["Test set", *(report.LABELS[metric] for metric in metrics)], *scores]
    return (
        f"{_markdown(table)}\n\nThe banner that each record gets:\n\n{_markdown([titles, *shown])}"
    )


def _analysis_speed(m: dict[str, Any]) -> list[Timing]:
    days, workers = m["ten_days_s"] / m["day_s"], m["one_core_s"] / m["two_jobs_s"]
    one, two = m["day_s"] / m["neurokit_s"], m["two_leads_s"] / m["neurokit_two_leads_s"]
    most_mb = max(m["day_mb"], m["two_leads_mb"])
    return [
        (
            "24 h of one lead at 360 Hz, whole process",
            f"{m['day_s']:.1f} s, {one:.2f} of the yardstick",
            f"half of the yardstick's {m['neurokit_s']:.1f} s",
            one <= 0.5,
        ),
        ("The same", "", "in the end, a quarter", one <= 0.25),
        (
            "24 h of two leads",
            f"{m['two_leads_s']:.1f} s, {two:.2f} of the yardstick",
            f"two thirds of its {m['neurokit_two_leads_s']:.1f} s",
            two <= 2 / 3,
        ),
        (
            "Peak memory of either",
            f"{most_mb:.0f} MB",
            f"1 GB (the yardstick: {m['neurokit_mb']:,.0f} MB)",
            most_mb < 1000,
        ),
        ("Ten days", f"{m['ten_days_s']:.0f} s, {days:.1f} times one", "11 times", days <= 11),
        ("Their peak memory", f"{m['ten_days_mb']:.0f} MB", "2 GB", m["ten_days_mb"] < 2000),
        ("A 30 s strip, loaded", f"{m['strip_ms']:.0f} ms", "50 ms", m["strip_ms"] < 50),
        *(
            (
                f"A 30 s strip as {kind.upper()}, whole process",
                f"{m[f'{kind}_process_s']:.2f} s",
                "0.85 s",
                m[f"{kind}_process_s"] < 0.85,
            )
            for kind in ("wfdb", "json", "csv")
        ),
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
        (
            "Change in memory over a simulated live day",
            f"{m['live_growth_mb']:+.0f} MB",
            "flat: under +20 MB",
            m["live_growth_mb"] < 20,
        ),
    ]


def _viewer_speed(m: dict[str, Any]) -> list[Timing]:
    return [
        (
            "A move to nearby signal",
            f"{m['near_move_ms']:.0f} ms, at worst {m['slowest_near_move_ms']:.0f}",
            "50 ms",
            m["slowest_near_move_ms"] <= 50,
        ),
        (
            "A jump anywhere",
            f"{m['jump_ms']:.0f} ms, at worst {m['slowest_jump_ms']:.0f}",
            "250 ms",
            m["slowest_jump_ms"] <= 250,
        ),
        ("Panning", f"{m['frames_per_s']:.0f} frames a second", "30", m["frames_per_s"] >= 30),
        ("The first view sends", f"{m['first_view_mb']:.2f} MB", "2 MB", m["first_view_mb"] < 2),
        (
            "Change in the browser's memory over 500 moves",
            f"{m['browser_growth_mb']:+.0f} MB",
            "flat: under +20 MB",
            m["browser_growth_mb"] < 20,
        ),
        (
            "30 days of one lead, analysis included",
            f"{m['month_view_s']:.0f} s, and {m['month_view_mb']:.1f} MB sent",
            "opens",
            m["month_view_mb"] > 0,
        ),
    ]


def _load(m: dict[str, Any]) -> list[Timing]:
    forms = {
        "jsonl": "JSON Lines",
        "logger": "the logger's lines",
        "csv": "CSV of time and value",
        "bare": "bare values",
    }
    answers = f"{m['crowd_right']:.0f} right, {m['crowd_busy']:.0f} told 503"
    return [
        *(
            (
                f"Memory to read 10 h of {title}",
                f"{m[f'{form}_memory']:.1f} times the file",
                "4 times",
                m[f"{form}_memory"] < 4,
            )
            for form, title in forms.items()
        ),
        (
            "Refusing a file past a limit, at worst",
            f"{m['refusal_s']:.1f} s, {m['refusal_mb']:.0f} MB",
            "2 s, 500 MB",
            m["refusal_s"] <= 2 and m["refusal_mb"] <= 500,
        ),
        (
            "Listing 2,000 records in the browser",
            f"{m['library_s']:.1f} s",
            "2 s",
            m["library_s"] <= 2,
        ),
        (
            "200 HTTP clients with an hour each",
            f"{answers}; {m['crowd_mb']:.0f} MB; `/status` within {m['crowd_status_s']:.1f} s",
            "none wrong, under 1 GB",
            not m["crowd_wrong"] and m["crowd_mb"] < 1000,
        ),
    ]


def _onboard(m: dict[str, Any], python: dict[str, Any], metrics: tuple[str, ...]) -> str:
    rows = [["hrv-ann", *(report.LABELS[metric] for metric in metrics), "Inconclusive"]]
    for name in ("mitdb", "cinc2017"):
        board = [value_text(key, m[f"onboard_{name}_{key}"]) for key in (*metrics, "inconclusive")]
        rows.append([f"{name}, the sketch", *board])
        own = python[name]["metrics"]
        rows.append([f"{name}, in Python", *(value_text(key, own[key]) for key in metrics), ""])
    return (
        f"{_markdown(rows)}\n\nOn the simulated Uno it takes {m['onboard_flash_bytes']:,.0f} of"
        f" 32,256 bytes of flash, {m['onboard_ram_bytes']:,.0f} of 2,048 bytes of RAM with its"
        f" stack, and at worst {m['onboard_worst_cycles']:,.0f} of the 80,000 cycles a sample."
    )


def _timings(rows: list[Timing]) -> Rows:
    return [["Work", "afcore", "Goal", ""], *([*row[:3], _met(row[3])] for row in rows)]


def _openecg(m: dict[str, Any], metrics: tuple[str, ...]) -> str:
    rows = [["openecg 0.11 on", *(report.LABELS[metric] for metric in metrics)]]
    for name in ("mitdb", "cinc2017"):
        rows.append([name, *(value_text(key, m[f"openecg_{name}_{key}"]) for key in metrics)])
    ratio = m["openecg_s"] / m["ours_loaded_s"]
    return (
        f"{_markdown(rows)}\n\nIt takes {m['openecg_s']:.0f} s for four mitdb records, and afcore"
        f" is {ratio:.0f} times as fast. The goal of 25 times is {_met(ratio >= 25)}."
    )


def blocks(measured: dict[str, Any]) -> dict[str, str]:
    results = leaderboard.all_results()
    sets, three = results[DEFAULT_DETECTOR], ("recall", "specificity", "f1")
    compared = ("afdb", "mitdb", "cinc2017")
    rows = {
        "banners": report.banner_rows(sets),
        "labels": report.label_rows(sets["mitdb"]),
        "findings": report.finding_rows(sets["mitdb"]),
        "cardiologists": report.cardiologist_rows(sets[IRHYTHM]),
        "viewer": _timings(_viewer_speed(measured)),
        "sets": report.set_rows(sets),
        "detail": report.detail_rows(sets),
        "goals": _goals(sets) + _banner_goals(sets, measured),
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
    speed = _markdown(_timings(_analysis_speed(measured) + _load(measured)))
    texts = {
        "day": day,
        "headline": _headline(sets, three),
        "chaos": (
            f"Of the {measured['chaos_strips']:.0f} such strips in the cudb records that training"
            f" leaves out, {measured['chaos_flagged']:.0f} are not green and"
            f" {measured['chaos_named']:.0f} are named as `unclassified`."
        ),
        "onboard": _onboard(measured, results["hrv-ann"], three),
        "openecg": _openecg(measured, three),
        "speed": f"{speed}\n\nMeasured on {measured['machine']}.",
    }
    return {name: _markdown(table) for name, table in rows.items()} | texts
