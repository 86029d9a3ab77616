"""Fit every method to the same 120 spot heights, and draw them side by side.

    python examples/compare_methods.py [docs/images/methods.png]

Needs matplotlib. The ground is made up, so the error of each method is known.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LightSource, LinearSegmentedColormap
from PIL import Image
from scipy.spatial import Delaunay

import proc

PANELS = [
    *((name, {}) for name in proc.METHODS),
    ("natural", {"continuity": 1}),
    ("min-curvature", {"tension": 0.5}),
]
SIDE, NODES = 1000.0, 220
TINTS = LinearSegmentedColormap.from_list("ground", ["#4f8a6b", "#b5c27f", "#d9b380", "#f4efe6"])


def ground(x, y):
    """A peak, a ridge and a terrace with a steep edge, in metres."""
    peak = 170 * np.exp(-((x - 300) ** 2 + (y - 680) ** 2) / 150**2)
    ridge = 110 * np.exp(-(((x - 720) + 0.4 * (y - 600)) ** 2) / 95**2 - (y - 650) ** 2 / 330**2)
    terrace = 45 * np.tanh((250 + 60 * np.sin(x / 150) - y) / 45)
    return 100 + peak + ridge + terrace


def draw(panel, heights, title):
    step = SIDE / (NODES - 1)
    light = LightSource(315, 45).hillshade(np.pad(heights, 1, "edge"), dx=step, dy=step)[1:-1, 1:-1]
    colours = TINTS((heights - 40) / 200)[..., :3] * (0.45 + 0.6 * light[..., None])
    panel.imshow(colours.clip(0, 1), extent=(0, SIDE, 0, SIDE))
    panel.contour(
        heights,
        np.arange(0, 400, 20),
        colors="#0007",
        linewidths=0.4,
        extent=(0, SIDE, 0, SIDE),
        origin="upper",
    )
    panel.set_title(title, fontsize=8.5, pad=3)
    panel.set_axis_off()


def main(path):
    points = SIDE * np.random.default_rng(3).uniform(0.07, 0.93, (120, 2))
    x, y = np.meshgrid(np.linspace(0, SIDE, NODES), np.linspace(SIDE, 0, NODES))
    truth, inside = ground(x, y), Delaunay(points).find_simplex(np.dstack([x, y])) >= 0
    rows = -(-(len(PANELS) + 1) // 4)
    figure, panels = plt.subplots(rows, 4, figsize=(9, 2.4 * rows), dpi=88, layout="constrained")
    draw(panels.flat[0], truth, "the ground, and the points")
    panels.flat[0].plot(*points.T, "k.", markersize=3)
    for panel, (method, options) in zip(panels.flat[1:], PANELS, strict=False):
        field = proc.fit(points, ground(*points.T), method, **options)
        heights = field.grid((NODES, NODES), bounds=(0, 0, SIDE, SIDE))
        error = np.sqrt(np.mean((heights - truth)[inside] ** 2))
        draw(
            panel,
            heights,
            ", ".join([method, *(f"{k}={v}" for k, v in options.items())]) + f": {error:.1f} m",
        )
    figure.canvas.draw()
    picture = Image.fromarray(np.asarray(figure.canvas.buffer_rgba())[..., :3])
    picture.quantize(200, Image.Quantize.MAXCOVERAGE, kmeans=4).save(path, optimize=True)  # a small file


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "methods.png")
