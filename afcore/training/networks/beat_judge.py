"""Train `beat-judge` on the candidates that `signal-unet` gives in noise."""

from itertools import islice
from pathlib import Path

import keras
import numpy as np
import tensorflow as tf
from keras import layers, ops
from numpy.random import Generator
from rich.progress import track

from afcore.base.arrays import Floats
from afcore.ecg import filtering, signal_unet
from afcore.ecg.detection import beat_finder, beat_judge
from afcore.ecg.detection.beats import beats_at
from afcore.ecg.morphology.features import WINDOW
from afcore.evaluation.scoring import match_beats
from afcore.training import fitting
from afcore.training.augmentation import artefacts, augment
from afcore.training.augmentation.augment import log_uniform
from afcore.training.augmentation.mixer import Mixer
from afcore.training.augmentation.synthesis import centre_beats
from afcore.training.data import corpus
from afcore.training.networks.layers import conv

STEPS = 7000
RUNS, RUN_LENGTH = 10, 96  # a batch: runs of consecutive candidates
WIDTH = 64
GAP = np.zeros((3, beat_judge.FEATURES + 1), np.float16)  # no layer sees across these rows


def build() -> keras.Model:
    """Sums up each candidate, then weighs it against the eight on each side."""
    table = keras.Input((beat_judge.FEATURES,), name="table")
    measures, pictures = ops.split(table, [beat_judge.MEASURES], axis=1)
    x = ops.transpose(ops.reshape(pictures, (1, -1, beat_judge.PICTURES, WINDOW)), (0, 1, 3, 2))
    x = conv(conv(conv(x, 16, 6, 2), 24, 4, 2), 24, 4, 2)
    shapes = layers.Dense(32, "relu")(ops.reshape(x, (-1, WINDOW // 8 * 24)))
    x = layers.Dense(WIDTH, "relu")(
        layers.Dense(96, "relu")(ops.concatenate([measures, shapes], 1))
    )
    mask = ops.reshape(ops.sign(ops.max(ops.abs(measures), axis=1)), (1, 1, -1, 1))
    x = ops.reshape(x, (1, 1, -1, WIDTH))
    for reach in (3, 5, 5, 7):
        x = x + layers.Conv2D(WIDTH, 1, kernel_initializer="zeros")(conv(x * mask, 48, reach))
    x = layers.Dense(32, "relu")(ops.reshape(x, (-1, WIDTH)))
    return keras.Model(table, layers.Dense(1)(x), name=beat_judge.NAME)


def _recording(rng: Generator, mixer: Mixer) -> tuple[Floats, Floats]:
    """ECG with noise throughout, in bursts or from some time on; and its beat times."""
    source = mixer.holter if rng.random() < 0.55 else mixer.recombine
    wave, rhythm = source(rng, int(rng.choice([24, 60, 200])))
    factor = log_uniform(rng, 0.8, 1.45)
    wave = augment.stretch(wave, factor)
    beats_s = np.sort(centre_beats(wave, rhythm.times_s * factor))
    wave = augment.other_recorder(rng, wave)
    wave /= augment.qrs_size(augment.qrs_band(wave), beats_s)
    later = np.arange(len(wave)) > rng.uniform(0.1, 0.5) * len(wave)
    envelope = (1, augment.bursts(rng, len(wave)), later, later[::-1])[rng.integers(4)]
    wave += mixer.noise.draw(rng, len(wave)) * log_uniform(rng, 0.003, 0.08)
    if rng.random() < 0.2:
        wave += artefacts.rhythmic(rng, len(wave)) * log_uniform(rng, 0.15, 3) * envelope
    else:
        wave += mixer.noise.draw(rng, len(wave)) * log_uniform(rng, 0.08, 0.8) * envelope
    return filtering.normalise(filtering.remove_baseline(wave)), beats_s


def _examples(rng: Generator, mixer: Mixer, recordings: int) -> Floats:
    """One row a doubtful candidate: its features, then whether it is a beat."""
    tables = []
    for _ in track(range(recordings), "Mixing examples"):
        wave, beats_s = _recording(rng, mixer)
        scan = signal_unet.scan(wave)
        found = beats_at(wave, *beat_finder.candidates(scan.heat), scan)
        assert found.windows is not None
        if len(beat_judge.clear_beats(found.confidence, found.noise)) < beat_judge.FEWEST_CLEAR:
            continue
        is_beat = np.isin(np.arange(len(found)), match_beats(beats_s, found.times_s)[1])
        labels = is_beat[beat_judge.is_doubtful(found.confidence, found.noise)]
        blocks = beat_judge.feature_blocks(
            found.times_s, found.confidence, found.noise, found.windows
        )
        for table, _ in islice(blocks, 1):
            tables.append(np.column_stack([table, labels[: len(table)]]).astype(np.float16))
            tables.append(GAP)
    # After a trial of a few steps, `signal-unet` is sure of no beat, and there is nothing to learn.
    return np.vstack(tables or [GAP] * RUN_LENGTH)


def train(
    excerpts: list[corpus.Excerpt], folder: Path, seed: int, steps: int | None = None
) -> None:
    steps = steps or STEPS
    rng = fitting.seed_everything(seed)
    pool = _examples(rng, Mixer(excerpts), 3 * steps // 2 + 10)
    held_out = _examples(rng, Mixer(excerpts, validation=True), steps // 20 + 10).astype(np.float32)
    model = build()

    def loss_of(rows: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
        logits, is_beat = model(rows[:, :-1])[:, 0], rows[:, -1]
        right = tf.cast((logits > 0) == (is_beat > 0), tf.float32)
        losses = tf.nn.sigmoid_cross_entropy_with_logits(is_beat, logits)
        real = tf.reduce_any(rows != 0, axis=1)
        count = tf.maximum(1.0, tf.reduce_sum(tf.cast(real, tf.float32)))
        return tf.reduce_sum(losses[real]) / count, tf.reduce_sum(right[real]) / count

    def next_batch(rng: Generator) -> Floats:
        rows = rng.integers(len(pool), size=(RUNS, 1)) + np.arange(RUN_LENGTH)
        runs = pool.take(rows, axis=0, mode="wrap")
        runs[:, : len(GAP)] = GAP
        return runs.reshape(RUNS * RUN_LENGTH, -1).astype(np.float32)

    def validate() -> dict[str, float]:
        loss, accuracy = loss_of(tf.constant(held_out))
        return {"val_loss": float(loss), "val_accuracy": float(accuracy)}

    history = fitting.fit(model, loss_of, next_batch, validate, folder, seed, steps)
    card = {
        "purpose": "Decides doubtful beats by their likeness to clear ones and by the rhythm.",
        "labels": "The annotators' beats, in real or recombined ECG with noise added.",
    }
    card |= fitting.learned_from()
    fitting.save(model, folder, card | fitting.provenance(excerpts, seed, steps, history))
