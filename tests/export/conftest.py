import json
from pathlib import Path

import numpy as np
import pytest
import rasterio

CLOUDS = """version = 1
[[cloud]]
points = [[5000, 800, 1500], [5700, 1100, 1500], [5050, 850, 2100]]
radius = [400, 250, 200]
[[cloud]]
points = [[7000, 0, 1400]]
radius = 200
seed = 4
"""

SKY = """version = 1
[sun]
azimuth = 20
elevation = 8
[camera]
path = [
    { time = 0, position = [0, 0, 500], look_at = [0, 1000, 500] },
    { time = 2, position = [0, 0, 500], look_at = [900, 1000, 800] },
]
"""


class Hill:
    """A low, tilted hill off the middle of an oblong, in which any flip, turn or shift shows.

    It is so flat that a picture of it would be exaggerated.
    """

    west, south, east, north = bounds = (500_000.0, 4_100_000.0, 503_000.0, 4_102_000.0)
    origin = np.array([501_500.0, 4_101_000.0, 0.0])

    def __call__(self, x, y):
        x, y = x - self.west, y - self.south
        return 700 + 0.01 * x - 0.005 * y + 60 * np.exp(-((x - 800) ** 2 + (y - 1400) ** 2) / 450**2)

    def slopes(self, x, y):
        return self(x + 0.5, y) - self(x - 0.5, y), self(x, y + 0.5) - self(x, y - 0.5)

    def nodes(self, shape):
        return np.meshgrid(
            np.linspace(self.west, self.east, shape[1]), np.linspace(self.north, self.south, shape[0])
        )


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def hill(tmp_path):
    """Write hill.tif, with cells of 25 m."""
    surface = Hill()
    transform = rasterio.Affine(25, 0, surface.west - 12.5, 0, -25, surface.north + 12.5)
    with rasterio.open(
        tmp_path / "hill.tif", "w", "GTiff", 121, 81, 1, "EPSG:32611", transform, "float64"
    ) as out:
        out.write(surface(*surface.nodes((81, 121))), 1)
    return surface


@pytest.fixture
def clouds(tmp_path):
    (tmp_path / "clouds.toml").write_text(CLOUDS)
    return "clouds.toml"


@pytest.fixture
def sky(tmp_path):
    (tmp_path / "sky.toml").write_text(SKY)
    return "sky.toml"


@pytest.fixture
def export(command):
    """Export, by default the hill without detail. Return what was printed, and the manifest."""

    def run(output, *arguments, source=("hill.tif", "--set", "terrain.detail=0")):
        printed = command("export", *source, "-o", output, *arguments)
        manifest = json.loads(Path(f"{output}.json").read_text())
        assert (manifest["format"], manifest["version"]) == ("proc-export", 1)
        assert all(Path(name).is_file() for name in manifest["files"].values())
        return printed, manifest

    return run
