"""The PhysioNet databases that are on offer."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Database:
    """`record_mb` is about the size of one record's download."""

    title: str
    annotators: tuple[str, ...]
    holds: str
    records: int
    record_mb: float

    @property
    def description(self) -> str:
        whole_mb = self.records * self.record_mb
        whole = f"{whole_mb / 1000:.1f} GB" if whole_mb > 1000 else f"{whole_mb:.0f} MB"
        each = f"About {self.record_mb:g} MB each"
        return f"{self.records} {self.holds}. {each}, and {whole} in all."


DATABASES = {
    "afdb": Database(
        "MIT-BIH Atrial Fibrillation",
        ("atr", "qrs"),
        "ten-hour records of mostly paroxysmal AF, with rhythm labels",
        25,
        26,
    ),
    "ltafdb": Database(
        "Long Term AF",
        ("atr", "qrs"),
        "day-long records of paroxysmal or lasting AF, with reviewed beats",
        84,
        43,
    ),
    "nsrdb": Database(
        "MIT-BIH Normal Sinus Rhythm", ("atr",), "day-long records of healthy people", 18, 35
    ),
    "mitdb": Database(
        "MIT-BIH Arrhythmia",
        ("atr",),
        "half-hours of many arrhythmias, with reviewed beats and rhythms",
        48,
        2,
    ),
    "svdb": Database(
        "MIT-BIH Supraventricular Arrhythmia",
        ("atr",),
        "half-hours rich in early beats, with reviewed beats",
        78,
        0.7,
    ),
    "nstdb": Database(
        "MIT-BIH Noise Stress Test",
        ("atr",),
        "half-hours of noise, or of two people's ECG with noise added",
        15,
        2,
    ),
    "nsr2db": Database(
        "Normal Sinus Rhythm RR Intervals",
        ("ecg",),
        "days of healthy people's beat times, without a waveform",
        54,
        0.2,
    ),
}
