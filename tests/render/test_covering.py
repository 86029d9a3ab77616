"""Which pixels a cloud is drawn over: all that may see it, and few others."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import ConvexHull

from proc.render.clouds.hull import CORNERS, hull_of
from proc.render.view import View, box_corners
from proc.scene.camera import Camera

SIZE = (64, 36)


@pytest.mark.parametrize("seed", range(20))
def test_a_hull_holds_all_that_filtering_spreads(seed):
    random = np.random.default_rng(seed)
    filled = np.zeros(random.integers(2, 14, 3), bool)
    filled[tuple(random.integers(0, filled.shape, (1 + seed, 3)).T)] = True
    shares = random.random((4000, 3))
    places = (shares[:, ::-1] * filled.shape - 0.5).T
    touched = ndimage.map_coordinates(filled.astype(float), places, order=1, mode="nearest") > 0
    hull = hull_of(filled)
    faces = ConvexHull(hull).equations
    assert touched.any() and (shares[touched] @ faces[:, :3].T + faces[:, 3]).max() < 1e-9
    assert hull.shape == (CORNERS, 3) and np.abs(hull - 0.5).max() < 0.5 + 1e-9


def test_the_hull_of_a_ball_leaves_out_the_corners_of_its_box():
    ball = np.linalg.norm(np.indices((80, 80, 80)) - 39.5, axis=0) < 40
    assert np.pi / 6 < ConvexHull(hull_of(ball)).volume < 0.67
    assert np.ptp(hull_of(~np.ones_like(ball))) == 0


@pytest.mark.parametrize("seed", range(10))
def test_an_area_holds_every_ray_that_meets_its_box(seed):
    random = np.random.default_rng(seed)
    camera = Camera(np.zeros(3), random.normal(size=3), random.uniform(20, 120))
    view = View(camera, camera.position, SimpleNamespace(size=SIZE, frame=SIZE, corner=(0, 0)), None)
    lows, spans = random.normal(-1, 2, (200, 3)), random.uniform(0.1, 4, (200, 3))
    areas = view.areas_of(box_corners(lows, spans))
    offsets = (np.moveaxis(np.indices(SIZE), 0, 2) + 0.5 - np.divide(SIZE, 2)) * view.pixel_angle
    rays = offsets @ camera.axes[:2] + camera.axes[2]
    for index, (low, span) in enumerate(zip(lows, spans, strict=True)):
        near, far = np.sort([low / rays, (low + span) / rays], axis=0)
        missed = np.maximum(near.max(axis=2), 0) < far.min(axis=2)
        x, y, width, height = areas.get(index, (0, 0, 0, 0))
        missed[x : x + width, y : y + height] = False
        assert not missed.any()


def test_a_cloud_that_passes_under_the_camera_leaves_the_sky_alone():
    camera = Camera(np.zeros(3), np.array([0.0, 1, 0]), 90)
    view = View(camera, camera.position, SimpleNamespace(size=SIZE, frame=SIZE, corner=(0, 0)), None)
    areas = view.areas_of(box_corners(np.array([[-1.0, -5, -3]]), np.array([[2.0, 9, 1]])))
    assert areas == {0: (0, 0, 64, pytest.approx(10, abs=1))}
