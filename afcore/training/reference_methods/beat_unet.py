"""Train `beat-unet`."""

from pathlib import Path
from typing import Any

import keras
import numpy as np
from keras import layers

from afcore.base.arrays import Floats
from afcore.detectors import windows
from afcore.detectors.beat_unet import FS, NAME, SAMPLES, beat_windows
from afcore.ecg.detection.beats import find_beats
from afcore.training import fitting
from afcore.training.data.corpus import Excerpt
from afcore.training.reference_methods import reference

EPOCHS, SEGMENTS, BEATS_A_SEGMENT = 10, 2400, 32
END_SAMPLES, END_WEIGHT = 2, 16
LEVELS = ((16, 0.1), (32, 0.1), (64, 0.2), (128, 0.2))
CARD = {
    "purpose": "Marks each beat's 128 samples as AF or not.",
    "protocol": "Beats split 60/20/20 at random",
    "reported": {"accuracy": 0.9689, "data": "ten afdb records, beats split at random"},
    "departures": [
        (
            "Trained on the waveform databases that are present, with equal classes and up to 32"
            " beats a segment; afdb's waveforms were not available."
        ),
        (
            "The description gives no filter or scaling: 0.5-40 Hz, QRS turned upright, each beat"
            " scaled to unit standard deviation."
        ),
        "The squared error counts the two samples at each end of the mask 16 times; otherwise they"
        " are barely learned, and veto most AF beats.",
        "R-peaks come from the chosen beat detector, and the lead is the one that afcore chose.",
        "Labels come from the rhythm's name, not from the parity of the annotation's index.",
    ],
}


def _block(x: Any, filters: int, dropout: float) -> Any:
    options = {"padding": "same", "activation": "relu", "kernel_initializer": "he_normal"}
    x = layers.Dropout(dropout)(layers.Conv1D(filters, 3, **options)(x))
    return layers.Conv1D(filters, 3, **options)(x)


def build() -> keras.Model:
    x = beat = keras.Input((SAMPLES, 1), name="beat")
    skips = []
    for filters, dropout in LEVELS:
        skips.append(_block(x, filters, dropout))
        x = layers.MaxPooling1D(2)(skips[-1])
    x = _block(x, 128, 0.3)
    for filters, dropout in reversed(LEVELS):
        x = layers.Concatenate()([layers.Conv1DTranspose(filters, 2, 2)(x), skips.pop()])
        x = _block(x, filters, dropout)
    return keras.Model(beat, layers.Conv1D(1, 1, activation="sigmoid")(x), name=NAME)


def _squared_error(af: Any, masks: Any) -> Any:
    """One low sample vetoes a beat, and with equal weights the mask's ends stay near 0.5."""
    weights = np.ones((SAMPLES, 1), np.float32)
    weights[:END_SAMPLES] = weights[-END_SAMPLES:] = END_WEIGHT
    return keras.ops.square(af - masks) * (weights / weights.mean())


def _inputs(segment: reference.Segment) -> Floats:
    signal = segment.signal()
    beats, _ = find_beats(signal)
    values = windows.resampled(signal, 0, signal.duration_s, FS)
    return beat_windows(values, beats.times_s[1:-1][-BEATS_A_SEGMENT:])


def train(excerpts: list[Excerpt], folder: Path, seed: int, steps: int | None = None) -> None:
    rng = fitting.seed_everything(seed)
    segments = reference.draw_segments(
        rng,
        [e for e in excerpts if e.wave is not None],
        30,
        min(SEGMENTS, 40 * (steps or SEGMENTS)),
    )
    rows = reference.prepare(segments, _inputs)
    split = reference.random_split(rng, rows, (0.6, 0.2, 0.2))
    model = reference.compile_model(build(), "adam", _squared_error)
    history = reference.fit_epochs(model, rows, split, min(EPOCHS, steps or EPOCHS), batch=64)
    reference.save(model, folder, seed, rows, split[2], CARD | {"history": history})
