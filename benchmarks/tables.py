"""The Markdown tables of figures that the docs carry."""

from typing import Any

from afcore.base.wording import UNKNOWN, percent_text
from afcore.detectors import DEFAULT_DETECTOR, TITLES
from afcore.ecg.networks import read_card
from afcore.evaluation import leaderboard, report
from afcore.evaluation.report import Rows, value_text
from benchmarks.measurements import TOLERANCES_MS

IRHYTHM, VFDB = f"irhythm{report.DEVELOPMENT}", f"vfdb{report.VALIDATION}"
SET_TITLES = {
    "afdb": "Holters with mostly paroxysmal AF, from beat times",
    "mitdb": "Holters with heavy ectopy, from the waveform",
    "cinc2017": "Hand-held single-lead strips",
    "twelve-lead": "Resting 10 s ECGs of twelve leads",
    "rdb": "Resting 10 s ECGs, rich in flutter and SVT",
    "vitaldb": "Patients in surgery, from beat times",
    "nsr2db": "Healthy days, from beat times",
    "nsrdb": "Healthy days, from beat times",
    "nstdb": "Sinus rhythm with added electrode noise",
    IRHYTHM: "Patch strips of difficult rhythms",
}
HEADLINE_SETS = ("afdb", "mitdb", "cinc2017")
ALARM_SETS = ("mitdb", "nstdb", "nsr2db", "nsrdb")
# The measures that the docs give for each set; the Evaluation page has all.
EPISODE_MEASURES = dict.fromkeys(
    ("afdb", "mitdb"), ("episode_sensitivity_30s", "false_episodes_per_day", "burden_error")
) | {
    "nsr2db": ("false_episodes_per_day",),
    "nsrdb": ("false_episodes_per_day",),
    "cinc2017": ("af_denied", "inconclusive"),
    "twelve-lead": ("af_denied",),
}
RHYTHM_MEASURES = {
    VFDB: ("emergency_urgent", "onset_urgent", "no_emergency_urgent"),
    "rdb": ("flutter_f1", "atrial_flagged", "resting_sinus_clear"),
    IRHYTHM: ("f1_af_or_flutter", "block_f1", "serious_flagged"),
    "cinc2017": ("challenge_f1",),
    "mitdb": (
        *("ventricular_runs_true", "v_sensitivity", "v_predictivity"),
        *("s_f1", "s_f1_without_232", "r_peak_f1"),
    ),
    "twelve-lead": ("paced_f1",),
    "tele": ("r_peak_f1",),
    "nstdb at 6 and 0 dB": ("r_peak_f1",),
}


def _markdown(rows: Rows) -> str:
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(sets: dict[str, Any], name: str, metric: str) -> str:
    """A figure with its interval or counts; a dash if the set was not scored."""
    return report.cell_text(sets[name], metric) if name in sets else UNKNOWN


def _headline(sets: dict[str, Any], metrics: tuple[str, ...]) -> Rows:
    rows = [
        [
            f"{SET_TITLES[name]} ({name}), per {sets[name]['unit']}",
            *(value_text(metric, sets[name]["metrics"][metric]) for metric in metrics),
        ]
        for name in HEADLINE_SETS
    ]
    return [["AF in", *(report.LABELS[metric] for metric in metrics)], *rows]


def _af_scores(sets: dict[str, Any]) -> Rows:
    metrics = {
        "recall": "Sensitivity",
        "specificity": "Specificity",
        "precision": "PPV",
        "f1": "F1",
    }
    rows = [
        [
            name,
            title,
            f"{sets[name]['records']:,}",
            sets[name]["unit"],
            *(_cell(sets, name, metric) for metric in metrics),
        ]
        for name, title in SET_TITLES.items()
        if name in sets
    ]
    return [["Set", "Holds", "Records", "Per", *metrics.values()], *rows]


def _measures(sets: dict[str, Any], chosen: dict[str, Any]) -> Rows:
    rows = [
        [name, report.LABELS[metric], _cell(sets, name, metric)]
        for name, metrics in chosen.items()
        for metric in metrics
    ]
    return [["Set", "Measure", "Result"], *rows]


def _false_alarms(sets: dict[str, Any]) -> Rows:
    metrics = ("false_urgent_per_day", "false_notable_per_day")
    rows = [[name, *(_cell(sets, name, metric) for metric in metrics)] for name in ALARM_SETS]
    return [["Set", *(report.LABELS[metric] for metric in metrics)], *rows]


def _day_speed(m: dict[str, Any]) -> Rows:
    """A day's time and memory, beside those of two peers for its beats alone."""
    runs = {
        "afcore, the whole analysis": "day",
        "afcore, with a second lead": "two_leads",
        "NeuroKit2, beats only": "neurokit",
        "sleepecg, beats only": "sleepecg",
    }
    rows = [
        [
            title,
            f"{m[f'{key}_s']:.1f} s",
            f"{m[f'{key}_cpu_s']:.1f} s",
            f"{m[f'{key}_mb']:,.0f} MB",
        ]
        for title, key in runs.items()
    ]
    return [["24 h at 360 Hz", "By the clock", "Processor time", "Memory"], *rows]


def _analysis_speed(m: dict[str, Any]) -> Rows:
    return [
        ["Ten days of one lead", f"{m['ten_days_s']:.0f} s, {m['ten_days_mb']:,.0f} MB"],
        [
            "A day of two leads without the measurements",
            f"{m['unmeasured_s']:.1f} s, against {m['measured_s']:.1f} s with them",
        ],
        ["A 30 s strip, with afcore already loaded", f"{m['strip_ms']:.0f} ms"],
        [
            "A 10 s ECG of twelve leads, in processor time",
            f"{m['twelve_leads_ms']:.0f} ms, against {m['one_lead_ms']:.0f} ms for its first lead",
        ],
        *(
            [f"A strip as {kind.upper()}, with Python's start", f"{m[f'{kind}_process_s']:.2f} s"]
            for kind in ("wfdb", "json", "csv")
        ),
        [
            f"{m['cohort_records']:,.0f} strips",
            f"{m['one_core_s']:.0f} s on one core, {m['two_jobs_s']:.0f} s with `--jobs 2`",
        ],
        ["Change in memory over a day of live monitoring", f"{m['live_growth_mb']:+.0f} MB"],
    ]


def _load(m: dict[str, Any]) -> Rows:
    forms = {
        "jsonl": "JSON Lines",
        "logger": "the logger's lines",
        "csv": "CSV of time and value",
        "bare": "bare values",
    }
    return [
        [
            "Reading a 24 h CSV with lead-off lines",
            f"{m['csv_s']:.1f} s; pandas reads a clean copy in {m['pandas_s']:.1f} s",
        ],
        *(
            [f"Memory to read 10 h of {title}", f"{m[f'{form}_memory']:.1f} times the file's size"]
            for form, title in forms.items()
        ),
        [
            "Refusing a file past a limit, at worst",
            f"{m['refusal_s']:.1f} s, {m['refusal_mb']:.0f} MB",
        ],
        [
            "200 HTTP clients at once, with an hour of ECG each",
            f"{m['crowd_right']:.0f} answered rightly, {m['crowd_wrong']:.0f} wrongly and"
            f" {m['crowd_busy']:.0f} told to retry (503); {m['crowd_mb']:.0f} MB; `/status`"
            f" answers within {m['crowd_status_s']:.1f} s",
        ],
    ]


def _viewer_speed(m: dict[str, Any]) -> Rows:
    return [
        ["Work", "Result"],
        [
            "A move to nearby signal",
            f"{m['near_move_ms']:.0f} ms, at worst {m['slowest_near_move_ms']:.0f} ms",
        ],
        ["A jump anywhere", f"{m['jump_ms']:.0f} ms, at worst {m['slowest_jump_ms']:.0f} ms"],
        ["Panning", f"{m['frames_per_s']:.0f} frames a second"],
        ["Opening the beat families", f"{m['families_s']:.1f} s"],
        ["Data sent for the first view", f"{m['first_view_mb']:.2f} MB"],
        ["Change in the browser's memory over 500 moves", f"{m['browser_growth_mb']:+.0f} MB"],
        [
            "Opening 30 days of one lead, analysis included",
            f"{m['month_view_s']:.0f} s, and {m['month_view_mb']:.1f} MB sent",
        ],
        ["Listing 2,000 records", f"{m['library_s']:.1f} s"],
        ["Listing a collection of 1,000 strips, once analysed", f"{m['collection_s']:.1f} s"],
    ]


def _wave_errors(m: dict[str, Any]) -> str:
    def cell(prefix: str) -> str:
        within, mean, spread = (m[f"{prefix}_{key}"] for key in ("within", "mean_ms", "sd_ms"))
        return f"{within:.0%}; {mean:+.0f} ± {spread:.0f} ms"

    rows = [
        [f"{name.upper()}, within {ms} ms", cell(f"waves_{name}"), cell(f"waves_neurokit_{name}")]
        for name, ms in TOLERANCES_MS.items()
    ]
    titles = [f"{m['waves_strips']:.0f} sinus strips", "afcore", "NeuroKit2"]
    return (
        f"{_markdown([titles, *rows])}\n\nOf {m['waves_af_strips']:.0f} strips of AF,"
        f" {m['waves_af_without_pr']:.0%} get no PR."
    )


def _variability_errors(m: dict[str, Any]) -> Rows:
    both = "RMSSD and SDNN within 5%"
    return [
        ["Data", "Measure", "Result"],
        [f"{m['hrv_stretches']:,.0f} clean stretches of mmash", both, f"{m['hrv_clean']:.0%}"],
        ["The same, with 2% of the beats lost or doubled", both, f"{m['hrv_spoilt']:.0%}"],
        [
            f"{m['rmssd_records']:.0f} mitdb waveforms without AF or pacing",
            "RMSSD within 20% of the reviewed beats'",
            f"{m['rmssd_within']:.0%}",
        ],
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


def _openecg(m: dict[str, Any], metrics: tuple[str, ...]) -> str:
    rows = [["openecg 0.11 on", *(report.LABELS[metric] for metric in metrics)]]
    for name in ("mitdb", "cinc2017"):
        rows.append([name, *(value_text(key, m[f"openecg_{name}_{key}"]) for key in metrics)])
    ratio = m["openecg_s"] / m["ours_loaded_s"]
    return (
        f"{_markdown(rows)}\n\nIt takes {m['openecg_s']:.0f} s for four mitdb records, and afcore"
        f" is {ratio:.0f} times as fast."
    )


def _methods(results: leaderboard.Results) -> Rows:
    """Each method's reported accuracy, that by its own protocol here, and F1 on unseen patients."""
    rows = []
    for name, sets in results.items():
        card = read_card(name)
        claimed = (card.get(key, {}).get("accuracy") for key in ("reported", "random_split"))
        unseen = (_cell(sets, test_set, "f1") for test_set in HEADLINE_SETS)
        rows.append([TITLES[name], *map(percent_text, claimed), *unseen])
    titles = ["Method", "Reported accuracy", "Accuracy by its own split, here"]
    return [[*titles, *(f"F1, {test_set}" for test_set in HEADLINE_SETS)], *rows]


def blocks(measured: dict[str, Any]) -> dict[str, str]:
    results = leaderboard.all_results()
    sets, three = results[DEFAULT_DETECTOR], ("recall", "specificity", "f1")
    rows = {
        "headline": _headline(sets, three),
        "sets": _af_scores(sets),
        "episodes": _measures(sets, EPISODE_MEASURES),
        "rhythms": _measures(sets, RHYTHM_MEASURES),
        "alarms": _false_alarms(sets),
        "sensors": report.sensor_rows(sets),
        "findings": report.finding_rows(sets["mitdb"]),
        "day-speed": _day_speed(measured),
        "speed": [["Work", "Result"], *_analysis_speed(measured), *_load(measured)],
        "variability": _variability_errors(measured),
        "viewer": _viewer_speed(measured),
        "methods": _methods(results),
    }
    day = (
        f"A 24 h record takes {measured['day_s']:.1f} s on two cores. To find its beats alone,"
        f" NeuroKit2 takes {measured['neurokit_s']:.1f} s and sleepecg"
        f" {measured['sleepecg_s']:.1f} s."
    )
    texts = {
        "day": day,
        "waves": _wave_errors(measured),
        "families": (
            f"On mitdb, missed and false V labels are {measured['v_wrong']:.1%} of the V beats"
            f" before a review, and {measured['v_wrong_by_family']:.1%} after it."
        ),
        "onboard": _onboard(measured, results["hrv-ann"], three),
        "openecg": _openecg(measured, three),
        "machine": f"Measured on {measured['machine']}.",
    }
    return {name: _markdown(table) for name, table in rows.items()} | texts
