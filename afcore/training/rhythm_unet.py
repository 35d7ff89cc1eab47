"""Train `rhythm-unet`."""

from pathlib import Path
from typing import Any

import keras
import numpy as np
import tensorflow as tf
from keras import layers, ops
from numpy.random import Generator

from afcore.base.arrays import Floats
from afcore.detectors.rhythm_unet import COLUMNS, HAS_WAVEFORM, NAME, STRIDE
from afcore.ecg import beat_finder
from afcore.ecg.beats import Beats
from afcore.ecg.features import WINDOW
from afcore.ecg.networks import read_card
from afcore.training import corpus, fitting
from afcore.training.beat_finder import conv
from afcore.training.mixer import Mixer
from afcore.training.rhythm_examples import (
    LONG,
    Example,
    detect,
    stack,
    times_example,
    waveform_pools,
)

STEPS = 5400
MEMBERS = 3
LABEL_NOISE = 0.01
DROPOUT = 0.1
EMBEDDING = 16
WIDTHS = (32, 32, 40, 48, 48)
# Each step draws one batch of each row: (beats, examples, loss weight, share of each source).
WAVEFORM_BATCHES = (
    (
        48,
        14,
        1.0,
        {
            "handheld/af": 0.17,
            "handheld/sinus": 0.33,
            "handheld/other": 0.46,
            "handheld/noisy": 0.04,
        },
    ),
    (48, 6, 0.4, {"recombined": 0.55, "holter": 0.25, "holter/af": 0.2}),
    (
        16,
        10,
        0.25,
        {
            "clinic/af": 0.22,
            "clinic/sinus": 0.3,
            "clinic/other": 0.2,
            "clinic/flutter": 0.03,
            "recombined": 0.25,
        },
    ),
    (LONG, 4, 0.8, {"recombined": 0.75, "holter": 0.25}),
)
TIMES_BATCHES = ((224, 9, 1.0), (32, 6, 0.1))


def _embedding(member: int) -> keras.Model:
    pictures = keras.Input((None, WINDOW, 2))
    x = conv(conv(conv(pictures, 16, 6, 2), 16, 4, 2), 24, 4, 2)
    x = layers.Conv2D(EMBEDDING, (1, WINDOW // 8), activation="tanh")(layers.Dropout(0.1)(x))
    return keras.Model(pictures, layers.Reshape((-1, EMBEDDING))(x), name=f"embedding_{member}")


def _unet(member: int) -> keras.Model:
    table, embedded = keras.Input((None, COLUMNS)), keras.Input((None, EMBEDDING))
    shapes = (
        layers.SpatialDropout1D(3 * DROPOUT)(embedded)
        * table[:, :, HAS_WAVEFORM : HAS_WAVEFORM + 1]
    )
    x = ops.expand_dims(layers.Concatenate()([table, shapes]), 1)
    # Masking every layer makes padding the same as the end of the recording.
    mask = x[..., :1]
    x = conv(x * mask, WIDTHS[0], 5) * mask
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
    logits = layers.Conv2D(1, (1, 3), padding="same", kernel_initializer="zeros")(x)
    return keras.Model([table, embedded], layers.Reshape((-1,))(logits), name=f"unet_{member}")


def build() -> keras.Model:
    """The mean logit of several U-Nets, each asked with the waveform and from rhythm alone.

    The second opinion has a third of the say. It steadies results on unfamiliar recorders.
    """
    table = keras.Input((None, COLUMNS), name="table")
    pictures = keras.Input((None, WINDOW, 2), name="pictures")
    rhythm_only = table * (np.arange(COLUMNS) < HAS_WAVEFORM).astype(np.float32)
    logits = []
    for member in range(MEMBERS):
        unet, embedded = _unet(member), _embedding(member)(pictures)
        logits.append((2 * unet([table, embedded]) + unet([rhythm_only, embedded])) / 3)
    return keras.Model([table, pictures], ops.mean(ops.stack(logits), axis=0), name=NAME)


def _member_logits(
    model: keras.Model, member: int, batch: dict[str, Any], training: bool
) -> tf.Tensor:
    table = tf.convert_to_tensor(batch["table"])
    if "pictures" in batch:
        embedded = model.get_layer(f"embedding_{member}")(batch["pictures"], training=training)
    else:
        embedded = tf.zeros((*table.shape[:2], EMBEDDING))
    return model.get_layer(f"unet_{member}")([table, embedded], training=training)


def _logits(model: keras.Model, batch: dict[str, Floats]) -> tf.Tensor:
    if "pictures" in batch:
        return model([batch["table"], batch["pictures"]])
    return tf.reduce_mean([_member_logits(model, m, batch, False) for m in range(MEMBERS)], axis=0)


def _loss(logits: Any, af: Any) -> tuple[tf.Tensor, tf.Tensor]:
    known = tf.cast(af >= 0, tf.float32)
    weight = known / (tf.reduce_sum(known) + 1e-6)
    # Allowing for wrong labels caps what one can cost, so the network need not memorise it.
    agreement = tf.sigmoid(logits * (2 * af - 1))
    losses = -tf.math.log(LABEL_NOISE + (1 - 2 * LABEL_NOISE) * agreement)
    right = tf.cast((logits > 0) == (af > 0), tf.float32)
    return tf.reduce_sum(losses * weight), tf.reduce_sum(right * weight)


def _draw(
    rng: Generator, pools: dict[str, list[Example]], shares: dict[str, float], count: int
) -> list[Example]:
    names = [name for name in shares if name in pools] or list(pools)
    weights = np.array([shares.get(name, 1) for name in names])
    chosen = rng.choice(names, count, p=weights / weights.sum())
    return [pools[name][rng.integers(len(pools[name]))] for name in chosen]


def _validation_sets(excerpts: list[corpus.Excerpt]) -> dict[str, dict[str, Floats]]:
    """Real, unaltered records by database, laid end to end with gaps that nothing sees across."""
    examples: dict[str, list[Example]] = {}
    for item in excerpts:
        if item.wave is not None:
            beats = detect(item.wave)
            af = np.full(len(beats), int(item.kind == "af"))
            if item.af is not None and item.beats_s is not None:
                af = item.af[np.searchsorted(item.beats_s[:-1], beats.times_s)]
            name = item.database + ("" if item.kind else "_wave")
        else:
            assert item.beats_s is not None and item.af is not None
            beats, af, name = Beats.from_times(item.beats_s), item.af, item.database
        # A long record lends evenly spread stretches, to keep validation quick.
        for start in range(0, len(beats) - 4, 4096):
            part = slice(start, start + (1024 if len(beats) > 20_000 else 4096))
            examples.setdefault(name, []).append(Example.of(beats[part], af[part]))
    return {name: _end_to_end(group) for name, group in examples.items()}


def _end_to_end(examples: list[Example]) -> dict[str, Floats]:
    def join(name: str, fill: float) -> Floats:
        parts = [getattr(example, name) for example in examples]
        gaps = [np.full((-len(p) % STRIDE + STRIDE, *p.shape[1:]), fill, p.dtype) for p in parts]
        joined = np.concatenate([item for pair in zip(parts, gaps, strict=True) for item in pair])
        return joined[None].astype(np.float32)

    pictures = {} if examples[0].pictures is None else {"pictures": join("pictures", 0)}
    return {"table": join("table", 0), "af": join("af", -1), **pictures}


def _validate(model: keras.Model, sets: dict[str, dict[str, Floats]]) -> dict[str, float]:
    scores, totals = {}, []
    for name, batch in sets.items():
        logits, af = _logits(model, batch), batch["af"]
        totals.append([float(value) for value in _loss(logits, af)])
        scores[f"{name}_loss"] = totals[-1][0]
        for measure, label in (("sensitivity", 1), ("specificity", 0)):
            if np.sum(af == label) >= 100:
                scores[f"{name}_{measure}"] = np.mean((logits.numpy() > 0)[af == label] == label)
    loss, accuracy = np.mean(totals, axis=0)
    return {"val_loss": loss, "val_accuracy": accuracy, **scores}


def _batches(
    rng: Generator, mixer: Mixer, pools: dict[str, list[Example]]
) -> list[dict[str, Floats]]:
    waveforms = [
        stack(rng, _draw(rng, pools, shares, count), beats)
        for beats, count, _, shares in WAVEFORM_BATCHES
    ]
    times = [
        stack(rng, [times_example(rng, mixer.rhythms, beats) for _ in range(count)], beats)
        for beats, count, _ in TIMES_BATCHES
    ]
    return waveforms + times


def train(
    excerpts: list[corpus.Excerpt], folder: Path, seed: int, steps: int | None = None
) -> None:
    steps = steps or STEPS
    rng = fitting.seed_everything(seed)
    mixer = Mixer(excerpts)
    pools = waveform_pools(rng, mixer, min(1, steps / 4000))
    sets = _validation_sets([e for e in excerpts if e.validates and e.database != "noise"])
    model = build()
    weights = [row[2] for row in (*WAVEFORM_BATCHES, *TIMES_BATCHES)] * MEMBERS

    def next_batch() -> list[list[dict[str, Floats]]]:
        return [_batches(rng, mixer, pools) for _ in range(MEMBERS)]

    def loss_of(members: list[list[dict[str, tf.Tensor]]]) -> tuple[tf.Tensor, tf.Tensor]:
        """Each member learns alone, from batches of its own, so that their errors differ."""
        results = tf.stack(
            [
                _loss(_member_logits(model, member, batch, True), batch["af"])
                for member, batches in enumerate(members)
                for batch in batches
            ]
        )
        loss, accuracy = tf.unstack(tf.linalg.matvec(results, weights, transpose_a=True))
        return loss / sum(weights), accuracy / sum(weights)

    history = fitting.fit(model, loss_of, next_batch, lambda: _validate(model, sets), steps, 2e-3)
    card = {
        "purpose": "Gives each beat an AF probability from its rhythm and atrial activity.",
        "labels": "The databases' own. nsr2db is taken as free of AF; svdb's rhythm is "
        "model-labelled from its beat annotations. Recombined and "
        "simulated ECG is used to fit, never to validate.",
        "beat_finder_sha256": read_card(beat_finder.NAME)["sha256"],
    }
    fitting.save(model, folder, card | fitting.provenance(excerpts, seed, steps, history))
