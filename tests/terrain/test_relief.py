"""Drainage and shadows on grids, against closed forms and brute force."""

import numpy as np
import pytest
from scipy import ndimage

from proc.scene.camera import direction
from proc.terrain.drainage import drainage
from proc.terrain.shade import PENUMBRA, shadow_sheets

SIDE, CELL = 64, 10.0
Y, X = (np.mgrid[:SIDE, :SIDE] - (SIDE - 1) / 2) * CELL


@pytest.mark.parametrize("pit", [0, 60])
def test_a_valley_gathers_all_its_water_also_across_a_pit(pit):
    valley = 0.5 * np.abs(X - 5) + 0.1 * Y - pit * np.exp(-(X**2 + Y**2) / 50**2)
    cells = drainage(valley, CELL)[0]
    assert 0.8 * SIDE**2 < cells[0, 30:35].sum() < 1.05 * SIDE**2
    assert cells[:, [0, -1]].max() < 3


def test_rock_falls_below_a_cliff_and_comes_to_rest():
    cliff = np.interp(Y, [-320, 0, 60, 320], [0, 30, 150, 160])
    fallen, north = drainage(cliff, CELL)[1][:, SIDE // 2], Y[:, 0]
    assert fallen[north > 70].max() == 0
    assert fallen[(north < 0) & (north > -20)].min() > 30
    assert fallen[north < -250].max() < 1


@pytest.mark.parametrize("azimuth", [0, 25, 70, 135, 200, 250, 290, 340])
def test_shadows_are_those_of_rays_to_the_sun(azimuth):
    def land(x, y):
        return 120 * np.exp(-((x - 60) ** 2 + (y + 40) ** 2 / 3) / 60**2)

    sun, runs = direction(azimuth, 20), np.arange(CELL, 700, 2.0)[:, None, None]
    east, north = sun[:2] / np.hypot(*sun[:2])
    ahead = X + runs * east, Y + runs * north
    blockers = np.where(np.abs(ahead).max(axis=0) < 315, land(*ahead), 0)
    sheets = shadow_sheets([land(X, Y).astype(np.float32)], [CELL], sun)[0]
    for k, angle in enumerate(np.radians(20) + np.array([PENUMBRA, -PENUMBRA])):
        truth = (blockers - runs * np.tan(angle)).max(axis=0) - land(X, Y)
        shaded = ndimage.binary_erosion(truth > 0)
        assert shaded.sum() > 150
        assert np.abs(sheets[..., k] - truth)[shaded].mean() < 1.5
        assert sheets[..., k][truth < -3].max() < 1


def test_a_far_mountain_shades_the_finest_level():
    wall = np.where(np.abs(4 * Y + 800) < 100, 600, 0).astype(np.float32)
    sheets = shadow_sheets([0 * wall, wall], [CELL, 4 * CELL], direction(180, 30))[0].mean(axis=2)
    truth = 600 - (Y + 720) * np.tan(np.radians(30))
    assert np.abs(sheets - truth)[truth > 30].max() < 20
