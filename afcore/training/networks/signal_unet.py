"""Train `signal-unet`: one U-Net over the samples for beats, waves, noise and the rhythm."""

from pathlib import Path
from typing import Any

import keras
import numpy as np
import tensorflow as tf
from keras import layers, ops

from afcore.ecg.signal_unet import NAME, ORIGIN_STEP, Cell, Origin, Wave
from afcore.training import fitting
from afcore.training.augmentation.mixer import Mixer
from afcore.training.data import corpus
from afcore.training.networks.clips import made_up_clips, real_clips
from afcore.training.networks.layers import conv, residual
from afcore.training.networks.signal_batches import Batch, Batches

DATABASES = corpus.ALL_DATABASES
STEPS = 34_000
BATCH = 48
# Of each output in the loss.
WAVE_WEIGHTS = {Wave.R_PEAK: 9.0, Wave.P: 1.0, Wave.QRS: 0.7, Wave.T: 0.3}
ORIGIN_WEIGHTS = {Origin.ATRIAL: 0.6, Origin.VENTRICULAR: 0.7, Origin.PACED: 0.25}
CELL_WEIGHTS = {
    Cell.AF: 1.0,
    Cell.FLUTTER: 0.8,
    Cell.SVT: 0.35,
    Cell.VT: 0.6,
    Cell.VF: 0.3,
    Cell.BLOCK: 0.6,
    Cell.WIDE: 0.06,
    Cell.NOISE: 0.3,
}
RATING_WEIGHT = 0.08


def _logits(x: Any, filters: int, width: int, columns: int) -> Any:
    rare = keras.initializers.Constant(-2.5)
    layer = layers.Conv2D(
        filters, (1, width), padding="same", kernel_initializer="zeros", bias_initializer=rare
    )
    return layers.Reshape((-1, columns))(layer(x))


def build() -> keras.Model:
    """Input (batch, 1, samples, 1); outputs as in `ecg.signal_unet.Scan`. It sees about 12 s."""
    wave = keras.Input((1, None, 1), name="wave")
    # Atrial waves are a tenth of the QRS; a copy with the QRS squashed gives them a say.
    flat = layers.Reshape((-1,))(wave)  # arithmetic is slow along a last axis of one
    squashed = layers.Reshape((1, -1, 1))(1.5 * flat / ops.sqrt(ops.abs(flat) + 0.1))
    x = layers.Concatenate()([wave, squashed])
    # No bias, then the absolute value: swapping the electrodes cannot change any output.
    x = ops.abs(layers.Conv2D(48, (1, 20), (1, ORIGIN_STEP), "same", use_bias=False)(x))
    x = conv(conv(x, 32, 1), 32, 3)
    skips = []
    for filters in (48, 64, 64, 64):
        skips.append(x)
        x = residual(conv(x, filters, 4, 2), 3)
    for _ in range(3):
        x = residual(x, 5)
    cells = _logits(x, len(Cell), 1, len(Cell))
    for skip, filters in zip(reversed(skips), (48, 48, 32, 24), strict=True):
        x = layers.UpSampling2D((1, 2))(layers.Conv2D(skip.shape[-1], 1)(x))
        x = conv(x + skip, filters, 3)
    waves = _logits(x, ORIGIN_STEP * len(Wave), 3, len(Wave))
    return keras.Model(wave, [waves, _logits(x, len(Origin), 1, len(Origin)), cells], name=NAME)


def _losses(model: keras.Model, batch: Batch) -> dict[str, tf.Tensor]:
    """The mean loss of each output over the labels that are known, with its weight applied."""
    outputs = model(batch.signals[:, None, :, None])
    waves, origins, cells = (tf.cast(output, tf.float32) for output in outputs)
    known = tf.cast(batch.waves >= 0, tf.float32)
    entropy = tf.nn.sigmoid_cross_entropy_with_logits(batch.waves * known, waves) * known
    parts = (
        (WAVE_WEIGHTS, tf.reduce_sum(entropy, (0, 1)) / (tf.reduce_sum(known, (0, 1)) + 500)),
        (ORIGIN_WEIGHTS, fitting.bounded_losses(origins, batch.origins)),
        (CELL_WEIGHTS, fitting.bounded_losses(cells, batch.cells)),
    )
    losses = {
        column.name.lower(): weight * loss
        for weights, values in parts
        for (column, weight), loss in zip(weights.items(), tf.unstack(values), strict=True)
    }
    # People rated whole strips, so only the share of noisy cells can be taught from them.
    share = tf.reduce_mean(tf.sigmoid(cells[..., Cell.NOISE]), axis=1)
    costs = -tf.math.log(0.01 + tf.where(batch.rated_noisy > 0, share, 1 - share))
    weights = tf.gather([0.0, 1.0, 7.0], tf.cast(batch.rated_noisy, tf.int32) + 1)  # few are noisy
    losses["rating"] = RATING_WEIGHT * tf.reduce_sum(costs * weights) / (tf.reduce_sum(weights) + 1)
    right = tf.cast((cells > 0) == (batch.cells > 0), tf.float32)[batch.cells >= 0]
    return losses | {"accuracy": tf.reduce_mean(right)}


def _batches(
    rng: np.random.Generator, excerpts: list[corpus.Excerpt], validation: bool, scenes: int
) -> Batches:
    mixer = Mixer(excerpts, validation)
    clips = real_clips([item for item in excerpts if item.validates == validation])
    if scenes:
        clips |= made_up_clips(rng, mixer, clips, scenes)
    return Batches(rng, mixer, clips, bank=min(20_000, scenes + 200))


def train(
    excerpts: list[corpus.Excerpt], folder: Path, seed: int, steps: int | None = None
) -> None:
    steps = steps or STEPS
    rng, fixed = fitting.seed_everything(seed), np.random.default_rng(0)
    batches = _batches(rng, excerpts, False, steps // 2 + 1)
    held_out = _batches(fixed, excerpts, True, 0).draw(fixed, min(2500, 20 * steps))
    with fitting.half_precision():
        model = build()

    def loss_of(batch: Batch) -> tuple[tf.Tensor, tf.Tensor]:
        losses = _losses(model, batch)
        accuracy = losses.pop("accuracy")
        return tf.add_n(list(losses.values())), accuracy

    def validate() -> dict[str, float]:
        losses = {f"val_{name}": float(value) for name, value in _losses(model, held_out).items()}
        return {"val_loss": sum(losses.values()) - losses["val_accuracy"], **losses}

    history = fitting.fit(
        model, loss_of, lambda rng: batches.draw(rng, BATCH), validate, folder, seed, steps
    )
    card = {
        "purpose": "Marks R-peaks, the P, QRS and T waves, noise and the rhythm in one lead.",
        "labels": "The databases' own. Beats of most short strips are model-labelled, by the "
        "agreement of sleepecg and NeuroKit2, and so is AF in svdb and afpdb. Noise labels come "
        "from the noise that was added, and from the '~' class of cinc2017. Recombined and "
        "simulated ECG is used to fit, never to validate.",
    }
    card |= fitting.provenance(excerpts, seed, steps, history)
    fitting.save(fitting.in_full_precision(model, build), folder, card)
