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


@pytest.mark.parametrize(
    ("named", "key"),
    [
        ("ptb-xl/1.0.3", "ptb-xl"),
        ("ptb-xl 1.0.1", "ptb-xl@1.0.1"),
        (
            "https://physionet.org/content/icentia11k-continuous-ecg/1.0/#files",
            "icentia11k-continuous-ecg@1.0",
        ),
        ("www.physionet.org/files/mitdb/1.0.0/", "mitdb"),
        ("https://physionet.org/content/afdb/", "afdb"),
    ],
)
def test_a_database_is_named_with_its_version_or_by_its_address(named, key):
    assert physionet.key_of(named) == key


@pytest.mark.parametrize("named", ["incartdb", "../x/1.0", "x/../1.0", "http://127.0.0.1:1/x/1.0"])
def test_a_name_that_is_no_database_is_refused(named):
    with pytest.raises(AfcoreError, match=r"with its version|AFCORE_PHYSIONET_URL"):
        physionet.key_of(named)


def test_lists_in_folders_are_followed_and_no_name_leaves_the_cache(tmp_path, monkeypatch, cli):
    top = tmp_path / "mirror/other/2.1"
    write_record(top / "p00/p1", "r", {"II": ecg()})
    strange = ["../up", "/root", "a/../../b", "C:\\x", "nul", ".hidden", "../"]
    for folder, lines in (("", ["p00/", *strange]), ("p00", ["p1/"]), ("p00/p1", ["r", *strange])):
        (top / folder / "RECORDS").write_text("\r\n".join(lines))
    with physionet_mirror(tmp_path / "mirror") as (address, asked):
        monkeypatch.setenv("AFCORE_PHYSIONET_URL", address)
        assert cli("download", f"{address}/other/2.1/")[0] == 0
        assert cli("download", "other/2.1", "p00/../../x", "../")[0] == 2
    assert physionet.known_records("other@2.1") == ["p00/p1/r"]
    assert physionet.is_whole("other@2.1", "p00/p1/r") and not any(".." in path for path in asked)
    assert physionet.known_databases()[-1] == "other@2.1"


def test_thousands_of_folders_are_listed_one_at_a_time(tmp_path, monkeypatch):
    def answer(path):
        is_top = path.endswith("1.0/RECORDS")
        return 200, " ".join(f"p{n:05}/" for n in range(11_000)).encode() if is_top else b"a b"

    with loopback_server(answer) as (address, asked):
        monkeypatch.setenv("AFCORE_PHYSIONET_URL", address)
        physionet.fetch_records("big@1.0")
        physionet.fetch_records("big@1.0", "p00001/")
    assert physionet.known_records("big@1.0")[:4] == ["p00000/", "p00001/a", "p00001/b", "p00002/"]
    assert len(asked) == 2


def test_a_database_behind_a_login_is_named_so(monkeypatch, cli):
    with loopback_server(lambda path: (403, b"<html>")) as (address, _):
        monkeypatch.setenv("AFCORE_PHYSIONET_URL", address)
        assert "a login is needed" in cli("download", "mimiciv/3.1")[2]


def test_a_record_comes_with_its_segments(tmp_path, monkeypatch):
    for name in ("r_1", "r_2"):
        write_record(tmp_path / "mirror/other", name, {"II": ecg()})
    (tmp_path / "mirror/other/r.hea").write_text("r/2 1 250 20000\nr_1 10000\nr_2 10000\n")
    with physionet_mirror(tmp_path / "mirror") as (address, _):
        monkeypatch.setenv("AFCORE_PHYSIONET_URL", address)
        assert afcore.read(physionet.download("other@1.0.0", "r")).duration_s == 80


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
