import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from proc.scene.camera import Camera
from proc.viewer import navigation

NORTHWARD = Camera(np.array([0.0, -100, 0]), np.zeros(3), 90)


@given(st.floats(-720, 720), st.floats(-720, 720))
def test_an_orbit_keeps_its_centre_and_distance_and_never_flips(right, up):
    camera = navigation.orbited(NORTHWARD, right, up)
    assert not camera.look_at.any()
    assert np.linalg.norm(camera.position) == pytest.approx(100)
    assert np.allclose(camera.axes @ camera.axes.T, np.eye(3))
    assert camera.axes[1, 2] > 0


def test_moves_go_the_way_that_they_say():
    assert np.allclose(navigation.orbited(NORTHWARD, 90, 0).position, [-100, 0, 0])
    assert np.allclose(navigation.turned(NORTHWARD, 90, 0).look_at, [100, -100, 0])
    assert np.allclose(navigation.panned(NORTHWARD, 0.5, 0).look_at, [-100, 0, 0])
    assert np.allclose(navigation.flown(NORTHWARD, 0, 0.1, 0.5).position, [0, -50, 10])
    assert np.allclose(navigation.zoomed(NORTHWARD, 0.5).position, [0, -50, 0])
