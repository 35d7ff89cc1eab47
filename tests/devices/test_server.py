import http.client
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
import requests

from afcore.io.samples import simulate
from tests.support import (
    board,
    command,
    ecg,
    free_port,
    half_a_head,
    is_closed,
    serving,
    wait_until,
)


@pytest.fixture(scope="module")
def server():
    port = free_port()
    with (
        board() as (address, asked),
        serving(command("serve", "--port", port, "--alert", address), port) as process,
    ):
        yield port, asked, process


def post(server, **options):
    return requests.post(f"http://127.0.0.1:{server[0]}/predict", timeout=60, **options)


def test_status_on_loopback_only(server):
    assert requests.get(f"http://127.0.0.1:{server[0]}/status", timeout=30).json() == {
        "status": "running"
    }
    assert {
        c.laddr.ip for c in psutil.Process(server[2].pid).net_connections() if c.status == "LISTEN"
    } == {"127.0.0.1"}


@pytest.mark.parametrize(
    ("values", "prediction", "route"),
    [
        (ecg("af", 30), "Atrial Fibrillation Detected", "DETECT"),
        (ecg("sinus", 30), "Normal Rhythm", "UNDETECTED"),
        (0 * ecg(), "Inconclusive", "INCONCLUSIVE"),
    ],
    ids=["af", "sinus", "flat"],
)
def test_existing_clients_get_their_answer_and_the_board_its_call(
    server, values, prediction, route
):
    answer = post(server, json={"label": "ignored", "signal": values.tolist()}).json()
    assert (answer["prediction"], answer["esp32_status"]) == (prediction, route)
    assert re.fullmatch(r"\d+\.\d\d%", answer["score"])
    assert (float(answer["score"][:-1]) > 50) == (route == "DETECT")
    wait_until(lambda: server[1][-1:] == [f"/{route}"])


@pytest.mark.parametrize(
    "body",
    [
        "",
        "{",
        "[1, 2]",
        '{"signal": []}',
        '{"signal": "abc"}',
        '{"signal": [1, "x"]}',
        '{"signal": [[1], [2]]}',
        '{"signal": [1, 2], "fs": -3}',
        '{"signal": [1, 2], "fs": {}}',
        "[" * 9999,
    ],
    ids=lambda body: body[:30],
)
def test_malformed_body_gets_400_and_a_sentence(server, body):
    answer = post(server, data=body)
    assert (answer.status_code, answer.json()["error"][-1]) == (400, ".")


def test_oversized_body_gets_413(server):
    connection = http.client.HTTPConnection("127.0.0.1", server[0], timeout=30)
    connection.request("POST", "/predict", headers={"Content-Length": str(10**10)})
    assert connection.getresponse().status == 413
    connection.close()
    assert "32 MB" in post(server, data=(b" " * 2**20 for _ in range(33))).json()["error"]


def test_twenty_clients_each_get_their_own_answer(server):
    def ask(client):
        values = simulate([("af" if client % 2 else "sinus", 20 + client)], client, fs=300)
        analysis = post(server, json={"signal": values.tolist(), "fs": 300}).json()["analysis"]
        return analysis["duration_s"], analysis["verdict"]

    with ThreadPoolExecutor(20) as pool:
        assert list(pool.map(ask, range(20))) == [
            (20 + c, "af" if c % 2 else "no_af") for c in range(20)
        ]


def test_a_finding_keeps_the_old_words_but_never_lights_green(server):
    answer = post(server, json={"signal": simulate([("sinus", 30)], bpm=35).tolist()}).json()
    assert (answer["prediction"], answer["esp32_status"]) == ("Normal Rhythm", "UNDETECTED")
    assert [finding["kind"] for finding in answer["analysis"]["findings"]] == ["slow"]
    wait_until(lambda: server[1][-1:] == ["/INCONCLUSIVE"])


@pytest.fixture
def tight_server():
    """With small limits, so that a few clients reach them."""
    port = free_port()
    code = (
        "from afcore.devices import admission as a, patience as p; "
        "a.MAX_REQUESTS, p.STALL_S = 2, 6;"
        "from afcore.cli import main; main()"
    )
    with serving([sys.executable, "-c", code, "serve", "--port", str(port)], port) as process:
        yield port, None, process


def stalled_upload(port):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request("POST", "/predict", b"{", {"Content-Length": "1000"})
    return connection


def test_a_full_server_answers_503_and_waits_for_no_half_request(tight_server):
    body, port = {"signal": ecg().tolist()}, tight_server[0]
    stalled, headless = [stalled_upload(port) for _ in range(2)], half_a_head(port)
    assert requests.get(f"http://127.0.0.1:{port}/status", timeout=60).ok
    busy = post(tight_server, json=body)
    assert (busy.status_code, busy.headers["Retry-After"]) == (503, "2")
    assert [connection.getresponse().status for connection in stalled] == [408, 408]
    assert is_closed(headless)
    assert post(tight_server, json=body).status_code == 200


def test_a_stalled_body_does_not_outlast_sigterm(tight_server):
    port, _, process = tight_server
    stalled = stalled_upload(port)
    assert requests.get(f"http://127.0.0.1:{port}/status", timeout=60).ok
    process.terminate()
    with suppress(http.client.RemoteDisconnected):
        assert stalled.getresponse().status == 503  # and not the 408 that would come later
    assert process.wait(30) is not None
