"""Library shaders against closed forms and NumPy integrals."""

import numpy as np
import pytest
from scipy.integrate import quad, trapezoid

from proc.gl.context import Context
from proc.gl.textures import Target, texture

EARTH_RADIUS = 6371e3


@pytest.fixture(scope="module")
def glsl():
    context = Context.headless()

    def run(shader, expression, *columns):
        rows = np.zeros((len(columns[0]), 4), np.float32)
        rows[:, : len(columns)] = np.column_stack(columns)
        body = f'#include "{shader}"\nvec4 field(vec4 p) {{ return vec4({expression}); }}'
        with context, Target(context.gl, (len(rows), 1)) as target:
            inputs = {"positions": texture(context.gl, target.size, 4, rows)}
            context.program("passes/evaluate.frag", {"field": body}).draw(target.framebuffer, inputs)
            return target.read()[0, :, 0].astype(float)

    run.context = context
    yield run
    context.release()


@pytest.mark.parametrize(
    "phase", ["rayleigh_phase(p.x)", "henyey_greenstein(p.x, 0.7)", "droplet_phase(p.x)"]
)
def test_phase_functions_integrate_to_one(glsl, phase):
    angles = np.linspace(0, np.pi, 1000)
    values = glsl("clouds/lighting.glsl", phase, np.cos(angles))
    assert trapezoid(2 * np.pi * np.sin(angles) * values, angles) == pytest.approx(1, abs=1e-3)


def test_a_ray_ends_on_the_ground_or_at_the_top_of_the_air(glsl):
    random = np.random.default_rng(0)
    altitudes, rises = 10 ** random.uniform(0, 4.5, 500), random.uniform(-1, 1, 500)
    ranges, radii = glsl("sky/air.glsl", "range_in_air(p.x, p.y)", altitudes, rises), EARTH_RADIUS + altitudes
    ends = np.sqrt(radii**2 + 2 * radii * rises * ranges + ranges**2) - EARTH_RADIUS
    meets_ground = (rises < 0) & (radii * np.sqrt(1 - rises**2) < EARTH_RADIUS)
    assert np.allclose(ends, np.where(meets_ground, 0, 100e3), atol=2)


def test_the_transmittance_table_matches_a_fine_integral(glsl):
    with glsl.context as context, Target(context.gl, (8, 8)) as target:
        context.program("passes/sky_transmittance.frag").draw(
            target.framebuffer, {"size": (8, 8), "haze": 0.0}
        )
        table = target.read()

    def green_extinction(reach, rise):
        altitude = np.sqrt(EARTH_RADIUS**2 + 2 * EARTH_RADIUS * rise * reach + reach**2) - EARTH_RADIUS
        return 13.558e-6 * np.exp(-altitude / 8000) + 1.881e-6 * max(1 - abs(altitude - 25e3) / 15e3, 0)

    for column in range(1, 8):
        depth = quad(
            green_extinction, 0, 1.2e6, args=((column / 7) ** 2,), limit=500, points=[1e4, 4e4, 2e5]
        )[0]
        assert table[0, column, 1] == pytest.approx(np.exp(-depth), rel=0.01)


def test_the_tone_curve_rises_from_black_to_white(glsl):
    shown = glsl(
        "view/tone.glsl", "tone_curve(p.xxx), 0", np.concatenate([[0], np.geomspace(1e-3, 1e5, 300)])
    )
    assert (shown[0], shown[-1]) == pytest.approx((0, 1), abs=1e-6)
    assert (np.diff(shown) >= 0).all()
