"""Keras networks and their training: the only code that imports TensorFlow."""

import os

os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "2")
# oneDNN's kernels take twice as long on networks this narrow.
os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "0")
# TensorFlow turns this on unless it is set.
os.environ["ENABLE_RUNTIME_UPTIME_TELEMETRY"] = "0"
