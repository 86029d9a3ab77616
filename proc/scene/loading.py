"""Any input as a scene."""

import copy
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from proc.bundled import SCENES, scene_names
from proc.errors import InputError, suggestion
from proc.scene.building import built
from proc.scene.document import Document
from proc.scene.model import Scene
from proc.scene.validation import validated

_origins: WeakKeyDictionary[Scene, tuple[Document, dict[str, Any]]] = WeakKeyDictionary()


def load_scene(source: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Scene:
    """Load a scene file (.toml), a bundled scene by name, or a data file with default surroundings.

    `overrides` replaces keys of the scene, as in ``{"sun.elevation": 10, "cloud.0.seed": 3}``.
    """
    document = opened(source, overrides)
    scene = built(validated(document), document)
    _origins[scene] = document, dict(overrides or {})
    return scene


def origin_of(scene: Scene) -> tuple[Document, dict[str, Any]]:
    """Return the document and the overrides that `load_scene` made a scene from."""
    return _origins[scene]


def opened(source: str | os.PathLike[str], overrides: Mapping[str, Any] | None) -> Document:
    """Return the keys of any input, with the overrides in place."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"load_scene takes a path or the name of a bundled scene, not {source!r}.")
    path = Path(source)
    if not os.path.isfile(path) and str(source) in scene_names():  # noqa: PTH113 (Path's raises on a long name)
        path = SCENES / f"{source}.toml"
    elif not os.path.exists(path) and not path.suffix:  # noqa: PTH110
        raise InputError(f"{path}: no such file or bundled scene. {suggestion(path.name, scene_names())}")
    document = Document.read(path) if path.suffix.lower() == ".toml" else Document.around(path)
    for name, value in (overrides or {}).items():
        document.override(name, _plain(value))
    return document


def _plain(value: Any) -> Any:
    """Return a value from Python as TOML would have given it."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(part) for part in value]
    if isinstance(value, Mapping):
        return {key: _plain(part) for key, part in value.items()}
    return os.fspath(value) if isinstance(value, os.PathLike) else copy.copy(value)
