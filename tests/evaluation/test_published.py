"""`download` and then `evaluate`, on stand-ins that are laid out as PhysioNet's databases are."""

import hashlib
import json

import numpy as np
import pytest
import scipy.io
import wfdb

import afcore
from afcore.evaluation import runner
from afcore.io import physionet
from afcore.io.samples import simulate
from tests.support import FS, ecg, physionet_mirror, write_record


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    (folder := tmp_path / "mirror").mkdir()
    with physionet_mirror(folder) as (address, asked):
        monkeypatch.setenv("AFCORE_PHYSIONET_URL", address)
        yield folder, asked


def list_sums(top):
    files = [path for path in top.rglob("*") if path.is_file()]
    lines = [f"{hashlib.sha256(p.read_bytes()).hexdigest()} {p.relative_to(top)}\n" for p in files]
    (top / "SHA256SUMS.txt").write_text("".join(lines))


def write_labelled(folder, name, values, marks=(), until_s=np.inf, comments=None):
    """With afcore's own beats up to `until_s`, and `marks` of (seconds, note)."""
    write_record(folder, name, {"II": values}, comments=comments)
    beats_s = afcore.analyze(values, fs=FS).beat_times_s
    rows = sorted(
        [(s, "N", "") for s in beats_s[beats_s < until_s]] + [(s, "+", n) for s, n in marks]
    )
    times_s, symbols, notes = map(list, zip(*rows, strict=True))
    samples = (FS * np.array(times_s)).astype(int)
    wfdb.wrann(name, "atr", samples, symbols, aux_note=notes, write_dir=str(folder))


def write_matlab(folder, name, values, more=""):
    folder.mkdir(parents=True, exist_ok=True)
    counts = (1000 * values).astype(np.int16)
    scipy.io.savemat(folder / f"{name}.mat", {"val": counts[None]}, format="4")
    signal = f"{name}.mat 16+24 1000/mV 16 0 {counts[0]} 0 0 ECG"
    (folder / f"{name}.hea").write_text(f"{name} 1 {FS} {len(counts)}\n{signal}\n{more}")


def scored(folder):
    (result,) = runner.evaluate(folder, "rhythm-unet")["sets"].values()
    return result, " ".join(result.get("left_out", ()))


def af_then_sinus():
    return simulate([("af", 45), ("sinus", 45)], seed=3)


def test_nothing_after_the_last_annotation_is_scored(tmp_path):
    write_labelled(tmp_path / "ltafdb", "00", af_then_sinus(), [(0, "(AFIB")], until_s=35)
    result, left_out = scored(tmp_path)
    assert result["counts"]["peaks_found"] - result["counts"]["peaks_true"] < 10
    assert result["metrics"]["duration_sensitivity"] > 0.95
    assert result["counts"].get("label_none_N", 0) < 10
    assert " s in 1 record: No rhythm label" in left_out


def test_cpsc_counts_its_unmarked_time_and_its_patients(mirror, cli):
    top, paroxysmal = mirror[0] / "cpsc2021/1.0.0", ["paroxysmal atrial fibrillation"]
    late = simulate([("sinus", 45), ("af", 45)], seed=3)
    write_labelled(top / "Training_set_I", "data_0_1", ecg(), comments=["non atrial fibrillation"])
    for name in ("data_54_1", "data_54_2"):
        write_labelled(top / "Training_set_II", name, late, [(45, "(AFIB")], comments=paroxysmal)
    names = [path.relative_to(top).with_suffix("").as_posix() for path in top.rglob("*.hea")]
    (top / "RECORDS").write_text("\n".join(names))
    assert cli("download", "cpsc2021")[0] == 0
    result, left_out = scored(physionet.database_folder("cpsc2021"))
    assert (result["records"], result["patients"], left_out) == (3, 2, "")
    assert result["counts"]["tn"] > 130 and result["metrics"]["f1"] > 0.9


def test_a_bracket_ends_a_rhythm_in_icentia(tmp_path):
    for name in ("p00007_s00", "p00007_s01"):
        place = tmp_path / "icentia/p00/p00007"
        write_labelled(place, name, af_then_sinus(), [(0, "(AFIB"), (45, ")")])
    result, left_out = scored(tmp_path)
    assert (result["patients"], result["metrics"]["recall"] > 0.9) == (1, True)
    assert left_out.startswith("1 min 30 s in 2 records")


def test_the_excerpts_in_a_whole_mitdb_are_no_new_patients(tmp_path):
    write_record(tmp_path / "mitdb", "108", {"II": ecg()}, rhythms=[(0, "N")])
    for number in range(108, 112):
        write_record(tmp_path / "mitdb/x_mitdb", f"x_{number}", {"II": ecg()}, rhythms=[(0, "N")])
    result, left_out = scored(tmp_path)
    assert result["records"] == 1 and left_out.startswith("4 records (x_108, x_109, x_110…): An ex")


def test_a_malformed_header_of_chapman_costs_only_its_record(mirror, cli):
    top = mirror[0] / "ecg-arrhythmia/1.0.0"
    place = top / "WFDBRecords/01/019"
    for name in ("JS01051", "JS01052", "JS01053"):
        write_matlab(place, name, ecg("af", 10), "#Dx: 164889003\n" * (name != "JS01053"))
    header = place / "JS01052.hea"
    header.write_text(header.read_text().replace("2500\nJS01052.mat 16+24 1", "25"))
    (top / "RECORDS").write_text("WFDBRecords/01/019/\n")
    (place / "RECORDS").write_text("JS01051\nJS01052\nJS01053\n")
    cli("download", "ecg-arrhythmia/1.0.0")
    assert len(physionet.cached_records("ecg-arrhythmia@1.0.0")) == 2
    result, left_out = scored(top)
    assert result["records"] == 1 and "JS01052.hea is not a valid" in left_out
    assert "JS01053: Its header gives no diagnosis" in left_out


def test_a_few_strips_of_the_2017_challenge_are_scored_by_its_table(mirror, cli):
    top, names = mirror[0] / "challenge-2017/1.0.0", [f"A00/A{n:05}" for n in range(1, 10)]
    for name, rhythm in (("A00001", "sinus"), ("A00002", "af")):
        write_matlab(top / "training/A00", name, ecg(rhythm, 30))
    (top / "training/RECORDS").write_text("\n".join(names))
    rows = [f"{name},{'A' if name.endswith('2') else 'N'}\n" for name in names]
    (top / "training/REFERENCE-v3.csv").write_text("".join(rows))
    list_sums(top)
    assert cli("download", "challenge-2017", "A00001", "training/A00/A00002")[0] == 0
    status, output, errors = cli(
        "evaluate", "--data", physionet.database_folder("mitdb").parent, "--json"
    )
    row = json.loads(output)
    assert (status, row["set"], row["tp"], row["tn"]) == (0, "challenge-2017", 1, 1)
    assert "7 records (A00003, A00004, A00005…): Labelled, but not in the folder" in errors
    assert sum("SHA256SUMS" in path for path in mirror[1]) == 1


def test_ptb_xl_lists_both_rates_and_scores_each_ecg_once(mirror, cli):
    top = mirror[0] / "ptb-xl/1.0.3"
    low, high = (
        "\n".join(f"records{fs}/{n // 1000:02}000/{n:05}_{end}" for n in range(1, 21_800))
        for fs, end in ((100, "lr"), (500, "hr"))
    )
    write_record(top / "records100/00000", "00001_lr", {"II": ecg("af", 10)})
    write_record(top / "records500/00000", "00001_hr", {"II": ecg("af", 10)})
    (top / "RECORDS").write_text(low + high)  # as published, without a line break between them
    row = "1,15709.0,\"{'AFIB': 0.0}\",records100/00000/00001_lr"
    (top / "ptbxl_database.csv").write_text(f"ecg_id,patient_id,scp_codes,filename_lr\n{row}\n")
    assert cli("download", "ptb-xl", "00001_lr", "00001_hr")[0] == 0
    assert len(physionet.known_records("ptb-xl")) == 43_598
    result, left_out = scored(physionet.database_folder("ptb-xl"))
    assert [row["path"] for row in result["worst_records"]] == ["ptb-xl/records500/00000/00001_hr"]
    assert (
        left_out.startswith("00001_lr: A second copy") and "no independent test" in result["note"]
    )


def test_shdb_af_groups_its_subjects_and_names_its_unlabelled_records(mirror, cli):
    top = mirror[0] / "shdb-af/1.0.1"
    for name, rhythms in (("001", [(0, "N")]), ("002", [(0, "N")]), ("003", [])):
        write_record(top, name, {"ECG1": ecg()}, rhythms=rhythms)
    (top / "RECORDS.txt").write_text("001\n002\n003\n")
    (top / "AdditionalData.csv").write_text("Subject_ID,Data_ID\n77,001\n77,002\n78,003\n")
    assert cli("download", "shdb-af")[0] == 0
    result, left_out = scored(physionet.database_folder("shdb-af"))
    assert (result["records"], result["patients"]) == (2, 1)
    assert left_out.startswith("003: No reference annotations")
