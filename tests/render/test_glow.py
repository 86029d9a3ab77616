"""The light that diffuses in a placed cloud."""

import numpy as np
import pytest

from proc.render.clouds.glow import TRANSPORT, glow
from proc.render.clouds.hollows import FACES, incoming


def test_a_face_sees_all_of_a_closed_hollow_and_nothing_above_a_plain():
    depth = np.pad(np.full((15, 15, 15), 9, np.float32), 1)
    depth[6:11, 6:11, 6:11] = 0
    radiance = np.full(depth.shape, 3, np.float32)

    def seen(places):
        return incoming(depth, radiance, np.ravel_multi_index(places.T, depth.shape), np.arange(6))

    assert seen(8 - 2 * FACES) == pytest.approx(3, rel=1e-3)
    assert not seen(8 + 8 * FACES).any()


def test_an_evenly_lit_ball_glows_as_diffusion_theory_says():
    radius, extinction = 16.0, 2.5
    ranges = np.linalg.norm(np.indices((37,) * 3) - 18, axis=0)
    ball = (extinction * (ranges < radius)).astype(np.float32)
    depth = TRANSPORT * extinction
    # The surface is at two thirds of a transport length from where the parabola would reach zero.
    theory = depth / (4 * np.pi) * (depth * (radius**2 - ranges**2) / 2 + 2 * radius / 3)
    inside = ranges < radius - 3
    assert glow(ball, ball, 1.0)[inside, 0] == pytest.approx(theory[inside], rel=0.12)
