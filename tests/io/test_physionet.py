import hashlib

import pytest

import afcore
from afcore.base.errors import AfcoreError
from afcore.io import physionet
from tests.support import ecg, loopback_server, physionet_mirror, write_record


@pytest.fixture
def mirror_folder(tmp_path):
    for name in ("100", "101"):
        write_record(tmp_path / "mirror/mitdb", name, {"MLII": ecg()}, rhythms=[(0, "N")])
    (tmp_path / "mirror/mitdb/RECORDS").write_text("100\n101\n../escape\n")
    return tmp_path / "mirror"


def test_downloads_work_offline_afterwards(mirror_folder, monkeypatch, cli):
    with physionet_mirror(mirror_folder) as (address, _):
        monkeypatch.setenv("AFCORE_PHYSIONET_URL", address)
        assert cli("download", "mitdb")[0] == 0
        status, _, errors = cli("download", "mitdb", "999")
        assert (status, "no record '999'" in errors) == (2, True)
    assert physionet.known_records("mitdb") == ["100", "101"]
    assert afcore.read(physionet.download("mitdb", "101")).reference.rhythms == ("N",)
    with pytest.raises(AfcoreError, match="cannot be reached"):
        physionet.download("mitdb", "102")


def test_interrupted_download_shows_no_record(mirror_folder, monkeypatch):
    with physionet_mirror(mirror_folder, cut_short=["100.dat"]) as (address, _):
        monkeypatch.setenv("AFCORE_PHYSIONET_URL", address)
        with pytest.raises(AfcoreError, match="interrupted"):
            physionet.download("mitdb", "100")
    assert physionet.cached_records("mitdb") == []


def test_downloaded_header_cannot_name_other_places(monkeypatch):
    with loopback_server(lambda path: (200, b"r 1 250 9\n../../r.dat 16\n")) as (address, asked):
        monkeypatch.setenv("AFCORE_PHYSIONET_URL", address)
        with pytest.raises(AfcoreError, match="not a record's file name"):
            physionet.download("mitdb", "r")
    assert asked == ["/mitdb/1.0.0/SHA256SUMS.txt", "/mitdb/1.0.0/r.hea"]


def list_sums(folder):
    lines = [f"{hashlib.sha256(p.read_bytes()).hexdigest()} {p.name}\n" for p in folder.iterdir()]
    (folder / "SHA256SUMS.txt").write_text("".join(lines))


SPOILED = {
    "web page": lambda path: path.write_text("<!DOCTYPE html>" + "<p>Log in" * 10**5),
    "absent": lambda path: path.unlink(),
    "short": lambda path: path.write_bytes(path.read_bytes()[:5000]),
}


@pytest.mark.parametrize("with_sums", [True, False])
@pytest.mark.parametrize("fault", SPOILED)
def test_a_bad_record_is_never_kept_and_is_repaired(
    mirror_folder, monkeypatch, cli, fault, with_sums
):
    if with_sums:
        list_sums(mirror_folder / "mitdb")
    served, cached = mirror_folder / "mitdb/100.dat", physionet.database_folder("mitdb") / "100.dat"
    whole = served.read_bytes()
    with physionet_mirror(mirror_folder) as (address, _):
        monkeypatch.setenv("AFCORE_PHYSIONET_URL", address)
        SPOILED[fault](served)
        assert cli("download", "mitdb", "100")[0] == 2 and not physionet.cached_records("mitdb")
        served.write_bytes(whole)
        physionet.download("mitdb", "100")
        SPOILED[fault](cached)
        physionet.download("mitdb", "100")
    assert cached.read_bytes() == whole


def test_a_broken_transfer_goes_on_where_it_stopped(mirror_folder, monkeypatch):
    write_record(mirror_folder / "mitdb", "100", {"MLII": ecg(seconds=300)})
    list_sums(mirror_folder / "mitdb")
    with physionet_mirror(mirror_folder, ["100.dat"], ranges=True) as (address, asked):
        monkeypatch.setenv("AFCORE_PHYSIONET_URL", address)
        assert afcore.read(physionet.download("mitdb", "100")).duration_s == 300
    assert "/mitdb/1.0.0/100.dat bytes=73728-" in asked
