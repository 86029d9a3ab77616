"""`proc info`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from proc.bundled import scene_names
from proc.cli import reading
from proc.cli.reading import printable
from proc.errors import InputError


def info(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A data file, a saved fit or a scene.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    columns: reading.Columns = None,
    values: reading.Values = None,
    crs: reading.Crs = None,
    units: reading.Units = None,
    nodata: reading.Nodata = None,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
    layer: reading.Layer = None,
    classes: reading.Classes = None,
    heights: reading.Heights = None,
    cell: reading.Cell = None,
    shape: reading.Shape = None,
) -> None:
    """Show what is read from a file."""
    options = reading.given(locals())
    import proc
    from proc.io.formats import looks_like_a_fit

    if Path(file).suffix.lower() == ".toml" or (file in scene_names() and not Path(file).is_file()):
        for name in options:
            raise InputError(f"--{name} applies to data files. In a scene it is a key of terrain.read.")
        facts = proc.load_scene(file).summary()
    elif looks_like_a_fit(Path(file)):
        from proc.io import fit_notes

        points, fit = fit_notes.load(Path(file), crs)
        facts = {**points.summary(), "fit": fit.summary}
    else:
        facts = proc.read_points(file, **options).summary()
    if as_json:
        typer.echo(json.dumps(facts))
    else:
        for name, value in facts.items():
            if value is not None or name == "crs":
                typer.echo(f"{name.replace('_', ' '):<15}{_shown(name, value)}")


def _shown(name: str, value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(_shown(name, part) for part in value)
    if name.endswith("crs"):
        if value is None:
            return "not known"
        from proc.io.systems import title

        value = title(value)
    return f"{value:.10g}" if isinstance(value, float) else printable(str(value))
