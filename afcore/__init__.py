"""Find atrial fibrillation in ECGs: `analyze(path)`."""

import os
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from afcore.analysis.result import Analysis
    from afcore.api import analyze, evaluate
    from afcore.base.errors import AfcoreError
    from afcore.io.reading import read, read_all
    from afcore.recording import Recording

# ONNX Runtime reports to Microsoft unless this is set before it loads. Every module of afcore
# passes through here first, and worker processes inherit the setting.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

__version__ = "0.2.0"
__all__ = ["AfcoreError", "Analysis", "Recording", "analyze", "evaluate", "read", "read_all"]
_HOMES = {
    "AfcoreError": "base.errors",
    "Analysis": "analysis.result",
    "Recording": "recording",
    "analyze": "api",
    "evaluate": "api",
    "read": "io.reading",
    "read_all": "io.reading",
}


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `afcore --help` does not wait for SciPy.
    if name not in _HOMES:
        raise AttributeError(f"module 'afcore' has no attribute {name!r}")
    return getattr(import_module(f"afcore.{_HOMES[name]}"), name)
