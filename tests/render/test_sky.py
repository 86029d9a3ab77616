"""The sky's tables, as the passes read them, against brute-force integrals in float64."""

from contextlib import ExitStack

import numpy as np
import pytest

from proc.gl.context import Context
from proc.gl.textures import Target, texture
from proc.render.quality import QUALITIES
from proc.render.sky import Sky
from proc.scene.camera import direction

RADIUS, TOP, HAZE = 6371e3, 100e3, 1.0
# Rows are molecules, aerosol and ozone, per metre where each is densest.
EXTINCTION = np.array([[6.1, 13.3, 31.5], np.multiply(HAZE, [13.5, 15, 17]), [1.65, 2.2, 0.1]]) * 1e-6
SCATTERING = EXTINCTION[:2] * [[1], [0.98]]
SUNS = [90, 35, 8, 1, -3, -6]
CASES = [*((sun, "high") for sun in SUNS), (-3, "interactive"), (-6, "final")]
ALTITUDES = [2, 1700, 9000, 30_000]


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def densities(radii):
    altitudes = np.maximum(radii - RADIUS, 0)
    ozone = np.maximum(1 - np.abs(altitudes - 25e3) / 15e3, 0)
    return np.stack([np.exp(-altitudes / 8000), np.exp(-altitudes / 2000), ozone], axis=-1)


def ends(radii, rises):
    """The range to the ground or to space, and whether it is the ground."""
    passes = radii**2 * (1 - rises**2)
    grounded = (rises < 0) & (passes < RADIUS**2)
    root = np.sqrt(np.where(grounded, RADIUS, RADIUS + TOP) ** 2 - passes)
    return np.where(grounded, -root, root) - radii * rises, grounded


def sunlight(radii, rises):
    """Gauss-Legendre along the ray, which for the part of the disc that shows runs over the horizon."""
    horizon = -np.sqrt(np.maximum(1 - (RADIUS / radii) ** 2, 0))
    shown = np.clip((rises - horizon) / 0.01 + 0.5, 0, 1)
    rises = np.maximum(rises, horizon + 1e-7)
    nodes, weights = np.polynomial.legendre.leggauss(32)
    length = ends(radii, rises)[0][..., None]
    ranges = length * ((nodes + 1) / 2) ** 2
    passed = np.sqrt(radii[..., None] ** 2 + ranges * (ranges + 2 * (radii * rises)[..., None]))
    columns = np.einsum("...s,...sk->...k", length * weights * (nodes + 1) / 2, densities(passed))
    return np.exp(-columns @ EXTINCTION) * (shown**2 * (3 - 2 * shown))[..., None]


def phases(cosines):
    def lobe(mean):
        return (1 - mean**2) / (1 + mean**2 - 2 * mean * cosines) ** 1.5

    return np.stack([0.75 * (1 + cosines**2), 0.9 * lobe(0.55) + 0.1 * lobe(0.93)], axis=-1) / (4 * np.pi)


def integrate(altitude, rays, sun, ranges=None, *, multiple=None, albedo=0.0, steps=150):
    """Return radiance, transmittance and the radiance under even unit light. Without `multiple`, light is
    scattered once and evenly. Without `ranges`, rays run to the ground or to space."""
    whole, grounded = ends(RADIUS + altitude, rays[:, 2])
    edges = (
        (whole if ranges is None else ranges)[:, None] * (1 - np.cos(np.linspace(0, np.pi, steps + 1))) / 2
    )
    points = [0, 0, RADIUS + altitude] + rays[:, None] * ((edges[:, 1:] + edges[:, :-1]) / 2)[..., None]
    radii, rises = np.linalg.norm(points, axis=2), unit(points) @ sun
    amounts = densities(radii) * np.diff(edges)[..., None]
    depths = amounts @ EXTINCTION
    clear, lit = np.exp(depths / 2 - np.cumsum(depths, axis=1)), sunlight(radii, rises)
    scattered = amounts[..., :2] @ SCATTERING
    if multiple is None:
        source = lit * scattered / (4 * np.pi)
    else:
        source = lit * ((amounts[..., :2] * phases(rays @ sun)[:, None]) @ SCATTERING)
        source += scattered * multiple(radii - RADIUS, rises)
    through = np.exp(-depths.sum(axis=1))
    ground = np.multiply(albedo, lit[:, -1] * (np.maximum(rises[:, -1], 0) * grounded)[:, None] / np.pi)
    return (clear * source).sum(axis=1) + through * ground, through, (clear * scattered).sum(axis=1)


def sphere(lowest, highest, rings, turns):
    """Directions between two rises on the side of +y, and the solid angle of each with its mirror image."""
    nodes, weights = np.polynomial.legendre.leggauss(rings)
    rises, around = lowest + (highest - lowest) * (nodes + 1) / 2, np.pi * (np.arange(turns) + 0.5) / turns
    rays = [[*np.sqrt(1 - up**2) * np.array([np.cos(a), np.sin(a)]), up] for up in rises for a in around]
    return np.array(rays), np.repeat(weights, turns) * (highest - lowest) * np.pi / turns


class Tables:
    def __init__(self, context, sky):
        self.context, self.sky, self.finer = context, sky, {}

    def read(self, expression, *columns):
        rows = np.zeros((*np.shape(columns[0]), 4), np.float32)
        rows[..., : len(columns)] = np.stack(columns, axis=-1)
        body = f"""#include "sky/light.glsl"
            uniform sampler2D transmittance, multiple;
            uniform sampler2D positions;
            out vec4 result;
            void main() {{
                vec4 p = texelFetch(positions, ivec2(gl_FragCoord.xy), 0);
                result = vec4({expression}, 0);
            }}"""
        with Target(self.context.gl, (rows.shape[-2], rows.size // 4 // rows.shape[-2])) as target:
            positions = texture(self.context.gl, target.size, 4, rows)
            program = self.context.program("probe", {"probe": body})
            program.draw(target.framebuffer, {**self.sky.inputs, **self.finer, "positions": positions})
            positions.release()
            return target.read().reshape(rows.shape)[..., :3].astype(float)

    def multiple(self, altitudes, rises):
        return self.read("multiple_radiance(multiple, p.x, p.y)", altitudes, rises)


@pytest.fixture(scope="module")
def made():
    context = Context.headless()
    with context:
        sky = Sky(context, ExitStack(), HAZE)
    yield Tables(context, sky)
    context.release()


@pytest.fixture
def tables(made):
    made.finer = {}
    with made.context:
        yield made


def errors(found, true):
    """In the worst channel, where one that is under a tenth of the brightest counts as that tenth."""
    return (np.abs(found - true) / np.maximum(true, 0.1 * true.max(axis=-1, keepdims=True))).max(axis=-1)


def views(sun, seed, count):
    """Rays all over, near the horizon and near the sun."""
    rays = np.random.default_rng(seed).normal(size=(3, count // 3, 3))
    return unit(np.concatenate([rays[0], unit(rays[1]) * [1, 1, 0.1], sun + 0.06 * rays[2]]))


def test_transmittance(tables):
    random = np.random.default_rng(0)
    altitudes = 30e3 * random.random(1000) ** 2
    horizon = -np.sqrt(1 - (RADIUS / (RADIUS + altitudes)) ** 2)
    rises = horizon + (1 - horizon) * random.random(1000) ** 3
    found = tables.read("sun_transmittance(transmittance, p.x, p.y)", altitudes, rises)
    assert errors(found, sunlight(RADIUS + altitudes, rises)).max() < 0.03


@pytest.mark.parametrize("elevation", SUNS)
def test_multiple_scattering_is_the_sum_of_its_series(tables, elevation):
    sun = direction(90, elevation)
    for altitude in ALTITUDES:
        horizon = -np.sqrt(1 - (RADIUS / (RADIUS + altitude)) ** 2)
        halves = sphere(-1, horizon, 12, 6), sphere(horizon, 1, 20, 6)
        rays, angles = map(np.concatenate, zip(*halves, strict=True))
        second, _, recycled = integrate(altitude, rays, sun, albedo=0.25, steps=50)
        found = tables.multiple(np.array([altitude]), sun[2:])
        on_edge = abs(sun[2] - horizon) < 0.01 and altitude > 20e3  # of the Earth's shadow
        assert errors(found, angles @ second / (4 * np.pi - angles @ recycled)) < (0.1 if on_edge else 0.03)


def view_errors(tables, elevation, count, quality, steps=150):
    """Return the errors of the sky, the haze's light and its transmittance, from all altitudes."""
    sun, found = direction(200, elevation), []
    for altitude in ALTITUDES:
        tables.sky.update(sun, altitude, 0.0)
        tables.finer = tables.sky.finer(QUALITIES[quality].samples)
        rays = views(sun, altitude + elevation + 9, count)
        true = integrate(altitude, rays, sun, multiple=tables.multiple, albedo=[0.09, 0.11, 0.08])[0]
        sky = errors(tables.read("sky_radiance(p.xyz)", *rays.T), true)

        # Out to the ground, to 300 km, or to 16 km above the camera.
        ranges = np.minimum(ends(RADIUS + altitude, rays[:, 2])[0], 16e3 / np.maximum(rays[:, 2], 16 / 300))
        ranges *= np.resize([1, 0.7, 0.2, 0.01], len(rays))
        rays, ranges = rays[ranges > 10], ranges[ranges > 10]
        light, through, _ = integrate(altitude, rays, sun, ranges, multiple=tables.multiple, steps=steps)
        dark = tables.read("through_haze(vec3(0), p.xyz, p.w)", *rays.T, ranges)
        bright = tables.read("through_haze(vec3(1e3), p.xyz, p.w)", *rays.T, ranges)
        found.append((sky, errors(dark, light), errors((bright - dark) / 1e3, through)))
    return [np.concatenate(parts) for parts in zip(*found, strict=True)]


@pytest.mark.parametrize(("elevation", "quality"), CASES)
def test_sky_and_haze(tables, elevation, quality):
    sky, haze, through = view_errors(tables, elevation, 24, quality)
    assert through.max() < 0.03
    # After sunset some rays run along the edge of the Earth's shadow, which is finer than the usual tables.
    assert np.quantile(sky, 0.94 if quality == "interactive" else 1) < 0.03
    assert np.quantile(haze, 1 if quality == "final" or elevation > 0 else 0.94) < 0.03


@pytest.mark.parametrize("elevation", [35, 4, -3])
def test_daylight(tables, elevation):
    sun, (rays, angles) = direction(90, elevation), sphere(0, 1, 24, 24)
    tables.sky.update(sun, 100, 0.0)
    for altitude in np.array([[2.0], [2900.0]]):
        sky = integrate(altitude[0], rays, sun, multiple=tables.multiple, steps=24)[0]
        assert errors(tables.read("skylight(p.x)", altitude), angles * rays[:, 2] @ sky) < 0.03
        true = sunlight(RADIUS + altitude, sun[2:])
        assert tables.read("sunlight(p.x)", altitude) == pytest.approx(true, rel=0.03, abs=1e-4)


def test_the_ladder_of_a_moving_camera_is_close_to_the_exact_tables(tables):
    sun = direction(30, 12)
    rays = views(sun, 0, 90)
    for altitude in 1.0, 40, 1234, 11_000, 99e3:
        seen = []
        for height, slack in (500, 0.0), (altitude, 0.08), (altitude, 0.0):
            tables.sky.update(sun, height, slack)
            seen.append(tables.read("through_haze(sky_radiance(p.xyz), p.xyz, 5000.0)", *rays.T))
        assert errors(*seen[1:]).max() < 0.01


def test_the_tables_do_not_depend_on_the_way_there(tables):
    sun = direction(30, 12)
    rays, seen = views(sun, 0, 24), []
    for before in (direction(250, 12), 1200), (direction(0, 50), 1234):
        tables.sky.update(*before, 0.08)
        tables.sky.update(sun, 1234, 0.08)
        tables.sky.update(sun, 1234, 0.0)
        seen.append([*tables.read("sky_radiance(p.xyz) + skylight(0.0)", *rays.T), tables.sky.exposure])
    assert np.array_equal(*seen)
