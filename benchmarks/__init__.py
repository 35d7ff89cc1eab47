"""Measurements that anyone can rerun. `make figures` runs them all."""

import afcore  # noqa: F401  (turns telemetry off before a yardstick can load ONNX Runtime)
