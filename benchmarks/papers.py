"""The experiments of Thiesen (2007) ch. 5 and of Basso, Zingano and Freitas section 7, ours beside theirs.

    python benchmarks/papers.py basso
    python benchmarks/papers.py thiesen [DEM PHOTOGRAPH]

Neither paper's data is published. Basso's points are drawn anew; for Thiesen's, any elevation raster
with 30 m cells and any picture of clouds will do. Prints Markdown; times are CPU times.
"""

import sys
import time
from pathlib import Path

import numpy as np
import rasterio
from PIL import Image
from scipy.ndimage import map_coordinates
from scipy.optimize import curve_fit
from scipy.spatial.distance import pdist

import proc

DATA = Path(__file__).parent.parent.parent / "shared" / "data"

EQUATIONS = [
    lambda x, y: 10 * np.sin(x) * np.sin(y),
    lambda x, y: (10 + np.sin(x)) * (10 + np.cos(y)),
    lambda x, y: 10 * np.sin(x) * np.sin(y) ** 2,
    lambda x, y: 10 * np.sin(x * y),
]
# For versions 1 to 4: nodes within 10% and beyond 90% (figure 11), and the relative time (figure 20).
BASSO = {"within": (694, 841, 753, 782), "beyond": (97, 28, 41, 40), "time": (1.0, 1.021, 0.865, 1.025)}
# Layered less Kriging: the mean difference, the share of trials that layered won, and t (figure 10).
THIESEN = {"terrain": ("+0.550 m", "36%", "+24.0"), "clouds": ("-0.0028", "81%", "-50.1")}
DRAWS, TRIALS = 25, 40


def table(heading, rows):
    for row in (heading, ["---"] * len(heading), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print()


def timed(function, *arguments, **options):
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def basso():
    middles = (np.arange(30) + 0.5) / 15  # of the cells: on the axes three of the equations are zero
    nodes = np.stack(np.meshgrid(middles, middles), axis=-1).reshape(-1, 2)

    def run(points, values, version):
        return proc.fit(points, values, "shepard", version=version, nodal_neighbours=12, neighbours=8)(nodes)

    run(nodes, nodes[:, 0], 4)  # compiles
    scores = np.zeros((3, 4, DRAWS, 4, 3))  # layout, equation, draw, version
    for case in np.ndindex(scores.shape[:-1]):
        layout, equation, draw, version = case
        points = 2 * np.random.default_rng([layout, draw]).random(((100, 200, 400)[layout], 2))
        if layout == 2:  # a quarter of the square has no points
            points = points[points.min(axis=1) < 1][:100]
        found, seconds = timed(run, points, EQUATIONS[equation](*points.T), version + 1)
        errors = np.nan_to_num(np.abs(found / EQUATIONS[equation](*nodes.T) - 1), nan=np.inf)
        scores[case] = (errors < 0.1).sum(), (errors > 0.9).sum(), seconds
    fourth, uneven = scores[0, 3].mean(axis=0).T, scores[2, 3].mean(axis=0).T
    overall = scores[:2].mean(axis=(0, 1, 2)).T
    rows = [
        ["Nodes within 10%, 100 points on sin(xy)", "paper", *BASSO["within"]],
        ["", "ours", *(f"{count:.0f}" for count in fourth[0])],
        ["", "ours, with a gap", *(f"{count:.0f}" for count in uneven[0])],
        ["Nodes off by over 90%, the same test", "paper", *BASSO["beyond"]],
        ["", "ours", *(f"{count:.0f}" for count in fourth[1])],
        ["", "ours, with a gap", *(f"{count:.0f}" for count in uneven[1])],
        ["Nodes within 10%, all eight tests", "ours", *(f"{count:.0f}" for count in overall[0])],
        ["Time over version 1's, all eight tests", "paper", *(f"{share:.2f}" for share in BASSO["time"])],
        ["", "ours", *(f"{share:.2f}" for share in overall[2] / overall[2, 0])],
    ]
    table(["", "", *(f"Version {version}" for version in (1, 2, 3, 4))], rows)


def binned_variogram(points, values):
    """Thiesen's way: a curve through the sample variogram."""
    lags, halves = pdist(points), pdist(values[:, None], "sqeuclidean") / 2
    bins = (lags / lags.max() * 40).astype(int)
    used = np.flatnonzero(np.bincount(bins)[:20])
    lag, gamma = (np.bincount(bins, each)[used] / np.bincount(bins)[used] for each in (lags, halves))
    start = (values.var(), lag.mean() / 2)
    limits = (np.multiply(start, 1e-3), np.multiply(start, 1e3))
    sill, reach = curve_fit(lambda h, c, a: c * (1 - np.exp(-h / a)) ** 2, lag, gamma, start, bounds=limits)[
        0
    ]
    return {"sill": sill, "range": 3 * reach, "nugget": 0, "ratio": 1}  # ours is the practical range


def thiesen_fit(name, points, values):
    layers = 4 + int(np.log2(len(points) / 32)) // 2
    if name == "Kriging, binned":
        return proc.fit(
            points, values, "kriging", model="squared-exponential", **binned_variogram(points, values)
        )
    method, options = {
        "Shepard": ("idw", {"neighbours": "all"}),
        "Layered, linear": ("layered", {"basis": "linear", "bias": 0.05, "layers": layers}),
        "Layered, quadratic": ("layered", {"bias": 0.05, "layers": layers}),
        "Kriging, likelihood": ("kriging", {"model": "squared-exponential", "ratio": 1}),
    }[name]
    return proc.fit(points, values, method, **options)


def trial(image, names, count, seed):
    """Return each method's RMS error and time, fitted at `count` places and tried at 8 times as many."""
    places = np.random.default_rng([count, seed]).random((9 * count, 2)) * (np.array(image.shape) - 1)
    truth = map_coordinates(image, places.T, order=1)
    runs = [
        timed(lambda name: thiesen_fit(name, places[:count], truth[:count])(places[count:]), n) for n in names
    ]
    return np.array([(np.sqrt(np.mean((found - truth[count:]) ** 2)), seconds) for found, seconds in runs]).T


def thiesen(dem=DATA / "files" / "bigtujunga.tif", photograph=DATA / "photos" / "gathering-storm.jpg"):
    with rasterio.open(dem) as raster:
        top, left = raster.height // 2 - 117, raster.width // 2 - 83
        terrain = raster.read(1)[top : top + 234, left : left + 167].astype(float)  # 7 km by 5 km
    images = {"terrain": terrain, "clouds": np.asarray(Image.open(photograph).convert("L")) / 255}
    names = ["Shepard", "Layered, linear", "Layered, quadratic", "Kriging, binned", "Kriging, likelihood"]
    trial(terrain, names, 32, 0)  # compiles
    errors, times, paired = [], [], []
    for label, image in images.items():
        for count, repeats in ((32, TRIALS), (128, TRIALS), (512, TRIALS), (2048, 3)):
            results = np.array([trial(image, names, count, seed) for seed in range(repeats)])
            errors.append(
                [label, count, *(f"{error:#.3g}".rstrip(".") for error in results[:, 0].mean(axis=0))]
            )
            if label == "terrain":
                times.append([count, *(f"{1000 * each:.1f}" for each in np.median(results[:, 1], axis=0))])
            if count == 512:
                paired.append([label, "paper", *THIESEN[label]])
                for rival in (3, 4):
                    gaps = results[:, 0, 2] - results[:, 0, rival]
                    t = gaps.mean() / gaps.std(ddof=1) * np.sqrt(repeats)
                    paired.append(
                        ["", names[rival], f"{gaps.mean():+.2g}", f"{(gaps < 0).mean():.0%}", f"{t:+.1f}"]
                    )
    table(["RMS error", "Points", *names], errors)
    table(["Data", "Against", "Layered's error less Kriging's", "Layered wins", "t"], paired)
    table(["Points", *(f"{name} (ms)" for name in names)], times)


if __name__ == "__main__":
    if sys.argv[1:2] not in (["basso"], ["thiesen"]):
        sys.exit(__doc__)
    {"basso": basso, "thiesen": thiesen}[sys.argv[1]](*sys.argv[2:])
