"""The training loop, the ONNX export and the card that every network shares."""

import io
import json
import shutil
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import keras
import numpy as np
import tensorflow as tf
from rich.progress import Progress

from afcore.base.files import file_digest, write_atomically
from afcore.ecg import signal_unet
from afcore.ecg.networks import LEARNED_FROM, NETWORK_FILE, read_card, write_card
from afcore.training import USES_BFLOAT16
from afcore.training.data import corpus
from afcore.training.muon import Muon

KERAS_FILE = "model.keras"
CHECKPOINTS = "checkpoints"
START_FILE = "start.keras"  # among the checkpoints: weights to go on from, for a warm start
WARM_RATE = 0.5  # of the learning rate of a start from scratch
LABEL_NOISE = 0.005
History = list[dict[str, float]]


def seed_everything(seed: int) -> np.random.Generator:
    keras.utils.set_random_seed(seed)
    tf.config.experimental.enable_op_determinism()
    return np.random.default_rng(seed)


@contextmanager
def half_precision() -> Iterator[None]:
    """Layers built inside compute in bfloat16, where the processor makes that faster."""
    keras.config.set_dtype_policy("mixed_bfloat16" if USES_BFLOAT16 else "float32")
    try:
        yield
    finally:
        keras.config.set_dtype_policy("float32")


def in_full_precision(model: keras.Model, build: Callable[[], keras.Model]) -> keras.Model:
    """A float32 copy of a model that was built in half precision."""
    copy = build()
    copy.set_weights(model.get_weights())
    return copy


def learned_from() -> dict[str, str]:
    """The part of a card that names the weights whose output a network was trained on."""
    return {LEARNED_FROM: read_card(signal_unet.NAME)["sha256"]}


def bounded_losses(logits: Any, labels: Any) -> tf.Tensor:
    """Each column's mean cross-entropy over the (batch, rows) labels that are 0 or 1, not -1."""
    known = tf.cast(labels >= 0, tf.float32)
    # Allowing for wrong labels caps what one can cost, so the network need not memorise it.
    agreement = tf.sigmoid(logits * (2 * labels - 1))
    losses = -tf.math.log(LABEL_NOISE + (1 - 2 * LABEL_NOISE) * agreement)
    return tf.reduce_sum(losses * known, (0, 1)) / (tf.reduce_sum(known, (0, 1)) + 1)


class Checkpoints:
    """The weights, the optimiser's state and the history after the last finished round."""

    def __init__(self, folder: Path, variables: list[keras.Variable]) -> None:
        self._path, self._variables = folder / CHECKPOINTS / "latest.npz", variables

    def restore(self) -> History:
        """Set the variables to their saved values, and return the history so far."""
        if not self._path.exists():
            return []
        with np.load(self._path) as saved:
            for index, variable in enumerate(self._variables):
                variable.assign(saved[f"arr_{index}"])
            return json.loads(str(saved["history"]))

    def save(self, history: History) -> None:
        buffer = io.BytesIO()
        np.savez(buffer, *(v.numpy() for v in self._variables), history=json.dumps(history))
        self._path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(self._path, buffer.getvalue())


def _optimizer(steps: int, learning_rate: float) -> keras.optimizers.Optimizer:
    warmup = max(1, steps // 50)
    schedule = keras.optimizers.schedules.CosineDecay(
        1e-5, max(1, steps - warmup), alpha=0.005, warmup_target=learning_rate, warmup_steps=warmup
    )
    return Muon(schedule, weight_decay=0.05, global_clipnorm=1.0)


def fit(
    model: keras.Model,
    loss_of: Callable[[Any], tuple[tf.Tensor, tf.Tensor]],
    next_batch: Callable[[np.random.Generator], Any],
    validate: Callable[[], dict[str, float]],
    folder: Path,
    seed: int,
    steps: int,
    learning_rate: float = 2e-3,
    rounds: int = 12,
) -> History:
    """Train, from the last checkpoint in `folder` if there is one, and return the history.

    `loss_of` gives a batch's loss and accuracy. Each round draws its batches from a seed of its
    own, so a run that was interrupted meets the same ones.
    """
    if (start := folder / CHECKPOINTS / START_FILE).exists():
        model.load_weights(start)
        learning_rate *= WARM_RATE
    optimizer = _optimizer(steps, learning_rate)
    optimizer.build(model.trainable_variables)
    checkpoints = Checkpoints(folder, [*model.variables, *optimizer.variables])
    history = checkpoints.restore()

    @tf.function(autograph=False)
    def step(batch: Any) -> tuple[tf.Tensor, tf.Tensor]:
        with tf.GradientTape() as tape:
            loss, accuracy = loss_of(batch)
        optimizer.apply(tape.gradient(loss, model.trainable_variables), model.trainable_variables)
        return loss, accuracy

    with Progress() as progress:
        task = progress.add_task(f"Training {model.name}", total=steps)
        for numbers in np.array_split(np.arange(steps), min(rounds, steps))[len(history) :]:
            rng, results = np.random.default_rng([seed, len(history)]), []
            for number in numbers:
                results.append([float(value) for value in step(next_batch(rng))])
                progress.update(task, completed=number + 1)
            loss, accuracy = np.mean(results, axis=0)
            scores = {"step": numbers[-1] + 1, "loss": loss, "accuracy": accuracy} | validate()
            history.append({name: round(float(value), 4) for name, value in scores.items()})
            checkpoints.save(history)
            line = ", ".join(f"{name} {value:g}" for name, value in history[-1].items())
            progress.console.print(line, soft_wrap=True)
    return history


def _call_for_export(layer: keras.Layer, *arguments: Any, **options: Any) -> Any:
    """Keras upsamples by repeating, which ONNX Runtime can only do in a slow memory layout."""
    if not isinstance(layer, keras.layers.UpSampling2D):
        return layer(*arguments, **options)
    return keras.layers.Lambda(
        lambda x: tf.image.resize(x, tf.shape(x)[1:3] * (1, 2), "nearest"),
        lambda shape: (*shape[:2], None, shape[3]),
    )(*arguments)


def _with_fixed_scales(graph: Any) -> None:
    """Its fast layout also needs each Resize to state its factor, not the size that results."""
    from onnx import helper, numpy_helper

    graph.initializer.append(numpy_helper.from_array(np.array([1, 1, 1, 2], "f"), "doubling"))
    for node in (node for node in graph.node if node.op_type == "Resize"):
        plain = {"coordinate_transformation_mode": "asymmetric", "nearest_mode": "floor"}
        inputs = [node.input[0], "", "doubling"]
        node.CopyFrom(helper.make_node("Resize", inputs, node.output, node.name, **plain))
    needed = {output.name for output in graph.output}
    for node in reversed(list(graph.node)):  # those that only computed the sizes are now idle
        if needed.isdisjoint(node.output):
            graph.node.remove(node)
        else:
            needed.update(node.input)
    for constant in [constant for constant in graph.initializer if constant.name not in needed]:
        graph.initializer.remove(constant)


def export(model: keras.Model, path: Path) -> None:
    """Write ONNX with every size that the model leaves open still open."""
    import onnx
    import tf2onnx

    if any(isinstance(layer, keras.layers.UpSampling2D) for layer in model.layers):
        model = keras.models.clone_model(
            model, clone_function=lambda layer: layer, call_function=_call_for_export
        )
    signature = [tf.TensorSpec(item.shape, tf.float32, item.name) for item in model.inputs]

    @tf.function(input_signature=signature, autograph=False)
    def run(*inputs: tf.Tensor) -> Any:
        return model(inputs[0] if len(inputs) == 1 else list(inputs), training=False)

    with warnings.catch_warnings(action="ignore"):
        graph, _ = tf2onnx.convert.from_function(run, input_signature=signature, opset=17)
    _with_fixed_scales(graph.graph)
    onnx.save(graph, path)


def provenance(
    excerpts: list[corpus.Excerpt], seed: int, steps: int, history: History
) -> dict[str, Any]:
    """The part of a card that says how to train the network again."""
    patients = corpus.describe([e for e in excerpts if e.database != "noise"])
    return {"seed": seed, "steps": steps, "patients": patients, "history": history}


def save(model: keras.Model, folder: Path, card: dict[str, Any]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    # A copy carries no optimiser state, which would triple the file.
    bare = keras.Model(model.input, model.output, name=model.name)
    bare.save(folder / KERAS_FILE)
    export(bare, folder / NETWORK_FILE)
    measured = {"parameters": model.count_params(), "sha256": file_digest(folder / NETWORK_FILE)}
    if (start := folder / CHECKPOINTS / START_FILE).exists():
        measured["started_from_sha256"] = file_digest(start)
    write_card(folder, measured | card)
    shutil.rmtree(folder / CHECKPOINTS, ignore_errors=True)
