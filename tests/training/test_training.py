import json
from importlib import import_module

import numpy as np
import pytest
from scipy.signal import lfilter

from afcore.base.files import file_digest
from afcore.base.locations import ROOT
from afcore.commands.models import DEFAULT_PATH, FORMER_NAMES, TRAINABLE
from afcore.detectors import weight_digests
from afcore.ecg.networks import (
    LEARNED_FROM,
    PRODUCT_NETWORKS,
    SUCCESSORS,
    network_path,
    open_session,
    read_card,
)
from afcore.training.reference_methods.board_header import header_text
from tests.support import SHARED, analysed, ecg, needs_shared

keras = pytest.importorskip("keras", reason="needs TensorFlow")
corpus, dash_dbn, mixer, fitting, run, calibration = (
    import_module(f"afcore.training.{name}")
    for name in (
        "data.corpus",
        "reference_methods.dash_dbn",
        "augmentation.mixer",
        "fitting",
        "run",
        "networks.calibration",
    )
)
NETWORKS = [name for name in TRAINABLE if name != "dash"]


def assert_export_agrees(folder):
    model, session = (
        keras.saving.load_model(folder / "model.keras"),
        open_session(folder / "model.onnx"),
    )
    rng = np.random.default_rng(0)
    inputs = [
        rng.random([2, *(size or 128 for size in item.shape[1:])], np.float32)
        for item in model.inputs
    ]
    exported = session.run(
        None, {slot.name: values for slot, values in zip(session.get_inputs(), inputs, strict=True)}
    )
    for ours, theirs in zip(
        exported, keras.tree.flatten(model(inputs if len(inputs) > 1 else inputs[0])), strict=True
    ):
        assert np.ptp(ours) > 0 or ours.max() in (0, 1)
        np.testing.assert_allclose(ours, theirs, atol=2e-4, rtol=1e-4)


@pytest.mark.parametrize("name", NETWORKS)
def test_shipped_export_agrees_with_keras_and_with_its_card(name):
    assert_export_agrees(ROOT / "models" / name)
    assert read_card(name)["sha256"] == file_digest(ROOT / "models" / name / "model.onnx")


@pytest.mark.parametrize("name", PRODUCT_NETWORKS[1:])
def test_each_network_learned_from_the_shipped_signal_unet(name):
    assert read_card(name)[LEARNED_FROM] == read_card("signal-unet")["sha256"]


def test_the_command_offers_the_networks_of_today_and_of_earlier_releases():
    assert (DEFAULT_PATH, set(FORMER_NAMES)) == (PRODUCT_NETWORKS, set(SUCCESSORS))


@pytest.mark.parametrize(
    ("name", "successor"), [("beat-finder", "signal-unet"), ("beat-labeller", "rhythm-unet")]
)
def test_a_former_name_trains_its_successor(name, successor, cli, monkeypatch, tmp_path):
    asked = []
    monkeypatch.setattr(run, "carry_out", lambda request, say: asked.append(request.names))
    status, output, _ = cli("train", name, "--data", tmp_path)
    assert (status, asked) == (0, [(successor,)])
    assert f"now part of {successor}" in output


def with_older_weights(models):
    """A user's own `rhythm-unet`, as an earlier release left it."""
    (folder := models / "rhythm-unet").mkdir(parents=True)
    (folder / "model.onnx").write_bytes(b"older weights")
    (folder / "card.json").write_text('{"format_version": 1, "beat_finder_sha256": "0"}')


def test_older_weights_are_left_unused_and_the_result_says_so(tmp_path):
    with_older_weights(tmp_path / ".models")
    analysis = analysed(ecg("af"))
    assert analysis.verdict == "af"
    assert any("rhythm-unet were trained for an earlier" in note for note in analysis.warnings)


def test_an_interrupted_fit_ends_with_the_same_weights(tmp_path):
    def fitted(folder, fails_in_round=None):
        fitting.seed_everything(0)
        model, rounds = keras.Sequential([keras.Input((16,)), keras.layers.Dense(16)]), []

        def validate():
            rounds.append(len(rounds) + 1)
            if rounds[-1] == fails_in_round:
                raise KeyboardInterrupt
            return {}

        def loss_of(batch):
            return (keras.ops.mean((model(batch) - batch) ** 2),) * 2

        fitting.fit(model, loss_of, lambda rng: rng.random((4, 16), "f"), validate, folder, 0, 6)
        return model.get_weights()[0], len(rounds)

    with pytest.raises(KeyboardInterrupt):
        fitted(tmp_path / "killed", fails_in_round=5)
    (resumed, rounds_left), (whole, _) = fitted(tmp_path / "killed"), fitted(tmp_path / "whole")
    assert rounds_left == 2
    assert np.array_equal(resumed, whole)


def test_the_blend_learns_to_ignore_an_opinion_that_knows_nothing():
    rng = np.random.default_rng(0)
    opinions, labels = rng.normal(0, 3, (5000, 9)), np.zeros((5000, 3))
    labels[:, 0] = rng.random(5000) < 1 / (1 + np.exp(-opinions[:, 0]))
    blend = calibration.fit_blend([(opinions, labels)], calibration.WITH_WAVEFORM, pull=0.01)
    weights = dict(zip(calibration.OPINIONS, blend[:, 0], strict=True))
    assert weights["unet_af"] > 0.8 > 0.1 > abs(weights["signal_unet_af"])


def test_the_sketch_carries_the_shipped_weights():
    weights = keras.saving.load_model(ROOT / "models/hrv-ann/model.keras").get_weights()
    assert (ROOT / "firmware/onboard/weights.h").read_text() == header_text(weights)


def test_yule_walker_recovers_a_known_process():
    noise = lfilter([1], [1, -1.2, 0.5], np.random.default_rng(0).standard_normal(100_000))
    assert dash_dbn.yule_walker(noise)[:4] == pytest.approx([1, -1.2, 0.5, 0], abs=0.02)


@pytest.fixture(scope="module")
def small_data(tmp_path_factory):
    """Links to a few real records of each kind."""
    data, train = tmp_path_factory.mktemp("train"), SHARED / "train"
    rows = (train / "cinc2017/REFERENCE-v3.csv").read_text().split()
    rows = [row for label in "ANO~" for row in [row for row in rows if row.endswith(label)][:25]]
    patterns = [f"cinc2017/{row[:6]}.*" for row in rows] + [
        "svdb/80*",
        "svdb/82*",
        "noise/*",
        "vfdb/422.*",
        "vitaldb/*_10*",
        "ltafdb-first-hour/01.*",
    ]
    strips = (train / "rdb/labels.csv").read_text().split()[::40]
    patterns += [f"rdb/{row.split(',')[0]}.*" for row in strips]
    for path in (path for pattern in patterns for path in train.glob(pattern)):
        (data / path.parent.name).mkdir(exist_ok=True)
        (data / path.parent.name / path.name).symlink_to(path)
    (data / "cinc2017/REFERENCE-v3.csv").write_text("\n".join(rows))
    (data / "rdb/labels.csv").write_text("\n".join(strips))
    return data


@pytest.fixture
def trained(small_data, cli, monkeypatch):
    monkeypatch.setenv("AFCORE_CACHE", str(small_data / "cache"))

    def train(name, out):
        status, _, errors = cli("train", name, "--data", small_data, "--steps", 2, "--out", out)
        assert status == 0, errors
        return out / name

    return train


def assert_usable(folder):
    assert read_card(folder.name) == json.loads((folder / "card.json").read_text())
    assert {"svdb", "vitaldb"} & set(read_card(folder.name)["patients"])
    if folder.name in NETWORKS:
        assert_export_agrees(folder)


@needs_shared
def test_train_all_resumes_and_replaces_no_weights_until_it_is_done(
    trained, cli, small_data, tmp_path, monkeypatch
):
    models, started, train = tmp_path / ".models", [], run._train
    with_older_weights(models)

    def killed_once(request, name):
        started.append(name)
        if started == ["signal-unet", "beat-judge"]:
            raise KeyboardInterrupt
        train(request, name)

    monkeypatch.setattr(run, "_train", killed_once)
    status, _, _ = cli("train", "all", "--data", small_data, "--steps", 2, "--out", models)
    assert (status, started) == (130, ["signal-unet", "beat-judge"])
    assert network_path("signal-unet").is_relative_to(ROOT)
    trained("all", models)
    assert started == ["signal-unet", "beat-judge", "beat-judge", "rhythm-unet"]
    for name in PRODUCT_NETWORKS:
        assert_usable(models / name)
    assert read_card("rhythm-unet")[LEARNED_FROM] == file_digest(models / "signal-unet/model.onnx")
    (older,) = models.glob("rhythm-unet-older-*/model.onnx")
    assert older.read_bytes() == b"older weights"
    assert not (models / run.UNFINISHED).exists()
    assert not any("earlier release" in note for note in analysed(ecg()).warnings)


@needs_shared
@pytest.mark.parametrize("name", [name for name in TRAINABLE if name not in PRODUCT_NETWORKS])
def test_training_gives_a_reference_method_that_analysis_can_use(name, trained, tmp_path):
    folder = trained(name, tmp_path / ".models")
    assert_usable(folder)
    assert (folder / "weights.h").exists() == (name == "hrv-ann")
    analysis = analysed(ecg(), detector=name)
    assert (analysis.refusal, analysis.readable.all()) == ("", True)
    assert len(analysis.af_probability) > 40
    assert np.all((analysis.af_probability >= 0) & (analysis.af_probability <= 1))
    if name in NETWORKS:
        assert weight_digests(name)[name] == file_digest(folder / "model.onnx")


@needs_shared
def test_a_warm_start_goes_on_from_the_weights_in_use(trained, cli, small_data, tmp_path):
    out = tmp_path / "warm"
    cli("train", "beat-judge", "--data", small_data, "--steps", 2, "--out", out, "--warm-start")
    shipped, warm = (
        keras.saving.load_model(folder / "beat-judge/model.keras").trainable_weights[0].numpy()
        for folder in (ROOT / "models", out)
    )
    assert np.corrcoef(shipped.ravel(), warm.ravel())[0, 1] > 0.99


@needs_shared
def test_the_same_seed_gives_the_same_weights(trained, tmp_path):
    first, second = (
        keras.saving.load_model(trained("rr-cnn", tmp_path / run) / "model.keras") for run in "ab"
    )
    assert all(
        np.array_equal(a, b) for a, b in zip(first.get_weights(), second.get_weights(), strict=True)
    )


@needs_shared
def test_no_patient_is_on_both_sides(small_data, monkeypatch):
    monkeypatch.setenv("AFCORE_CACHE", str(small_data / "cache"))
    excerpts = corpus.load_corpus(small_data, hold_out=["ltafdb"])
    fitted, held = (
        {e.patient for e in m.strips + m.holters}
        for m in (mixer.Mixer(excerpts), mixer.Mixer(excerpts, True))
    )
    assert len(fitted) > len(held) > 10
    assert not fitted & held
    assert "ltafdb/1" in held
