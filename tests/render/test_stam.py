"""Shapes in scenes, and Stam's renderers against marches in float64."""

import os
import re
import runpy
from contextlib import ExitStack
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import proc
from proc.clouds.bank import Bank
from proc.gl.evaluation import shared_context
from proc.gl.textures import Target, texture
from proc.render.stam_grid import Nodes
from proc.render.stam_medium import Medium
from proc.render.stam_surface import MAX_TERMS, Surface
from proc.scene.tables.shapes import RenderTable

ROOT = Path(__file__).parents[2]
ROUNDING = 1e-5  # of a value in float32, where the threshold is about one
RANDOM = np.random.default_rng(4)
POINTS = RANDOM.uniform(-500, 500, (9, 3)) + np.array([500_000, 5_100_000, 2000])
TURNS = {name: RANDOM.uniform(-90, 90, 9).tolist() for name in ("azimuth", "dip", "roll")}
SHAPES = {
    "blobs and hollows": {"values": [1, 1, 1, 1, 1, 2, -1, 0, 0], "radius": 260},
    "needles and discs": {
        "radius": 200,
        "stretch": [[0.01, 0.01, 2], [1, 1.5, 0.002], [1, 1, 1]] * 3,
        **TURNS,
    },
    "oscillating": {"radius": 250, "correlation": "oscillating", "wave": [20, 150, 40]},
    "cusps": {"radius": 60, "correlation": "inverse-power", "power": 0.4, "threshold": 0.8},
    "abrupt": {"radius": 150, "correlation": "inverse-power", "power": 6},
    "two scales": {
        "radius": 200,
        "correlation": "markov",
        "scale": [{"points": (POINTS[:3] + 170).tolist(), "radius": 6}],
    },
}


@pytest.fixture
def scene(tmp_path):
    def load(**keys):
        (tmp_path / "scene.toml").write_text("version = 1\n")
        return proc.load_scene(tmp_path / "scene.toml", keys)

    return load


def run(context, includes, body, inputs, *columns):
    """Return the vec4 that `body` computes from `a`, `b` and so on, for each row of the columns."""
    rows = np.zeros((len(columns), len(columns[0]), 4), np.float32)
    for row, column in zip(rows, columns, strict=True):
        row[:, : column.shape[1]] = column
    reads = "".join(
        f"vec4 {n} = texelFetch(rows, ivec2(gl_FragCoord.x, {k}), 0);" for k, n in enumerate("ab")
    )
    text = "".join(f'#include "{name}"\n' for name in includes)
    text += "uniform float surface_tolerance; uniform int surface_steps;"
    text += f"uniform sampler2D rows; out vec4 result;\nvoid main() {{ {reads} {body} }}"
    with Target(context.gl, (rows.shape[1], 1)) as target:
        table = texture(context.gl, rows.shape[1::-1], 4, rows)
        context.program("test", {"test": text}).draw(target.framebuffer, {**inputs, "rows": table})
        table.release()
        return target.read()[0].astype(float)


def hard_rays(field, aims, span):
    """Return rays of length `span`: at the aims, and grazing the surface a hair inside and outside."""
    random = np.random.default_rng(0)
    directions = random.normal(size=aims.shape)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    inner, outer = aims[field(aims) > 0], (aims + span * directions)[field(aims) > 0]
    for _ in range(45):
        middle = (inner + outer) / 2
        inside = field(middle)[:, None] > 0
        inner, outer = np.where(inside, middle, inner), np.where(inside, outer, middle)
    slopes = np.transpose([field(inner + step) - field(inner - step) for step in 1e-4 * np.eye(3)])
    normals = slopes / np.linalg.norm(slopes, axis=1, keepdims=True)
    tangents = np.cross(normals, directions[: len(inner)])
    tangents /= np.linalg.norm(tangents, axis=1, keepdims=True)
    depths = span * 10 ** random.uniform(-5.5, -3, len(inner)) * random.choice([1, 1, -1], len(inner))
    directions = np.r_[directions, tangents]
    return np.r_[aims, inner + depths[:, None] * normals] - span / 2 * directions, directions


def assert_misses_nothing(context, surface, backend, field, aims):
    span = float(np.linalg.norm(surface.span))
    starts, directions = hard_rays(field, aims, span)
    spans = np.full(len(starts), span)
    if backend == "cells":  # a grid ends at its box
        ends = (np.array([surface.low, surface.low + surface.span])[:, None] - starts) / directions
        near = ends.min(axis=0).max(axis=1).clip(0)
        starts, spans = starts + near[:, None] * directions, ends.max(axis=0).min(axis=1) - near
    body = """Chords c = isolate(a.xyz, b.xyz, a.w, surface_tolerance, 1e30, surface_steps);
        result = vec4(c.count, c.entries.x, c.exits.x, c.entries.y);"""
    tolerance = surface.inputs["surface_tolerance"]
    count, entry, out, again = run(
        context,
        [f"stam/{backend}.glsl", "stam/isolate.glsl"],
        body,
        surface.inputs,
        np.c_[starts - surface.low, spans],
        directions,
    ).T

    def along(ranges):
        return field(starts[:, None] + ranges[..., None] * directions[:, None])

    ranges = np.linspace(0, 1, 3001) * spans[:, None]  # the middle one is where a grazing ray is deepest
    values, slack = along(ranges), 20 * tolerance
    inside = values > ROUNDING
    assert inside.any(axis=1).mean() > 0.4
    assert ((values > 0).sum(axis=1) < 15)[inside.any(axis=1)].sum() > 3, "no thin chords were tried"
    before = (count == 0)[:, None] | (ranges < entry[:, None] - slack)
    between = (ranges > out[:, None] + slack) & ((count == 1)[:, None] | (ranges < again[:, None] - slack))
    assert not (inside & (before | between)).any()
    # Nor does it invent any: each chord is inside throughout, and starts on the surface.
    within = (count > 0)[:, None] & (ranges > entry[:, None] + slack) & (ranges < out[:, None] - slack)
    assert not (within & (values < -ROUNDING)).any()
    around = along(entry[:, None] + slack * np.linspace(-1, 1, 41))[(count > 0) & (entry > 0)]
    assert (around.max(axis=1) > -ROUNDING).all()
    assert (around.min(axis=1) < ROUNDING).all()


@pytest.mark.parametrize("name", SHAPES)
def test_interval_casting_misses_no_surface_of_a_shape(name, scene):
    bank = scene(shape=[{"points": POINTS.tolist(), **SHAPES[name]}]).banks[0]
    shape = bank.clouds[0]
    aims = np.repeat(shape.points, 130 // len(shape.points), axis=0)
    aims += (
        np.random.default_rng(1).normal(size=aims.shape)
        * np.random.default_rng(2).permutation(np.geomspace(0.1, 300, len(aims)))[:, None]
    )
    with shared_context(os.getpid()) as context, ExitStack() as owned:
        surface = Surface(context, owned, bank, RenderTable(), 1e4)
        assert_misses_nothing(context, surface, "blobs", shape.smooth - shape.threshold, aims)


def test_interval_casting_misses_no_surface_of_a_grid(scene, monkeypatch):
    random = np.random.default_rng(2)
    values = np.full((40, 30, 20), -1, np.float32)
    values[3:12, 2:-2, 2:-2] = random.uniform(-1, 0.25, (9, 26, 16))  # specks, most far smaller than a cell
    values[25:36, 10:21, 4:15] = random.uniform(0.1, 1, (11, 11, 11))
    monkeypatch.setattr(Nodes, "of", lambda *arguments: Nodes(values, np.zeros(3), 10.0))

    def field(positions):
        cells = np.moveaxis(positions[..., ::-1] / 10, -1, 0)
        return ndimage.map_coordinates(values.astype(float), cells, order=1, mode="nearest")

    crowd = random.uniform(0, 4000, (MAX_TERMS + 1, 3))
    bank = scene(shape=[{"points": crowd.tolist(), "radius": 150, "detail": 0}]).banks[0]
    aims = 10.0 * random.permutation(np.argwhere(values > 0))[:250, ::-1] + random.normal(size=(250, 3))
    with shared_context(os.getpid()) as context, ExitStack() as owned:
        assert_misses_nothing(
            context, Surface(context, owned, bank, RenderTable(), 1e4), "cells", field, aims
        )


def test_the_low_albedo_march_gives_the_integral_of_eq_5_11(scene):
    body = (
        scene(shape=[{"points": [[0, 0, 0], [500, 0, 200]], "radius": 300, "detail": 0}]).banks[0].clouds[0]
    )
    sun, heights = np.array([0.6, 0.0, 0.8]), np.linspace(-250, 450, 8)
    starts, direction = np.c_[np.full(8, -600.0), np.full(8, 30.0), heights], np.array([1.0, 0, 0])
    with shared_context(os.getpid()) as context, ExitStack() as owned:
        medium = Medium(context, owned, Bank((body,)), RenderTable(optical_depth=1.0, fuzziness=2.0), 2e5)
        medium.light(sun)
        march = "result = medium_scattering(a.xyz, b.xyz, 1700.0, 8.0, 0.5);"
        columns = starts - medium.low, np.tile(direction, (8, 1))
        found = run(context, ["stam/low_albedo.glsl"], march, medium.inputs, *columns)

    def depths(origins, toward):
        places = origins[..., None, :] + np.arange(5, 1700, 10)[:, None] * toward
        return places, 10 * np.clip(body(places) / medium.inputs["medium_form"][2], 0, 1) / 300

    places, steps = depths(starts, direction)
    shares = np.exp(steps - np.cumsum(steps, axis=1)) * -np.expm1(-steps)
    assert found[:, 3] == pytest.approx(shares.sum(axis=1), abs=0.01)
    assert found[:, 0] == pytest.approx(
        (shares * np.exp(-depths(places, sun)[1].sum(axis=2))).sum(axis=1), abs=0.01
    )
    assert found[:, 0].max() > 0.4


def test_the_low_albedo_volume_has_the_closed_form_of_a_uniform_ball(scene):
    """Through a depth t, the share scattered once is (1 - e^-2t) / 2 back to the sun, and t e^-t away."""
    bank, offsets = scene(shape=[BALL]).banks[0], np.array([0.0, 100, 180, 240])
    depths = 2 * np.sqrt(1 - (offsets / 300) ** 2) * 0.6
    with shared_context(os.getpid()) as context, ExitStack() as owned:
        medium = Medium(context, owned, bank, RenderTable(optical_depth=0.6, fuzziness=0), 2e5)
        starts = np.c_[np.full(4, -400.0), offsets, np.full(4, 2000.0)] - medium.low
        march = "result = medium_scattering(a.xyz, b.xyz, 800.0, 2.0, 0.5);"
        for east, expected in (-1.0, -np.expm1(-2 * depths) / 2), (1.0, depths * np.exp(-depths)):
            medium.light(np.array([east, 0, 0]))
            found = run(context, ["stam/low_albedo.glsl"], march, medium.inputs, starts, np.eye(3)[[0] * 4])
            assert found[:, 0] == pytest.approx(expected, abs=0.01)
            assert found[:, 3] == pytest.approx(-np.expm1(-depths), abs=0.01)


def test_the_manual_runs(tmp_path):
    page = (ROOT / "docs/shapes.md").read_text()
    code, toml = (re.findall(rf"```{kind}\n(.*?)```", page, re.DOTALL)[0] for kind in ("python", "toml"))
    exec(code, names := {"proc": proc})
    assert names["turret"](names["points"]) == pytest.approx(1)
    (tmp_path / "scene.toml").write_text(toml)
    assert proc.load_scene(tmp_path / "scene.toml").banks[0].clouds[0]([200, 100, 3000]) > 0


def test_the_example_redraws_stams_figures(tmp_path, monkeypatch):
    """All that are flat, and the first isosurface."""
    example = runpy.run_path(ROOT / "examples/stam_figures.py")
    clouds = example["clouds"]
    monkeypatch.setitem(example["main"].__globals__, "clouds", lambda *given: islice(clouds(*given), 1))
    example["main"](tmp_path / "sheet.png")
    made, kept = (
        np.asarray(Image.open(path), float)
        for path in (tmp_path / "sheet.png", ROOT / "docs/images/stam.jpg")
    )
    assert np.abs(made[:416] - kept[:416]).mean() < 5  # what JPEG loses
    balls = np.s_[420:600, 252:496, 0]
    assert np.corrcoef(made[balls].ravel(), kept[balls].ravel())[0, 1] > 0.95


@pytest.fixture(scope="module")
def renderer():
    with proc.Renderer((64, 48), "interactive") as made:
        yield made


BALL = {"points": [[0, 0, 2000]], "radius": 300, "detail": 0}
VIEW = {"position": [0, -3000, 2000], "look_at": [0, 0, 2000], "fov": 30}


@pytest.mark.parametrize("clouds", ["default", "isosurface", "low-albedo"])
def test_every_renderer_draws_a_ball_at_its_size_and_moves_it_with_the_wind(clouds, scene, renderer):
    made = scene(shape=[BALL], camera=VIEW, render={"clouds": clouds}, wind={"speed": 10, "azimuth": 270})
    focal = 24 / np.tan(np.radians(15))
    for time in (0, 50):
        alpha = renderer.render(made, time).cloud_alpha
        assert np.sqrt(alpha.sum() / np.pi) == pytest.approx(
            0.1 * focal, rel=0.02 if clouds == "isosurface" else 0.15
        )
        assert ndimage.center_of_mass(alpha) == pytest.approx((23.5, 31.5 + focal * time / 300), abs=0.8)


@pytest.mark.parametrize("clouds", ["isosurface", "low-albedo"])
def test_stams_renderers_stop_at_the_ground(clouds, scene, monkeypatch, renderer):
    """A ground at a known range, without the cost of compiling terrain."""
    made = scene(shape=[BALL], camera=VIEW, render={"clouds": clouds})
    for ground, shows in ((2650.0, False), (2950.0, True)):
        monkeypatch.setattr("proc.render.stage.NO_HIT", ground)
        assert (renderer.render(made).cloud_alpha.max() > 0.5) == shows


def test_a_keyframed_cloud_is_drawn_where_it_is_at_the_time(scene, renderer):
    cloud = {"points": [[0, 0, 2000]], "radius": 300, "keyframe": [{"time": 9, "points": [[600, 0, 2000]]}]}
    made = scene(cloud=[cloud], camera=VIEW, render={"clouds": "low-albedo"})
    first, moved, again = (renderer.render(made, time).cloud_alpha for time in (0, 9, 0))
    assert np.array_equal(first, again)
    assert ndimage.center_of_mass(moved)[1] - ndimage.center_of_mass(first)[1] == pytest.approx(18, abs=2)


def test_a_scenes_shape_contains_its_points_and_fits_its_box(scene):
    finer = {"points": [[0, 0, 2900], [0, -250, 2000]], "values": [1, 0], "radius": 90, "noise": "cellular"}
    for options in ({"detail": 2, "scale": [finer]}, {"correlation": "inverse-power", "threshold": 0.05}):
        body = (
            scene(shape=[{"points": [[0, 0, 2000], [400, 0, 2300]], "radius": 300, **options}])
            .banks[0]
            .clouds[0]
        )
        assert (body(body.points) > 0).all()
        grid = body.grid((30, 30, 30))
        assert max(np.take(grid, [0, -1], axis).max() for axis in range(3)) < 0
        assert len(body.points) == 2 + ("scale" in options)


def test_the_box_holds_the_tip_of_a_needle(scene):
    needle = {"values": 8, "stretch": [0.002, 1, 0.002], "azimuth": 70}  # 8 * 2^-4 is the threshold
    body = scene(shape=[{**BALL, **needle}]).banks[0].clouds[0]
    assert 600 * np.sin(np.radians(70)) < body.bounds[3] < 900


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"radius": 1e7}, r"shape\.0: For points that span"),
        ({"radius": 1e9}, "radius must be at most"),
        ({"values": 0.2}, "No value is above the threshold"),
        ({"correlation": "inverse-power", "power": 0.25, "threshold": 0.01}, "absurdly far"),
        ({"noise_size": 0.001}, r"shape\.0\.noise_size: for a radius of"),
        (
            {"scale": [{"points": [[0, 0, 9]], "radius": [1, 2]}]},
            r"shape\.0\.scale\.0: radius must be one number",
        ),
    ],
)
def test_refusals(keys, message, scene):
    with pytest.raises(proc.InputError, match=message):
        scene(shape=[{"points": [[0, 0, 0], [100, 0, 0]], **keys}])
