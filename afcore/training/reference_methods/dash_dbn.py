"""Train the artefact gate of `dash-dbn`: simulate motion, pre-train RBMs, then back-propagate."""

from pathlib import Path

import keras
import numpy as np
from keras import layers
from numpy.random import Generator
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter
from scipy.special import expit

from afcore.base.arrays import Floats
from afcore.base.errors import AfcoreError
from afcore.detectors import windows
from afcore.detectors.dash_dbn import FEATURES, FS, NAME, SEGMENT_S, echo_features
from afcore.ecg.detection.classical import classical_peaks
from afcore.ecg.filtering import band_pass
from afcore.training import fitting
from afcore.training.data.corpus import Excerpt
from afcore.training.reference_methods import reference

AR_ORDER, RBM_EPOCHS, EPOCHS, FOLDS, SEGMENTS = 20, 200, 30, 10, 1500
HIDDEN = (32, 16)
CARD = {
    "purpose": "Decides whether 10 s of ECG hold motion artefact, to veto the alarms of dash.",
    "labels": "Simulated: a segment is artefact when autoregressive noise was added to it.",
    "protocol": "Ten folds; the gate alone, on simulated artefact",
    "reported": {"accuracy": 0.85, "data": "simulated artefact, ten folds"},
    "departures": [
        "The rule is dash, with its departures.",
        (
            "The description gives no inputs or sizes: for each 10 s, echo peaks a beat above nine"
            " heights on each side, and two measures of R-peak evenness, into layers of 32 and 16."
        ),
        (
            "Filters are 3-25 Hz and a cubic Savitzky-Golay over 45 ms. Artefact is added at 0.15"
            " to 0.8 of the QRS size."
        ),
        "An alarm is vetoed when over a quarter of the time under its 128 intervals is artefact.",
    ],
}


def yule_walker(noise: Floats) -> Floats:
    """The denominator of an all-pole filter that colours white noise like `noise`."""
    centred = noise - noise.mean()
    covariance = np.array(
        [centred[lag:] @ centred[: len(centred) - lag] for lag in range(AR_ORDER + 1)]
    )
    return np.r_[1, -solve_toeplitz(covariance[:-1], covariance[1:])]


def pretrain_rbm(rng: Generator, visible: Floats, size: int, epochs: int) -> tuple[Floats, Floats]:
    """Weights and hidden biases of a restricted Boltzmann machine, by contrastive divergence."""
    weights = rng.normal(0, 0.1, (visible.shape[1], size))
    hidden_bias, visible_bias = np.zeros(size), np.zeros(visible.shape[1])
    for _ in range(epochs):
        for batch in np.array_split(rng.permutation(visible), len(visible) // 64 + 1):
            hidden = expit(batch @ weights + hidden_bias)
            dreamt = expit((rng.random(hidden.shape) < hidden) @ weights.T + visible_bias)
            dreamt_hidden = expit(dreamt @ weights + hidden_bias)
            weights += 0.1 * (batch.T @ hidden - dreamt.T @ dreamt_hidden) / len(batch)
            hidden_bias += 0.1 * (hidden - dreamt_hidden).mean(axis=0)
            visible_bias += 0.1 * (batch - dreamt).mean(axis=0)
    return weights, hidden_bias


def _belief_network(rng: Generator, inputs: Floats, epochs: int) -> keras.Model:
    x = echoes = keras.Input((FEATURES,), name="echoes")
    for size in HIDDEN:
        weights, bias = pretrain_rbm(rng, inputs, size, epochs)
        layer = layers.Dense(size, activation="sigmoid")
        x = layer(x)
        layer.set_weights([weights, bias])
        inputs = expit(inputs @ weights + bias)
    model = keras.Model(echoes, layers.Dense(1, activation="sigmoid")(x), name=NAME)
    return reference.compile_model(model, keras.optimizers.Adam(0.01), "binary_crossentropy")


def _examples(rng: Generator, excerpts: list[Excerpt], count: int) -> reference.Rows:
    """Each segment once as it is, and once with artefact. The label is artefact, not AF."""
    motion = next((e for e in excerpts if (e.database, e.patient) == ("noise", "em")), None)
    if motion is None:
        raise AfcoreError(
            "dash-dbn needs the electrode-motion record em. Add the folder noise or nstdb."
        )
    poles = yule_walker(
        windows.resampled(reference.Segment(motion, 0, 1200, 0).signal(), 0, 1200, FS)
    )

    def pair(segment: reference.Segment) -> Floats:
        values = windows.resampled(segment.signal(), 0, SEGMENT_S, FS)
        artefact = lfilter([1], poles, rng.standard_normal(len(values) + 1000))[1000:]
        qrs = np.percentile(np.abs(band_pass(values, FS, 3, 25)), 99)
        artefact *= rng.uniform(0.15, 0.8) * qrs / band_pass(artefact, FS, 3, 25).std()
        return np.array(
            [
                echo_features(v, classical_peaks(v, FS, "pan-tompkins") / FS)
                for v in (values, values + artefact)
            ]
        )

    clean = [
        e for e in excerpts if e.wave is not None and e.database != "cinc2017"
    ]  # hand-held strips have their own artefact
    rows = reference.prepare(reference.draw_segments(rng, clean, SEGMENT_S, count), pair)
    return reference.Rows(rows.inputs, np.arange(len(rows.af)) % 2, rows.validates, rows.segments)


def train(excerpts: list[Excerpt], folder: Path, seed: int, steps: int | None = None) -> None:
    rng = fitting.seed_everything(seed)
    rows = _examples(rng, excerpts, min(SEGMENTS, 40 * (steps or SEGMENTS)))
    folds = reference.random_split(rng, rows, [1 / FOLDS] * FOLDS)
    tested, outputs = folds[:steps], []
    for index, held in enumerate(tested):
        rest = np.concatenate(folds[:index] + folds[index + 1 :])
        model = _belief_network(rng, rows.inputs[rest], min(RBM_EPOCHS, steps or RBM_EPOCHS))
        history = reference.fit_epochs(model, rows, [rest, held], min(EPOCHS, steps or EPOCHS), 128)
        outputs.append(np.asarray(model(rows.inputs[held]))[:, 0])
    pooled = reference.scores(rows.af[np.concatenate(tested)], np.concatenate(outputs))
    reference.save(
        model, folder, seed, rows, tested[-1], CARD | {"random_split": pooled, "history": history}
    )
