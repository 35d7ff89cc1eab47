"""Train `beat-judge` on the candidates that the shipped beat finder gives in noise."""

from pathlib import Path

import keras
import numpy as np
import tensorflow as tf
from keras import layers
from numpy.random import Generator
from rich.progress import track

from afcore.arrays import Floats
from afcore.ecg import beat_finder, beat_judge, filtering
from afcore.ecg.beats import beats_at
from afcore.evaluation.scoring import match_beats
from afcore.networks import read_card
from afcore.training import augment, corpus, fitting
from afcore.training.augment import log_uniform
from afcore.training.mixer import Mixer
from afcore.training.synthesis import centre_beats

STEPS = 6000
BATCH = 512


def build() -> keras.Model:
    x = table = keras.Input((beat_judge.FEATURES,), name="table")
    for width in (64, 64, 32):
        x = layers.Dense(width, "relu")(x)
    return keras.Model(table, layers.Dense(1)(x), name=beat_judge.NAME)


def _noise(rng: Generator, mixer: Mixer, length: int) -> Floats:
    """Half is faster or sharper than the beat finder has met, as another recorder's may be."""
    if rng.random() < 0.5:
        return mixer.noise.draw(rng, length)
    factor = log_uniform(rng, 0.45, 1)
    noise = augment.stretch(mixer.noise.draw(rng, int(length / factor) + 4), factor)[:length]
    noise = noise + rng.uniform(0, 3) * (rng.random() < 0.5) * np.gradient(noise)
    return noise / (augment.qrs_band(noise).std() + 0.1 * noise.std() + 1e-12)


def _recording(rng: Generator, mixer: Mixer) -> tuple[Floats, Floats]:
    """ECG with noise throughout, in bursts or from some time on; and its beat times."""
    source = mixer.holter if rng.random() < 0.55 else mixer.recombine
    wave, rhythm = source(rng, int(rng.choice([40, 200])))
    factor = log_uniform(rng, 0.8, 1.45)
    wave = augment.stretch(wave, factor)
    beats_s = np.sort(centre_beats(wave, rhythm.times_s * factor))
    wave = augment.other_recorder(rng, wave)
    wave /= augment.qrs_size(augment.qrs_band(wave), beats_s)
    later = np.arange(len(wave)) > rng.uniform(0.1, 0.5) * len(wave)
    envelope = (1, augment.bursts(rng, len(wave)), later, later[::-1])[rng.integers(4)]
    wave += mixer.noise.draw(rng, len(wave)) * log_uniform(rng, 0.003, 0.08)
    wave += _noise(rng, mixer, len(wave)) * log_uniform(rng, 0.08, 0.8) * envelope
    return filtering.normalise(filtering.remove_baseline(wave)), beats_s


def _examples(rng: Generator, mixer: Mixer, recordings: int) -> Floats:
    """One row a doubtful candidate: its features, then whether it is a beat."""
    tables = []
    for _ in track(range(recordings), "Mixing examples"):
        wave, beats_s = _recording(rng, mixer)
        heat, noise = beat_finder.scan(wave)
        found = beats_at(wave, *beat_finder.candidates(heat), noise)
        assert found.windows is not None
        if len(beat_judge.clear_beats(found.confidence, found.noise)) < beat_judge.FEWEST_CLEAR:
            continue
        is_beat = np.isin(np.arange(len(found)), match_beats(beats_s, found.times_s)[1])
        table = beat_judge.features(found.times_s, found.confidence, found.noise, found.windows)
        doubtful = beat_judge.is_doubtful(found.confidence, found.noise)
        tables.append(np.column_stack([table, is_beat[doubtful]]))
    return np.vstack(tables).astype(np.float32)


def train(
    excerpts: list[corpus.Excerpt], folder: Path, seed: int, steps: int | None = None
) -> None:
    steps = steps or STEPS
    rng = fitting.seed_everything(seed)
    pool = _examples(rng, Mixer(excerpts), steps + 10)
    held_out = _examples(rng, Mixer(excerpts, validation=True), steps // 10 + 10)
    model = build()

    def loss_of(rows: tf.Tensor) -> tuple[tf.Tensor, tf.Tensor]:
        logits, is_beat = model(rows[:, :-1])[:, 0], rows[:, -1]
        right = tf.cast((logits > 0) == (is_beat > 0), tf.float32)
        losses = tf.nn.sigmoid_cross_entropy_with_logits(is_beat, logits)
        return tf.reduce_mean(losses), tf.reduce_mean(right)

    def validate() -> dict[str, float]:
        loss, accuracy = loss_of(tf.constant(held_out))
        return {"val_loss": float(loss), "val_accuracy": float(accuracy)}

    history = fitting.fit(
        model, loss_of, lambda: pool[rng.integers(len(pool), size=BATCH)], validate, steps
    )
    card = {
        "purpose": "Decides doubtful beats by their likeness to clear ones and by the rhythm.",
        "labels": "The annotators' beats, in real or recombined ECG with noise added.",
        "beat_finder_sha256": read_card(beat_finder.NAME)["sha256"],
        "seed": seed,
        "steps": steps,
        "patients": corpus.describe([e for e in excerpts if e.database != "noise"]),
        "history": history,
    }
    fitting.save(model, folder, card)
