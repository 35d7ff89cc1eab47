"""The HTTP route under load, on loopback; and the memory that reading text takes."""

import json
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import requests

from afcore.io.samples import simulate
from benchmarks.speed import AFCORE, process

CLIENTS = 200
USUAL_S = 3600  # of a usual file, at 250 Hz


def _status_s(address: str) -> float:
    began = time.perf_counter()
    requests.get(f"{address}/status", timeout=60).raise_for_status()
    return time.perf_counter() - began


def _body(rhythm: str, minutes: int) -> bytes:
    values = np.tile(simulate([(rhythm, 60)]).round(3), minutes)
    return json.dumps({"signal": values.tolist()}).encode()


def crowd(data: Path, scratch: Path) -> dict[str, float]:
    """CLIENTS at once, each with a simulated hour (6.5 MB) of sinus rhythm or of AF."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address, bodies = f"http://127.0.0.1:{port}", [_body("sinus", 60), _body("af", 60)]

    def outcome(number: int) -> str:
        answer = requests.post(f"{address}/predict", bodies[number % 2], timeout=300)
        if answer.status_code == 503 and "Retry-After" in answer.headers:
            return "busy"
        is_right = answer.json()["analysis"]["verdict"] == ("no_af", "af")[number % 2]
        return "right" if is_right else "wrong"

    with subprocess.Popen(
        [*AFCORE, "serve", "--port", str(port)], stdout=subprocess.PIPE
    ) as server:
        try:
            assert server.stdout and server.stdout.readline()
            _status_s(address)  # waits until it answers
            waits_s = []
            with ThreadPoolExecutor(CLIENTS) as pool:
                calls = [pool.submit(outcome, number) for number in range(CLIENTS)]
                while not all(call.done() for call in calls):
                    waits_s.append(_status_s(address))
                    time.sleep(0.1)
            facts = Path(f"/proc/{server.pid}/status").read_text("ascii")
        finally:
            server.kill()
    outcomes = [call.result() for call in calls]
    return {f"crowd_{name}": outcomes.count(name) for name in ("right", "busy", "wrong")} | {
        "crowd_mb": int(facts.split("VmHWM:")[1].split()[0]) / 1024,
        "crowd_status_s": max(waits_s),
    }


def text_memory(data: Path, scratch: Path) -> dict[str, float]:
    """What ten simulated hours take beyond ten seconds, as a multiple of the file's size."""
    counts = np.round(400 + 200 * simulate([("sinus", 10)])).astype(int).tolist()
    forms = {
        "jsonl": '{{"time_ms": {}, "ecg": {}}}\n',
        "logger": "ms:{},ecg:{},lead_off:0\n",
        "csv": "{},{}\n",
        "bare": "{1}\n",
    }
    code = "import sys, afcore; afcore.read(sys.argv[1], fs=250)"
    reading, ratios = [sys.executable, "-c", code], {}
    for name, form in forms.items():
        megabytes = []
        for repeats in (1, USUAL_S):
            with (path := scratch / name).open("w") as file:
                for at in range(0, repeats * len(counts), len(counts)):
                    file.write("".join(form.format(4 * i, v) for i, v in enumerate(counts, at)))
            megabytes.append(process(*reading, path).mb)
        ratios[f"{name}_memory"] = (megabytes[1] - megabytes[0]) / (path.stat().st_size / 1024**2)
    return ratios
