"""Train `rhythm-unet`."""

from pathlib import Path
from typing import Any, NamedTuple

import keras
import numpy as np
import tensorflow as tf
from keras import layers, ops
from numpy.random import Generator
from rich.progress import track

from afcore.base.arrays import Floats
from afcore.detectors.rhythm_unet import COLUMNS, HAS_WAVEFORM, NAME, SEEN, STRIDE, network_inputs
from afcore.ecg import signal_unet
from afcore.ecg.beat_labels import ORIGIN_LABELS, ORIGINS, RHYTHMS, Chance
from afcore.ecg.morphology.features import PICTURES, WINDOW
from afcore.ecg.signal_unet import Cell
from afcore.training import fitting
from afcore.training.augmentation.mixer import Mixer
from afcore.training.augmentation.synthesis import ATRIAL, VENTRICULAR
from afcore.training.data import corpus
from afcore.training.networks import beat_examples, calibration
from afcore.training.networks.beat_examples import Labelled
from afcore.training.networks.layers import conv

DATABASES = corpus.ALL_DATABASES
STEPS = 7000
DROPOUT = 0.1
EMBEDDING = 24
WIDTHS = (48, 48, 48, 64, 64)
RHYTHM_WEIGHTS = (1.0, 0.4, 0.3)  # of AF, flutter and block in the loss
ORIGIN_WEIGHT = 1.0
LOGITS_SEEN = slice(SEEN, SEEN + signal_unet.P_WAVE)  # columns of the table
Example = tuple[np.ndarray, ...]  # the table, the pictures if there is a waveform, and the labels


class Draw(NamedTuple):
    """One of the batches that each step draws."""

    beats: int
    examples: int
    weight: float  # in the loss
    shares: dict[str, float]  # of each source


HANDHELD = {"handheld/af": 17, "handheld/sinus": 28, "handheld/other": 40, "handheld/noisy": 3}
HOLTER = {"holter": 62, "holter/af": 12, "holter/other": 10}
CLINIC = {"clinic/af": 20, "clinic/sinus": 25, "clinic/other": 17, "clinic/flutter": 12}
DRAWS = (
    Draw(48, 40, 1.8, HANDHELD | HOLTER | {"scene": 72, "exercise": 9, "dropped": 7}),
    Draw(16, 20, 0.35, CLINIC | {"scene": 22}),
    Draw(160, 4, 0.6, {"recombined": 50, "holter": 42, "scene": 8}),
    Draw(224, 14, 1.5, {"times": 1}),
    Draw(32, 8, 0.12, {"times": 1}),
)


def _embedding() -> keras.Model:
    pictures = keras.Input((None, WINDOW, PICTURES))
    x = conv(conv(conv(pictures, 24, 8, 4), 24, 4, 2), 24, 4, 2)
    x = layers.Conv2D(EMBEDDING, (1, WINDOW // 16), activation="tanh")(layers.Dropout(0.1)(x))
    return keras.Model(pictures, layers.Reshape((-1, EMBEDDING))(x), name="embedding")


def _columns(table: Any, embedded: Any) -> Any:
    """All that is known of each beat, as (batch, 1, beats, columns) of like size."""
    # Another network's certainty must not drown all else.
    logits = 1.5 * ops.tanh(table[:, :, LOGITS_SEEN] / 5)
    measured = table[:, :, LOGITS_SEEN.stop :] * np.array([1, 8, 15], np.float32)
    shapes = embedded * table[:, :, HAS_WAVEFORM, None]
    return ops.expand_dims(layers.Concatenate()([table[:, :, :SEEN], logits, measured, shapes]), 1)


def _unet() -> keras.Model:
    """For each beat, the logits of its rhythm, and the features that they are made from."""
    table, embedded = keras.Input((None, COLUMNS)), keras.Input((None, EMBEDDING))
    x = _columns(table, layers.SpatialDropout1D(3 * DROPOUT)(embedded))
    # Masking every layer makes padding the same as the end of the recording.
    mask = x[..., :1]
    x = conv(x * mask, WIDTHS[0], 3) * mask
    skips = []
    for level, width in enumerate(WIDTHS):
        if level:
            skips.append((x, mask))
            mask = layers.MaxPooling2D((1, 2))(mask)
            x = conv(layers.Dropout(DROPOUT)(x), width, 4, 2) * mask
        x = x + conv(x, width, 3) * mask
    x = x + conv(layers.Dropout(DROPOUT)(x), WIDTHS[-1], 3) * mask
    for skip, mask in reversed(skips):
        x = layers.UpSampling2D((1, 2))(layers.Conv2D(skip.shape[-1], 1)(x))
        x = conv((x + skip) * mask, skip.shape[-1], 3) * mask
    logits = layers.Conv2D(RHYTHMS.stop, (1, 3), padding="same", kernel_initializer="zeros")(x)
    logits = layers.Reshape((-1, RHYTHMS.stop))(logits)
    return keras.Model([table, embedded], [logits, x], name="unet")


def _origins() -> keras.Model:
    """The logits of each beat's origin, from its own columns and the U-Net's view around it."""
    table, embedded = keras.Input((None, COLUMNS)), keras.Input((None, EMBEDDING))
    context, columns = keras.Input((1, None, WIDTHS[0])), _columns(table, embedded)
    mask = columns[..., :1]
    x = conv(columns, 48, 1) + layers.Conv2D(48, 1)(context)
    for reach in (3, 5):
        x = x + layers.Conv2D(48, 1, kernel_initializer="zeros")(conv(x * mask, 32, reach))
    logits = layers.Conv2D(len(ORIGIN_LABELS), 1, kernel_initializer="zeros")(conv(x, 32, 1))
    logits = layers.Reshape((-1, len(ORIGIN_LABELS)))(logits)
    return keras.Model([table, embedded, context], logits, name="origins")


def build() -> keras.Model:
    """The U-Net is asked twice, with all it can see and from the rhythm alone.

    The last layers weigh those opinions and `signal-unet`'s; `calibration` fits them.
    """
    table = keras.Input((None, COLUMNS), name="table")
    pictures = keras.Input((None, WINDOW, PICTURES), name="pictures")
    unet, embedded = _unet(), _embedding()(pictures)
    rhythm_only = table * (np.arange(COLUMNS) < HAS_WAVEFORM).astype(np.float32)
    logits, context = unet([table, embedded])
    seen = [table[:, :, SEEN + cell, None] for cell in (Cell.AF, Cell.FLUTTER, Cell.BLOCK)]
    opinions = layers.Concatenate(name="opinions")(
        [logits, unet([rhythm_only, embedded])[0], *seen]
    )
    has_waveform = table[:, :, HAS_WAVEFORM, None]
    seeing, blind = (
        layers.Dense(len(calibration.BLENDS), name=name, trainable=False)(opinions)
        for name in calibration.LAYERS
    )
    blended = has_waveform * seeing + (1 - has_waveform) * blind
    af, flutter, flutter_not_af, block = ops.split(blended, len(calibration.BLENDS), axis=2)
    either = af + ops.softplus(flutter - af)
    af, flutter = either - ops.softplus(flutter_not_af), either - ops.softplus(-flutter_not_af)
    # AF and flutter exclude each other, so the odds of each are against both other cases.
    rhythms = [af - ops.softplus(flutter), flutter - ops.softplus(af), block]
    output = layers.Concatenate()([*rhythms, _origins()([table, embedded, context])])
    return keras.Model([table, pictures], output, name=NAME)


def _logits(model: keras.Model, inputs: list[Any], training: bool) -> tf.Tensor:
    """Before calibration; without a waveform, those of the origins are left out."""
    table, unet = tf.convert_to_tensor(inputs[0]), model.get_layer("unet")
    if len(inputs) == 1:
        blank = tf.zeros((*table.shape[:2], EMBEDDING))
        return tf.cast(unet([table, blank], training=training)[0], tf.float32)
    embedded = model.get_layer("embedding")(inputs[1], training=training)
    rhythms, context = unet([table, embedded], training=training)
    origins = model.get_layer("origins")([table, embedded, context], training=training)
    return tf.cast(tf.concat([rhythms, origins], axis=2), tf.float32)


def _loss(logits: tf.Tensor, labels: Any) -> tuple[tf.Tensor, tf.Tensor]:
    """The loss, and the share of beats that are right about AF."""
    losses = fitting.bounded_losses(logits[..., RHYTHMS], labels[..., RHYTHMS])
    right = (logits[..., Chance.AF] > 0) == (labels[..., Chance.AF] > 0)
    known = tf.cast(labels[..., Chance.AF] >= 0, tf.float32)
    accuracy = tf.reduce_sum(tf.cast(right, tf.float32) * known) / (tf.reduce_sum(known) + 1e-6)
    if logits.shape[-1] == RHYTHMS.stop:
        return losses[Chance.AF], accuracy
    truth = tf.one_hot(tf.cast(labels[..., -1], tf.int32), len(ORIGIN_LABELS))  # none if unknown
    # Not a bounded loss: under one, the rare origins sink at the start and never come back.
    costs = -tf.nn.log_softmax(logits[..., ORIGINS]) * truth
    origin_loss = tf.reduce_sum(costs) / (tf.reduce_sum(truth) + 1)
    return tf.reduce_sum(losses * RHYTHM_WEIGHTS) + ORIGIN_WEIGHT * origin_loss, accuracy


def _prepared(rng: Generator | None, example: Labelled) -> Example:
    """With `rng`, some examples lose intervals, as they would to gaps."""
    kept = np.isfinite(example.beats.rr_s)
    if rng is not None and len(kept) > 20 and rng.random() < 0.08:
        kept &= rng.random(len(kept)) > rng.uniform(0, 0.35)
    table, pictures = network_inputs(example.beats[kept])
    parts = [table] if pictures is None else [table, pictures]
    return *(part.astype(np.float16) for part in parts), example.labels[kept].astype(np.int8)


def _batches(rng: Generator, pools: dict[str, list[Example]]) -> list[list[Floats]]:
    batches = [beat_examples.draw(rng, pools, d.shares, d.examples, d.beats) for d in DRAWS]
    # `signal-unet` knows the training strips too well; doubt keeps the U-Net's own eyes open.
    for table, *_ in batches:
        logits, has_waveform = table[:, :, LOGITS_SEEN], table[:, :, HAS_WAVEFORM, None]
        logits += has_waveform * rng.normal(0, 1.3, (len(table), 1, logits.shape[2]))
        for group in (logits[..., : signal_unet.ORIGINS], logits[..., signal_unet.ORIGINS :]):
            group *= rng.random((len(table), 1, 1)) > 0.25
    return batches


def _validation_sets(excerpts: list[corpus.Excerpt]) -> dict[str, list[Floats]]:
    """Real, unaltered records by database, laid end to end with gaps that nothing sees across."""
    examples: dict[str, list[Example]] = {}
    for item in excerpts:
        whole = beat_examples.as_recorded(item)
        name = item.database + ("_wave" if item.wave is not None and not item.kind else "")
        # A long record lends evenly spread stretches, to keep validation quick.
        size = 384 if len(whole.beats) > 20_000 else 4096
        for start in range(0, len(whole.beats) - 4, 4096):
            example = _prepared(None, whole[start : start + size])
            examples.setdefault(
                name + "_times" * (name == "afpdb" and len(example) == 2), []
            ).append(example)
    return {name: _end_to_end(group) for name, group in examples.items()}


def _end_to_end(examples: list[Example]) -> list[Floats]:
    def join(parts: tuple[np.ndarray, ...], fill: float) -> Floats:
        gaps = [np.full((-len(p) % STRIDE + STRIDE, *p.shape[1:]), fill, p.dtype) for p in parts]
        joined = np.concatenate([item for pair in zip(parts, gaps, strict=True) for item in pair])
        return joined[None].astype(np.float32)

    *inputs, labels = zip(*examples, strict=True)
    return [*(join(parts, 0) for parts in inputs), join(labels, -1)]


def _origin_scores(logits: Floats, truth: Floats) -> dict[str, float]:
    called, scores = logits[..., ORIGINS].argmax(axis=-1), {}
    for origin in (ATRIAL, VENTRICULAR):
        both = np.sum((called == origin) & (truth == origin))
        scores[f"{ORIGIN_LABELS[origin]}_sensitivity"] = both / max(1, np.sum(truth == origin))
        scores[f"{ORIGIN_LABELS[origin]}_predictivity"] = both / max(1, np.sum(called == origin))
    return scores


def _validate(model: keras.Model, sets: dict[str, list[Floats]]) -> dict[str, float]:
    scores, totals = {}, []
    for name, (*inputs, labels) in sets.items():
        logits, af = _logits(model, inputs, False), labels[..., Chance.AF]
        totals.append([float(value) for value in _loss(logits, labels)])
        called = logits.numpy()[..., Chance.AF] > 0
        for measure, label in (("sensitivity", 1), ("specificity", 0)):
            if np.sum(af == label) >= 100:
                scores[f"{name}_{measure}"] = np.mean(called[af == label] == label)
        if name == "svdb_wave":
            scores |= _origin_scores(logits.numpy(), labels[..., -1])
    loss, accuracy = np.mean(totals, axis=0)
    return {"val_loss": loss, "val_accuracy": accuracy, **scores}


def train(
    excerpts: list[corpus.Excerpt], folder: Path, seed: int, steps: int | None = None
) -> None:
    steps = steps or STEPS
    rng, mixer = fitting.seed_everything(seed), Mixer(excerpts)
    examples = beat_examples.waveform_pools(rng, mixer, min(1, steps / 4000))
    pools = {name: [_prepared(rng, e) for e in examples.pop(name)] for name in list(examples)}
    rows = track(range(5 * steps), "Drawing rhythms")
    pools["times"] = [_prepared(rng, beat_examples.times_only(rng, mixer, 256)) for _ in rows]
    sets = _validation_sets(
        [
            e
            for e in excerpts
            if e.validates and (e.kind or e.af is not None) and e.database != "noise"
        ]
    )
    with fitting.half_precision():
        model = build()
    weights = tf.constant([draw.weight for draw in DRAWS]) / sum(draw.weight for draw in DRAWS)

    def loss_of(batches: list[list[tf.Tensor]]) -> tuple[tf.Tensor, tf.Tensor]:
        results = [_loss(_logits(model, inputs, True), labels) for *inputs, labels in batches]
        return tuple(tf.unstack(tf.linalg.matvec(tf.stack(results), weights, transpose_a=True)))

    history = fitting.fit(
        model,
        loss_of,
        lambda rng: _batches(rng, pools),
        lambda: _validate(model, sets),
        folder,
        seed,
        steps,
        rounds=4,
    )
    model = fitting.in_full_precision(model, build)
    card = {
        "purpose": "Gives each beat its origin, and a probability of AF, flutter and AV block.",
        "labels": "The databases' own. nsr2db, mmash and qtdb are taken as free of AF; the rhythm "
        "of svdb and afpdb is model-labelled, as are the beats of short strips. Recombined and "
        "simulated ECG is used to fit, never to validate.",
        "calibration": calibration.calibrate(model, sets),
    }
    card |= fitting.learned_from() | fitting.provenance(excerpts, seed, steps, history)
    fitting.save(model, folder, card)
