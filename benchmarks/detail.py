"""Is detail="auto" as rough as real ground? python benchmarks/detail.py [PICTURE.png]

From 2,000 random cells of each elevation model, compares the smooth and the detailed fit with the
whole model: mean slope between its cells, and RMS error. The picture has one row for each model:
truth, smooth, detailed.
"""

import sys
from pathlib import Path

import numpy as np
from PIL import Image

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
}
SAMPLES = 2000


def gradients(grid, bounds):
    west, south, east, north = bounds
    return np.gradient(grid, (south - north) / (grid.shape[0] - 1), (east - west) / (grid.shape[1] - 1))


def hillshade(grid, bounds, typical_slope):
    north, east = (part * 0.4 / typical_slope for part in gradients(grid, bounds))
    light = (0.7 + 0.5 * east - 0.5 * north) / np.sqrt(1 + east**2 + north**2)
    return Image.fromarray((255 * np.nan_to_num(light).clip(0, 1)).astype(np.uint8)).resize((400, 400))


def main():
    sheet = Image.new("L", (1200, 400 * len(MODELS)))
    print("| Model | True slope | Smooth / true | Detailed / true | RMS error, detailed / smooth |")
    print("|---" * 5 + "|")
    for row, (name, options) in enumerate(MODELS.items()):
        data = proc.read_points(FILES / name, **options)
        chosen = np.random.default_rng(1).choice(len(data), SAMPLES, replace=False)
        fits = [
            proc.fit(data.positions[chosen], data.values[chosen], "layered", detail=kind)
            for kind in (None, "auto")
        ]
        grids = [data.raster, *(fit.grid(data.raster.shape, data.bounds) + 0 * data.raster for fit in fits)]
        true, smooth, rough = (np.nanmean(np.hypot(*gradients(grid, data.bounds))) for grid in grids)
        errors = [np.sqrt(np.nanmean((grid - data.raster) ** 2)) for grid in grids[1:]]
        ratios = smooth / true, rough / true, errors[1] / errors[0]
        print(f"| {name} | {true:.3f} |" + "".join(f" {ratio:.2f} |" for ratio in ratios))
        for column, grid in enumerate(grids):
            sheet.paste(hillshade(grid, data.bounds, true), (400 * column, 400 * row))
    for path in sys.argv[1:]:
        sheet.save(path)


if __name__ == "__main__":
    main()
