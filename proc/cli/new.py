"""`proc new`."""

from pathlib import Path
from typing import Annotated

import typer

from proc.bundled import SCENES, scene_names
from proc.cli.console import say
from proc.errors import InputError, suggestion


def new(
    scene: Annotated[str, typer.Argument(metavar="SCENE", help=f"One of: {', '.join(scene_names())}.")],
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="OUT", help="Default: SCENE.toml, here.")
    ] = None,
) -> None:
    """Copy a bundled scene to edit. It never replaces a file."""
    from proc.io.atomic import check_writable, replacing

    name = scene.removesuffix(".toml")
    if name not in scene_names():
        hint = suggestion(name, scene_names())
        raise InputError(f'There is no bundled scene "{name}". {hint} -o names the copy.')
    path = output or Path(f"{name}.toml")
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a scene file's name must end in .toml.")
    check_writable(path)
    if path.exists():
        raise InputError(f"{path}: it exists already. Give another name with -o.")
    with replacing(path) as file:
        file.write((SCENES / f"{name}.toml").read_bytes())
    say(f"Wrote {path}. See it with: proc view {path}")
