"""Library shaders against closed forms and NumPy integrals."""

import numpy as np
import pytest
from scipy.integrate import trapezoid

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

    yield run
    context.release()


@pytest.mark.parametrize(
    "phase", ["rayleigh_phase(p.x)", "henyey_greenstein(p.x, 0.7)", "aerosol_phase(p.x)"]
)
def test_phase_functions_integrate_to_one(glsl, phase):
    angles = np.linspace(0, np.pi, 1000)
    values = glsl("sky/phase.glsl", phase, np.cos(angles))
    assert trapezoid(2 * np.pi * np.sin(angles) * values, angles) == pytest.approx(1, abs=1e-3)


def test_the_phase_function_of_droplets_integrates_to_one(glsl):
    angles = np.pi * np.linspace(0, 1, 1000) ** 2
    values = glsl("clouds/lighting.glsl", "droplet_phase(p.x)", np.cos(angles))
    assert trapezoid(2 * np.pi * np.sin(angles) * values, angles) == pytest.approx(1, abs=1e-3)


def test_a_ray_ends_on_the_ground_or_at_the_top_of_the_air(glsl):
    random = np.random.default_rng(0)
    altitudes, rises = 10 ** random.uniform(0, 4.5, 500), random.uniform(-1, 1, 500)
    ranges, radii = glsl("sky/air.glsl", "range_in_air(p.x, p.y)", altitudes, rises), EARTH_RADIUS + altitudes
    ends = np.sqrt(radii**2 + 2 * radii * rises * ranges + ranges**2) - EARTH_RADIUS
    meets_ground = (rises < 0) & (radii * np.sqrt(1 - rises**2) < EARTH_RADIUS)
    assert np.allclose(ends, np.where(meets_ground, 0, 100e3), atol=2)


def test_the_tone_curve_rises_from_black_to_white(glsl):
    shown = glsl(
        "view/tone.glsl", "tone_curve(p.xxx), 0", np.concatenate([[0], np.geomspace(1e-3, 1e5, 300)])
    )
    assert (shown[0], shown[-1]) == pytest.approx((0, 1), abs=1e-6)
    assert (np.diff(shown) >= 0).all()
