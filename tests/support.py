"""Signals, files, servers and processes that the tests set up."""

import json
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pypdfium2
import pytest
import wfdb

import afcore
from afcore.base import arrays
from afcore.ecg.leads import with_best_lead_first
from afcore.ecg.readability.quality import Cause, Quality
from afcore.io.reading import read_uploads
from afcore.io.samples import simulate
from afcore.presentation.figures import beat_figures, key_figures
from afcore.recording import Signal

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared" / "ecg"
needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="needs the recordings in ../shared/ecg"
)
FS = 250


@cache
def ecg(rhythm="sinus", seconds=40, fs=FS):
    """Simulated millivolts; read-only, since tests share them."""
    values = simulate([(rhythm, seconds)], seed=7, fs=fs)
    values.flags.writeable = False
    return values


def counts(rhythm="sinus", seconds=40, fs=FS):
    return np.round(400 + 200 * ecg(rhythm, seconds, fs)).astype(int)


@cache
def paroxysmal():
    """AF from 60 to 150 s and from 240 to 300 s."""
    return simulate([("sinus", 60), ("af", 90), ("sinus", 90), ("af", 60), ("sinus", 60)], seed=3)


def analysed(values, fs=FS, **options):
    return afcore.analyze(afcore.Recording.from_samples(values, fs), **options)


def samples_of(recording):
    """Of the lead that an analysis would use."""
    signal = with_best_lead_first(recording).signal
    return signal.read(0, signal.length)


def real(record, start_s, seconds):
    """Millivolts of a mitdb record, at 360 Hz."""
    path = str(SHARED / "test/mitdb" / record)
    return wfdb.rdrecord(path, 360 * start_s, 360 * (start_s + seconds)).p_signal[:, 0]


def write_record(folder, name, signals, fmt="16", rhythms=(), comments=None):
    """`signals` maps names to millivolts, and `rhythms` lists (seconds, name)."""
    folder.mkdir(parents=True, exist_ok=True)
    count = len(signals)
    wfdb.wrsamp(
        name,
        FS,
        ["mV"] * count,
        list(signals),
        np.column_stack(list(signals.values())),
        fmt=[fmt] * count,
        adc_gain=[200] * count,
        baseline=[0] * count,
        comments=comments,
        write_dir=str(folder),
    )
    if rhythms:
        at = np.array([seconds * FS for seconds, _ in rhythms])
        wfdb.wrann(
            name,
            "atr",
            at,
            ["+"] * len(at),
            aux_note=[f"({n}" for _, n in rhythms],
            write_dir=str(folder),
        )
    return folder / f"{name}.hea"


def write_json(path, values, **more):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"signal": np.round(values, 3).tolist()} | more))
    return path


def watch_export(values, date, result="Sinus Rhythm", symptoms="", name="Ada <b>Ö</b>"):
    """The text that a watch saves for a strip."""
    header = (
        f'Name,{name}\nRecorded Date,{date} +0100\nClassification,{result}\nSymptoms,"{symptoms}"\n'
        f"Sample Rate,{FS} hertz\n\n\nLead,Lead I\nUnit,µV\n\n"
    )
    return header + "".join(f"{1000 * value:.1f}\n" for value in values)


def command(*arguments):
    return [sys.executable, "-m", "afcore", *map(str, arguments)]


def wait_until(condition, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "the awaited state never came"
        time.sleep(0.03)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def half_a_head(port):
    connection = socket.create_connection(("127.0.0.1", port), 40)
    connection.sendall(b"POST /predict HTTP/1.1\r\nHost: local")
    return connection


def is_closed(connection):
    with connection:
        return connection.recv(1) == b""


@contextmanager
def running(arguments, **options):
    """A process that ends with the block: after a failure, Popen alone would wait for ever."""
    with subprocess.Popen(arguments, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def serving(arguments, port, **options):
    """A process of ours that listens on a loopback port."""
    with running(arguments, stdout=subprocess.DEVNULL, **options) as process:
        wait_until(lambda: process.poll() is not None or is_listening(port), 120)
        assert process.poll() is None
        yield process


@contextmanager
def loopback_server(answer, port=0):
    """`answer(path)` gives status, body and perhaps a claimed length. Yields URL and paths."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(f"{self.path} {self.headers['Range'] or ''}".strip())
            status, body, *claimed = answer(asked[-1])
            self.send_response(status)
            self.send_header("Content-Length", str(claimed[0] if claimed else len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def board():
    return loopback_server(lambda path: (200, b"ok"))


def physionet_mirror(folder, cut_short=(), ranges=False, port=0):
    """Serves folder/DATABASE/VERSION/FILE; version 1.0.0 may lie in folder/DATABASE itself.

    Files in `cut_short` break off.
    """

    def answer(request):
        path, _, start = request.lstrip("/").partition(" bytes=")
        places = (folder / path, folder / path.replace("/1.0.0/", "/"))
        if not (file := next((place for place in places if place.is_file()), None)):
            return 404, b""
        data = file.read_bytes()
        if start and ranges:
            return 206, data[int(start.rstrip("-")) :]
        return 200, data[: len(data) // 2] if file.name in cut_short else data, len(data)

    return loopback_server(answer, port)


def made_up(duration_s, af=(), unreadable=(), p=0.999, beats_s=None, waveform=True, **more):
    """An analysis without a model: a beat each second, and AF of probability `p` in `af`."""
    times_s = np.arange(0.5, duration_s) if beats_s is None else np.asarray(beats_s, float)
    leads = (Signal(FS, round(duration_s * FS), lambda a, b: np.zeros(b - a)),) * waveform
    recording = afcore.Recording("r", FS, "given", duration_s, leads)
    spans, lost = arrays.as_spans(af), arrays.as_spans(unreadable)
    probability = arrays.contains(spans, times_s) * p
    quality = Quality({Cause.NOISE: lost} if len(lost) else {})
    return afcore.Analysis(recording, "rhythm-unet", times_s, probability, spans, quality, **more)


def figure_texts(analysis):
    """The key figures and the counts of beats, by label."""
    return {f.label: f.text for f in (*key_figures(analysis), *beat_figures(analysis))}


def kinds(analysis):
    return [finding.kind for finding in analysis.findings]


def read_upload(files, name, fs=None, channel=None):
    (recording,) = read_uploads(files, name, fs, channel)
    return recording


def page_texts(pdf):
    """Of a PDF's bytes. pypdf would take a second to pass over each page's curves."""
    with pypdfium2.PdfDocument(pdf) as document:
        return [page.get_textpage().get_text_range().replace("\r\n", "\n") for page in document]
