"""VitalDB's arrhythmia tables: beat times and rhythms, without a waveform."""

from io import BytesIO
from pathlib import Path

from afcore.base import arrays
from afcore.base.errors import AfcoreError
from afcore.recording import AF_RHYTHM, Recording, Reference

VITALDB_FS = 360.0  # the grid that its beat times lie on


def recognises(head: bytes) -> bool:
    return all(name in head for name in (b"time_second", b"beat_type", b"rhythm_label"))


def read_vitaldb(source: Path | bytes) -> Reference:
    """Read one patient's table. Noisy rows stay as beats but carry no rhythm label."""
    import pandas as pd

    rows = pd.read_csv(
        BytesIO(source) if isinstance(source, bytes) else source, encoding="utf-8-sig"
    )
    rows = rows[rows.beat_type.isin(list("NSVUP"))]
    rows = rows.sort_values("time_second").drop_duplicates("time_second")
    rhythms = rows.rhythm_label.fillna("").replace({"AFIB/AFL": AF_RHYTHM, "Noise": ""})
    noisy = (
        (rows.bad_signal_quality.astype(str) == "True") | (rows.rhythm_label == "Noise")
    ).to_numpy()
    rhythms = rhythms.mask(noisy, "")
    changed = (rhythms != rhythms.shift()).to_numpy()
    times_s = (rows.time_second - rows.time_second.min()).to_numpy()
    return Reference(
        times_s,
        rows.beat_type.to_numpy(dtype="U1"),
        times_s[changed],
        tuple(rhythms[changed]),
        arrays.merge(times_s[noisy, None] + [-0.01, 0.01]),
    )


def read(file: Path | bytes, fs: float | None, channel: str | None) -> list[Recording]:
    try:
        labels = read_vitaldb(file)
        duration_s = float(labels.beat_times_s[-1]) + 0.3
    except (ValueError, LookupError, AttributeError, TypeError) as error:
        raise AfcoreError(
            "This VitalDB table is damaged or lists no beats. Copy it again."
        ) from error
    note = "Times count from the table's first beat."
    recording = Recording(
        "",
        VITALDB_FS,
        "format",
        duration_s,
        (),
        labels.beat_times_s,
        labels,
        warnings=(note,),
        marked_noise=labels.noise_s,
    )
    return [recording]
