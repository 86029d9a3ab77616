"""From an input to its window. The scene is built on one core while GL gets ready on the other."""

import gc
import threading
from collections.abc import Mapping
from concurrent.futures import Future
from contextvars import copy_context
from pathlib import Path
from typing import Any

from proc.render.clouds.grain import noise_tile
from proc.render.ground_patterns import patterns
from proc.scene import Scene
from proc.scene.loading import load_scene
from proc.viewer import window


def launch(source: str, overrides: Mapping[str, Any], size: tuple[int, int]) -> None:
    """Show an input until its window is closed."""
    window.check(size)  # before a long load
    gc.freeze()  # a search for garbage among all that was imported would stall a frame
    scene = _loading(source, overrides)
    with window.opened(f"proc: {Path(source).name}", size) as (handle, context):
        from proc.viewer.app import Viewer  # once glfw is known to load

        for tiles in (patterns, noise_tile):  # both keep their texels for the next call
            if not scene.done():
                tiles(context).release()
        viewer = Viewer(handle, context, scene.result())
        del scene  # the editor may open another
        viewer.run()


def _loading(source: str, overrides: Mapping[str, Any]) -> Future[Scene]:
    """A daemon thread, so that Ctrl-C need not wait for a long fit."""
    scene: Future[Scene] = Future()

    def load() -> None:
        try:
            scene.set_result(load_scene(source, overrides))
        except Exception as error:
            scene.set_exception(error)

    threading.Thread(target=copy_context().run, args=(load,), name="proc loader", daemon=True).start()
    return scene
