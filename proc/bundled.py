"""Where the shaders and scenes are: inside the wheel, or at the top of a checkout."""

import os
from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

SHADERS = Path(os.environ.get("PROC_SHADERS") or _ROOT / "shaders")  # a copy, to work on
SCENES = _ROOT / "scenes"


def scene_names() -> list[str]:
    """Return the names of the bundled scenes."""
    return sorted(path.stem for path in SCENES.glob("*.toml"))
