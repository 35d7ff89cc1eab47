"""Keras networks and their training: the only code that imports TensorFlow."""

import os
from pathlib import Path

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "2")
# On networks this narrow, oneDNN's kernels take twice as long as TensorFlow's own in float32,
# and half as long in bfloat16. A processor without bfloat16 emulates it, many times slower.
_PROCESSOR = Path("/proc/cpuinfo")
USES_BFLOAT16 = (
    os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0") == "1"
    and _PROCESSOR.exists()
    and b"avx512_bf16" in _PROCESSOR.read_bytes()
)
# TensorFlow turns this on unless it is set.
os.environ["ENABLE_RUNTIME_UPTIME_TELEMETRY"] = "0"
