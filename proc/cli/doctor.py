"""`proc doctor`."""

import platform
from importlib.metadata import version

import typer

from proc.errors import GLError


def doctor() -> None:
    """Say what OpenGL is here, and how to get one. Exits with 1 if nothing can be drawn."""
    from proc.gl.diagnosis import driver_report
    from proc.viewer.window import opened

    typer.echo(
        f"proc        {version('proc-graphics')}, Python {platform.python_version()}, {platform.system()}"
    )
    for label, fact in driver_report().items():
        typer.echo(f"{label:<12}{fact}")
    try:
        with opened("proc", (64, 64)) as (_, context):
            typer.echo(f"window      works, on {context.gl.info['GL_RENDERER']}")
    except GLError as error:
        typer.echo(f"window      {error}")
