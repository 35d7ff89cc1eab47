"""The real names and sources of the test sets and methods, and figures that others report."""

from dataclasses import dataclass

from afcore.detectors import DEFAULT_DETECTOR, TITLES


@dataclass(frozen=True)
class Name:
    """`title` is short enough for an axis."""

    title: str
    source: str


@dataclass(frozen=True)
class Reported:
    """An F1 for AF that is taken second-hand, and that no command here measures."""

    title: str
    test_set: str
    f1: float
    source: str


SETS = {
    "afdb": Name("MIT-BIH AF", "MIT-BIH Atrial Fibrillation Database, PhysioNet"),
    "mitdb": Name("MIT-BIH Arrhythmia", "MIT-BIH Arrhythmia Database, PhysioNet"),
    "cinc2017": Name("CinC Challenge 2017", "PhysioNet/Computing in Cardiology Challenge 2017"),
    "vitaldb": Name("VitalDB Arrhythmia", "VitalDB Arrhythmia Database, PhysioNet"),
    "nsrdb": Name("MIT-BIH Normal Sinus", "MIT-BIH Normal Sinus Rhythm Database, PhysioNet"),
    "nsr2db": Name("Normal Sinus RR", "Normal Sinus Rhythm RR Interval Database, PhysioNet"),
    "nstdb": Name("MIT-BIH Noise Stress", "MIT-BIH Noise Stress Test Database, PhysioNet"),
    "vfdb": Name(
        "MIT-BIH Malignant Ventricular", "MIT-BIH Malignant Ventricular Ectopy Database, PhysioNet"
    ),
    "irhythm": Name("iRhythm patches", "The test set of Hannun et al., 2019"),
    "rdb": Name("Resting ECG (RDB)", "Resting ECG Segmentation Dataset; Liu et al., 2025"),
    "twelve-lead": Name("PTB-XL twelve-lead", "PTB-XL; Wagner et al., 2020"),
    "tele": Name("Telehealth dry electrodes", "TELE ECG Database; Khamis et al., 2016"),
    "alarms": Name("Bedside alarms", "PhysioNet/Computing in Cardiology Challenge 2015"),
    "motion": Name("AD8232 in motion", "A master's thesis, github.com/kalouskova/DP"),
}
METHOD_SOURCES = {
    DEFAULT_DETECTOR: "this project",
    "beat-unet": "Kowsalya et al., 2024",
    "rr-cnn": "Heng, 2025, after Ratha and Nam, 2019",
    "minute-cnn": "a two-layer network for a Raspberry Pi",
    "hrv-ann": "Iskandar and Schilling, 2018",
    "dash": "Dash et al., 2009",
    "dash-dbn": "Rajani and Dangeti",
}
METHODS = {name: Name(TITLES[name], source) for name, source in METHOD_SOURCES.items()}
REPORTED = (
    Reported("Zhou 2015", "mitdb", 0.64, "Zhou et al., 2015"),
    Reported("Best on the hidden set", "cinc2017", 0.855, "other strips than those scored here"),
    Reported(
        "A cardiologist", "irhythm", 0.47, "the mean against a committee; Hannun et al., 2019"
    ),
)


def database_of(test_set: str) -> str:
    """Such as "irhythm" for "irhythm (development)"."""
    return test_set.partition(" ")[0]


def set_title(test_set: str) -> str:
    """The real name, with any remark that follows the key. A user's own set keeps its name."""
    database = database_of(test_set)
    return test_set.replace(database, SETS[database].title, 1) if database in SETS else test_set


def method_title(detector: str) -> str:
    return TITLES.get(detector, detector)
