"""A scene in a window."""

import gc
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def launch(source: str, overrides: Mapping[str, Any], size: tuple[int, int]) -> None:
    """Show an input in a window until that is closed."""
    from proc.scene import load_scene
    from proc.viewer.window import opened

    with opened(f"proc: {Path(source).name}", size) as (window, context):
        from proc.viewer.app import Viewer  # once glfw is known to load

        gc.freeze()  # a search for garbage among all that was imported would stall a frame
        Viewer(window, context, load_scene(source, overrides)).run()
