"""Where afcore's own files are, in a checkout and in an installed wheel."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the top-level scripts, pages/, models/ and sample_data/ inside the package.
ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
SAMPLES = ROOT / "sample_data"


def models_folder() -> Path:
    """Where new models go. An installed package may not be writable."""
    default = ROOT / "models" if _PACKAGE.parent == ROOT else data_folder() / "models"
    return Path(os.environ.get("AFCORE_MODELS") or default)


def scores_folder() -> Path:
    """Where the user's scores go. In a checkout too, they stay apart from the shipped ones."""
    return Path(os.environ.get("AFCORE_MODELS") or data_folder() / "models")


def cache_folder() -> Path:
    """Where downloads, and all that can be made again, are kept."""
    return Path(os.environ.get("AFCORE_CACHE") or platformdirs.user_cache_dir("afcore", False))


def data_folder() -> Path:
    """For what the user made and a cache clean-up must not take: reviews and live recordings."""
    return Path(os.environ.get("AFCORE_HOME") or platformdirs.user_data_dir("afcore", False))
