"""From an input to its window. The scene is built on one core while GL gets ready on the other."""

import gc
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from contextvars import copy_context
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from proc.viewer import window

if TYPE_CHECKING:
    from proc.scene import Scene

Result = TypeVar("Result")


def launch(source: str, overrides: Mapping[str, Any], size: tuple[int, int]) -> None:
    """Show an input until its window is closed."""
    window.check(size)
    gc.disable()  # imports make no garbage, but would be searched for it again and again
    imported = _begun(lambda: import_module("proc.render"))

    def load() -> "Scene":
        imported.result()
        from proc.scene import load_scene

        return load_scene(source, overrides)

    scene = _begun(load)
    try:
        with window.opened(f"proc: {Path(source).name}", size) as (handle, context):
            imported.result()  # two threads must not import one package
            from proc.render.clouds.grain import noise_tile
            from proc.render.ground_patterns import pattern_texels
            from proc.viewer.app import Viewer

            gc.freeze()  # such a search would also stall a frame
            gc.enable()
            if not scene.done():  # both keep their texels for the next call
                pattern_texels(context)
                noise_tile(context).release()
            viewer = Viewer(handle, context, scene.result())
            del scene  # the editor may open another
            viewer.run()
    finally:
        gc.enable()
        wait([imported])  # an exit in the middle of an import can crash


def _begun(work: Callable[[], Result]) -> Future[Result]:
    """On a daemon thread, so that Ctrl-C need not wait for a long fit."""
    outcome: Future[Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=copy_context().run, args=(run,), name="proc loader", daemon=True).start()
    return outcome
