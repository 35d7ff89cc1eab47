import afcore  # noqa: F401  (turns telemetry off before any test can load ONNX Runtime)
