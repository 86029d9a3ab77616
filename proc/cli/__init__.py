"""The `proc` command: arguments, progress and messages.

Command modules import the rest of the package inside their functions, so that ``proc --help``
loads neither numba nor OpenGL.
"""

import typer

from proc.cli.bench import bench
from proc.cli.compare import compare
from proc.cli.console import reporting
from proc.cli.doctor import doctor
from proc.cli.export import export
from proc.cli.grid import grid
from proc.cli.info import info
from proc.cli.new import new
from proc.cli.noise import noise
from proc.cli.render import render, view

app = typer.Typer(
    help="Procedural terrain and clouds: a few points in, a landscape out.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(render)
app.command()(view)
app.command()(grid)
app.command()(compare)
app.command()(export)
app.command()(noise)
app.command()(info)
app.command()(new)
app.command()(bench)
app.command()(doctor)


def main() -> None:
    with reporting():
        app(prog_name="proc")
