"""Keras networks and their training: the only code that imports TensorFlow."""

import os

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "2")
# On networks this narrow, oneDNN's kernels take twice as long as TensorFlow's own in float32,
# and half as long in bfloat16. Ask for them only where the processor has bfloat16.
USES_BFLOAT16 = os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0") == "1"
# TensorFlow turns this on unless it is set.
os.environ["ENABLE_RUNTIME_UPTIME_TELEMETRY"] = "0"
