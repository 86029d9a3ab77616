"""`proc noise`."""

from pathlib import Path
from typing import Annotated

import typer

from proc.cli.reading import flag, printable
from proc.cli.settings import grid_size, options

KINDS = "value, perlin, simplex, cellular, sparse, gardner, spectral, weierstrass, fft, midpoint, subdivision"

_FORMATS = (
    ".png, .tif, .exr, .npy, .raw, .r8, .r16, .r32, or .vdb. In 3D, .png and .exr are atlases of slices."
)


def noise(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"One of: {KINDS}.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT", help=_FORMATS)],
    size: Annotated[
        str | None, flag("size", "N", "Pixels a side, WxH, or WxHxD for 3D. Default: 512, or 128 in 3D.")
    ] = None,
    dim: Annotated[int | None, flag("dim", "2|3", "Default: as --size says, else 2; 3 for .vdb.")] = None,
    seed: Annotated[int, flag("seed", "N", "Default: 0.")] = 0,
    cells: Annotated[
        float | None, flag("cells", "N", "The largest features across the longest side. Default: 6.")
    ] = None,
    octaves: Annotated[
        int | None, flag("octaves", "N", "Default: 6; gardner and spectral 1, weierstrass 8 of its own.")
    ] = None,
    form: Annotated[str | None, flag("form", "FORM", "fbm (the default), turbulence or ridged.")] = None,
    warp: Annotated[float | None, flag("warp", "CELLS", "Bend the pattern by more noise; try 1.")] = None,
    persistence: Annotated[
        float | None, flag("persistence", "P", "An octave's weight over the last's. Default: 0.5.")
    ] = None,
    lacunarity: Annotated[
        float | None, flag("lacunarity", "L", "An octave's frequency over the last's. Default: 2.")
    ] = None,
    settings: Annotated[
        list[str] | None, flag("set", "KEY=VALUE", "An option of the kind, as in hurst=0.6.")
    ] = None,
    tile: Annotated[bool, typer.Option("--tile/--no-tile", help="Make opposite sides join.")] = True,
    bits: Annotated[
        int | None, flag("bits", "8|16|32", "Of .png (default 16; 8 in 3D), .tif (32) or .raw (16; 8 in 3D).")
    ] = None,
    stretch: Annotated[
        bool, typer.Option("--stretch/--no-stretch", help="Spread the values from 0 to 1, or black to white.")
    ] = True,
) -> None:
    """Write a tileable 2D or 3D noise texture."""
    sides, own = grid_size(size), options(settings)
    from proc.export.textures import export_texture
    from proc.noise.texture import Texture, texture_size

    given = {
        "octaves": octaves,
        "form": form,
        "warp": warp,
        "persistence": persistence,
        "lacunarity": lacunarity,
    }
    fractal = {name: value for name, value in given.items() if value is not None}
    usual_dim = 3 if output.suffix.lower() == ".vdb" else 2
    texture = Texture(kind, texture_size(sides, dim, usual_dim), seed, cells, tile, fractal, own)
    for line in export_texture(texture, output, bits, stretch):
        typer.echo(printable(line))
