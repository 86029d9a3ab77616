"""Is detail="auto" as rough as real ground? python benchmarks/detail.py [--method NAME] [--picture OUT]

From 2,000 random cells of each elevation model, and of some made terrains that are unlike them,
compares the smooth and the detailed fit with the whole: mean slope between its cells, and RMS error.
Each figure is the least and the greatest of several draws of the cells and the seed.
The picture has a row for each terrain: truth, smooth, detailed, and with detail="eroded".
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib import cbook
from PIL import Image, ImageDraw, ImageFont

import proc

FILES = Path(__file__).resolve().parent.parent.parent / "shared/data/files"
MODELS = {
    "SainteHelens.dem": {},
    "bigtujunga.tif": {},
    "N42E001.hgt": {},
    "pysheds_dem.tif": {},
    "tut_relief.nc": {},
    "alps-montblanc.png": {"heights": (454, 4810), "cell": 60_000 / 646},
    "terrarium.png": {"cell": 100},
    "hugo_site.asc": {},
    "surfer-grid.grd": {},
}
MATPLOTLIB = {"jacksboro_fault_dem": ("elevation", (74, 92)), "topobathy": ("topo", 2400)}  # cells in metres
CAPTIONS = ("Truth", "Smooth", 'detail="auto"', 'detail="eroded"')
SAMPLES, SIDE, EXTENT, PANEL = 2000, 400, 10_000.0, 250
X, Y = np.meshgrid(np.linspace(0, EXTENT, SIDE), np.linspace(EXTENT, 0, SIDE))


def fractal(hurst, longest, seed=1):
    values = proc.noise.fft_synthesis((SIDE, SIDE), seed, hurst=hurst, longest=longest * SIDE / EXTENT)
    return values / values.std()


def dunes():
    phase = (X + 0.4 * Y + 200 * fractal(0.99, 3000)) / 900 % 1
    return 40 * np.minimum(phase / 0.75, (1 - phase) / 0.25)


def terraces():
    steps = X / 1500 + 0.5 * fractal(0.99, 5000)
    return 80 * (np.floor(steps) + np.clip(steps % 1 / 0.15, 0, 1))


MADE = {
    "plain": lambda: np.clip((0.5 * EXTENT - X) / 1500, 0, 1) * (500 + 200 * fractal(0.8, 3000)),
    "dunes": dunes,
    "terraces": terraces,
    "cone": lambda: np.maximum(1500 - 0.35 * np.hypot(X - 5000, Y - 5000), 0),
    "domes": lambda: 150 * np.sin(X / 700) * np.cos(Y / 500),
    "ramp": lambda: 0.3 * X + 8 * fractal(0.8, 2000),
    "jagged": lambda: 200 * fractal(0.5, 5000),
    "rolling": lambda: 200 * fractal(0.95, 5000),
}


def terrains():
    """Yield names, and functions that give a grid and its bounds."""

    def read(name):
        data = proc.read_points(FILES / name, **MODELS[name])
        return data.raster, data.bounds

    def sample(name, key, cell):
        heights = cbook.get_sample_data(f"{name}.npz")[key].astype(float)
        return heights, (0, 0, *np.multiply(cell, heights.shape[::-1]))

    def volcano():
        x, y, z = np.loadtxt(FILES.parent / "benchmarks/volcano.csv", delimiter=",", skiprows=1).T
        return z[np.lexsort((x, -y))].reshape(len(set(y)), -1), (x.min(), y.min(), x.max(), y.max())

    yield from ((name, partial(read, name)) for name in MODELS)
    yield "volcano.csv", volcano
    yield from ((name, partial(sample, name, *how)) for name, how in MATPLOTLIB.items())
    yield from ((name, lambda make=make: (make(), (0, 0, EXTENT, EXTENT))) for name, make in MADE.items())


def gradients(grid, bounds):
    west, south, east, north = bounds
    return np.gradient(grid, (south - north) / (grid.shape[0] - 1), (east - west) / (grid.shape[1] - 1))


def hillshade(grid, bounds, typical_slope, caption):
    north, east = (part * 0.4 / typical_slope for part in gradients(grid, bounds))
    light = (0.7 + 0.5 * east - 0.5 * north) / np.sqrt(1 + east**2 + north**2)
    whole = Image.fromarray((255 * np.nan_to_num(light).clip(0, 1)).astype(np.uint8))
    half = 0.46 * min(whole.size)
    square = np.tile(whole.size, 2) / 2 + half * np.array([-1, -1, 1, 1])
    panel = whole.resize((PANEL, PANEL), box=tuple(square))
    ImageDraw.Draw(panel).text(
        (5, 3), caption, 255, ImageFont.load_default(13), stroke_width=2, stroke_fill=0
    )
    return panel


def fitted(truth, bounds, method, kinds, draw):
    """Return the smooth grid, and one for each kind of detail."""
    cells = np.random.default_rng(1 + draw).choice(np.flatnonzero(np.isfinite(truth)), SAMPLES, replace=False)
    rows, columns = np.divmod(cells, truth.shape[1])
    x, y = (
        np.linspace(bounds[0], bounds[2], truth.shape[1]),
        np.linspace(bounds[3], bounds[1], truth.shape[0]),
    )
    positions = np.column_stack([x[columns], y[rows]])
    fits = [smooth := proc.fit(positions, truth.ravel()[cells], method)]
    fits += [
        proc.fit(positions, truth.ravel()[cells], smooth.method, detail=kind, seed=draw, **smooth.options)
        for kind in kinds
    ]
    return [fit.grid(truth.shape, bounds) + 0 * truth for fit in fits]


def ratios(truth, smooth, rough, bounds):
    """Return the two slopes over the true one, and the ratio of the errors."""
    slopes = [np.nanmean(np.hypot(*gradients(grid, bounds))) for grid in (truth, smooth, rough)]
    errors = [np.sqrt(np.nanmean((grid - truth) ** 2)) for grid in (smooth, rough)]
    return slopes[1] / slopes[0], slopes[2] / slopes[0], errors[1] / errors[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="layered")
    parser.add_argument("--draws", type=int, default=3)
    parser.add_argument("--picture")
    parser.add_argument("names", nargs="*", help="the terrains to use; by default all")
    arguments = parser.parse_args()
    chosen = [pair for pair in terrains() if pair[0] in arguments.names or not arguments.names]
    sheet = Image.new("L", (4 * PANEL + 12, (PANEL + 4) * len(chosen) - 4), 255)
    print("| Terrain | True slope | Smooth / true | Detailed / true | RMS error, detailed / smooth |")
    print("|---" * 5 + "|")
    for row, (name, make) in enumerate(chosen):
        truth, bounds = make()
        kinds = ["auto", "eroded"] if arguments.picture else ["auto"]
        draws = [fitted(truth, bounds, arguments.method, kinds, draw) for draw in range(arguments.draws)]
        true = np.nanmean(np.hypot(*gradients(truth, bounds)))
        found = np.transpose([ratios(truth, *grids[:2], bounds) for grids in draws])
        cells = "".join(f" {each.min():.2f} to {each.max():.2f} |" for each in found)
        print(f"| {name} | {true:.3f} |{cells}", flush=True)
        for column, (grid, caption) in enumerate(zip([truth, *draws[0]], CAPTIONS, strict=False)):
            sheet.paste(hillshade(grid, bounds, true, caption), ((PANEL + 4) * column, (PANEL + 4) * row))
    if arguments.picture:
        sheet.save(arguments.picture, quality=55, optimize=True)


if __name__ == "__main__":
    main()
