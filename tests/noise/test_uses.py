"""Seeds, refusals, saved fits, exported shaders and pictures."""

import io
import pickle
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import proc
from proc import noise
from proc.gl.context import Context
from proc.noise import Fractal, Gardner, Perlin, Simplex, SparseConvolution, Spectral, Value, Weierstrass
from proc.noise.kinds import NOISES, RASTERS

ROOT = Path(__file__).parents[2]

PINNED = {
    "value": [-0.766066255, -0.438415502, 0.415791399, 0.008930068],
    "perlin": [0.262911434, -0.185682772, 0.325920401, -0.168475559],
    "simplex": [0.202350727, -0.118901931, -0.123965263, -0.038599427],
    "cellular": [0.416886719, 0.395621077, 0.324043311, 0.699189578],
    "sparse": [-1.176586881, -0.436439739, 0.62580745, 1.323000308],
    "gardner": [-0.085708896, 0.034377595],
    "spectral": [-0.111560034, -1.666232799, -0.257506988, 1.383871566],
    "weierstrass": [-0.097051841, -0.063760506, 1.522237194, 0.78624348],
    "fft": [-1.460860196, -0.100472983],
    "midpoint": [0.865451332, 3.487723347],
    "subdivision": [-0.080558661, -0.828086206],
    "forms": [0.499789083, -0.287414821, 0.276678783, -0.054853946],
}


def test_seeds_mean_what_they_always_have():
    at = np.array([1234.567, -89.01, 23.45, 6.789])
    found = {
        name: [float(kind(dim, 7)(at[None, :dim])[0]) for dim in range(kind._dims[0], kind._dims[1] + 1)]
        for name, kind in NOISES.items()
    }
    found |= {
        name: [make(shape, 7).flat[77] for shape in [(100,), (64, 40)]] for name, make in RASTERS.items()
    }
    options = {"form": "ridged"}, {"warp": 1}, {"period": 50}
    found["forms"] = [float(Fractal(Simplex(2, 7), 4, 0.1, **each)(at[:2])) for each in options]
    found["forms"].append(float(Fractal(Perlin(4, 7))(at)))
    assert found == {name: pytest.approx(values, abs=1e-8) for name, values in PINNED.items()}


@pytest.mark.parametrize("kind", NOISES.values())
def test_seeds_are_unrelated(kind):
    positions = np.random.default_rng(0).uniform(-900, 900, (8000, 2))
    assert np.abs(np.corrcoef([kind(2, seed)(positions) for seed in range(4)]) - np.eye(4)).max() < 0.05


def test_every_noise_is_a_detail_that_can_be_saved(tmp_path):
    parts = [kind(2, 3) for kind in NOISES.values()]
    parts += [
        Spectral(2, 1, spectrum=np.array([[0, 1], [2, 0]]), waves=9, period=(4, None)),
        SparseConvolution(2, impulses=2) + Gardner(2, terms=2) + Weierstrass(2, hurst=0.4, directions=3),
        Fractal(Simplex(2), 2, form="ridged") + Fractal(Value(2), 2, warp=0.5, period=(3.5, None)),
        (Value(4) + 1).slice(3).slice(-2),
        proc.Field.from_grid(noise.fft_synthesis((9, 9)), (0, 0, 10, 10)),
    ]
    detail = sum(parts)
    sites, between = np.random.default_rng(0).uniform(0, 10, (2, 30, 2))
    fit = proc.fit(sites, sites[:, 0], "nearest", detail=detail)
    assert fit(sites) == pytest.approx(sites[:, 0])
    proc.save_fit(fit, tmp_path / "a.fit")
    assert np.array_equal(proc.load_fit(tmp_path / "a.fit")(between), fit(between))
    assert np.array_equal(pickle.loads(pickle.dumps(detail))(between), detail(between))


def test_exported_shaders_of_every_kind_run_together(tmp_path):
    fields = {
        "line": Fractal(Value(1), 2) + Perlin(1) + 5,
        "land": Fractal(Simplex(2), 2, form="ridged")
        + Gardner(2)
        + SparseConvolution(3).slice(2)
        + Perlin(2, period=4),
        "air": Weierstrass(4, octaves=2, directions=3) * Value(4).scale(2) + 1,
    }
    at = np.array([0.3, -1.7, 2.2, 0.9])
    manifests = [
        proc.export_glsl(field, tmp_path / f"{name}.glsl", [1e6] * field.dim)
        for name, field in fields.items()
    ]
    text = "#version 330 core\n" + "".join((tmp_path / f"{name}.glsl").read_text() for name in fields)
    text += f"""void main() {{
        vec4 p = vec4{tuple(at.tolist())};
        air_sample(p, 0.0, gl_Position.w);
        gl_Position.xyz = vec3(line_value(p.x), land_value(p.xy), air_value(p));
    }}"""
    done = subprocess.run(
        ["glslangValidator", "--stdin", "-S", "vert"], input=text, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
    context = Context.headless()
    with context:
        gl = context.gl
        program = gl.program(text, varyings=["gl_Position"])
        for unit, manifest in enumerate(manifests):
            (entry,) = manifest["textures"]
            table = gl.texture_array(entry["size"], 4, (tmp_path / entry["file"]).read_bytes(), dtype="i4")
            table.filter = gl.NEAREST, gl.NEAREST
            table.use(unit)
            program[entry["uniform"]] = unit
        result = gl.buffer(reserve=16)
        gl.simple_framebuffer((1, 1)).use()
        gl.vertex_array(program, []).transform(result, vertices=1)
        found = np.frombuffer(result.read(), "f4")
    context.release()
    expected = [field(1e6 + at[None, : field.dim])[0] for field in fields.values()]
    assert found == pytest.approx([*expected, fields["air"].gradient(1e6 + at)[3]], abs=1e-4)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: Gardner(4), "dim must be a whole number from 2 to 3"),
        (lambda: Gardner(terms=99), "terms must be"),
        (lambda: Simplex(period=4), "multiple of 3"),
        (lambda: Value(3, period=(4, 4)), "one number or 3"),
        (lambda: Value(period=10**9), "period must be"),
        (lambda: SparseConvolution(impulses=10**6), "impulses must be"),
        (lambda: Spectral(waves=10**9), "waves must be"),
        (lambda: Spectral(spectrum="gausian"), 'Did you mean "gaussian"'),
        (lambda: Spectral(spectrum=[1, 2]), "rows of"),
        (lambda: Spectral(spectrum=[[2, 1], [1, 1]]), "must increase"),
        (lambda: Spectral(spectrum=[[1, 0], [2, 0]]), "not all zero"),
        (lambda: Spectral(spectrum=[[0, 1], [0.01, 1]], period=2), "too long for its period"),
        (lambda: Weierstrass(hurst=3), "hurst must be"),
        (lambda: Weierstrass(octaves=1000), "must be at most 16,777,216"),
        (lambda: Weierstrass(lacunarity=1), "above 1"),
        (lambda: Weierstrass(directions=4000), "octaves x directions"),
        (lambda: Fractal(Perlin(), 10**9), "octaves must be"),
        (lambda: Fractal(Perlin(), 20, lacunarity=1e9), "frequency of each octave"),
        (lambda: Fractal(Perlin(), 20, persistence=1e200), "persistence must be"),
        (lambda: Fractal(Perlin(), form="ridge"), 'Did you mean "ridged"'),
        (lambda: Fractal(Perlin(), form="warped"), "Set warp"),
        (lambda: Fractal(Perlin(), warp=1e9), "warp must be"),
        (lambda: Fractal(Perlin(), frequency=1e9, period=1e300), "period must be"),
        (lambda: Fractal(Perlin(), period=1e-300), "period must be"),
        (lambda: Fractal(2 * Perlin(), form="ridged"), "must be a noise itself"),
        (lambda: Perlin(1).slice(0), "no slices"),
        (lambda: Perlin(3).slice(np.nan), "finite number"),
        (lambda: proc.gl.evaluate(Perlin(), [0, 0], footprint=-1), "footprint must be"),
        (lambda: proc.gl.evaluate(Fractal(Spectral(waves=4096), 20), [0, 0]), "too long for one shader"),
        (lambda: noise.fft_synthesis((10**5, 10**5)), "over the limit"),
        (lambda: noise.fft_synthesis(512), "shape must be"),
        (lambda: noise.fft_synthesis((8, 8), spectrum=lambda f: -f), "zero or more"),
        (lambda: noise.fft_synthesis((8, 8), spectrum=lambda f: 1), "shape given"),
        (lambda: noise.midpoint_displacement((8, 1)), "Each side"),
        (lambda: noise.midpoint_displacement((65,) * 4), "too large to subdivide"),
        (lambda: noise.generalised_subdivision((64, 64), length=1e9), "length must be"),
        (lambda: noise.generalised_subdivision((64, 64), correlation="exp"), "no correlation"),
        (lambda: noise.generalised_subdivision((64, 64), correlation=np.sin), "must be 1"),
        (lambda: noise.generalised_subdivision((64, 64), correlation=lambda r: r < 0.6), "positive definite"),
        (lambda: noise.generalised_subdivision((20, 20), correlation=lambda r: r < 2), "positive definite"),
    ],
)
def test_mistakes_are_named(mistake, words):
    with pytest.raises(proc.InputError, match=words):
        mistake()


@pytest.mark.parametrize("dim", [1, 2, 3, 4])
def test_a_field_draws_a_few_of_its_features_at_any_scale(dim):
    first, second = (
        np.asarray(Image.open(io.BytesIO(Value(dim).scale(width)._repr_png_())), float)
        for width in (2**-9, 2**12)
    )
    inside = first[30:170, 10:170].mean(axis=2)
    assert inside.std() > 10
    if dim > 1:  # neither flat nor snow
        assert 0.3 < np.abs(np.diff(inside)).mean() < 8
        assert 0.3 < np.abs(np.diff(second[30:170, 10:170].mean(axis=2))).mean() < 8


def test_a_fit_draws_its_bounds_with_north_on_top_and_voids_blank():
    fit = proc.fit([[0, 0], [10, 0], [0, 5]], [0, 0, 1], "nearest", outside="nodata")
    picture = np.asarray(Image.open(io.BytesIO(fit._repr_png_())))
    assert picture[20, 12].sum() > 700 > 200 > picture[180, 12].sum()
    assert picture[20, 350].tolist() == [255] * 3 != picture[20, 12].tolist()
    assert (0 * Perlin())._repr_png_().startswith(b"\x89PNG")


def test_the_contact_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["noise_sheet.py", str(tmp_path / "sheet.png")])
    runpy.run_path(ROOT / "examples/noise_sheet.py", run_name="__main__")
    made, kept = (
        np.asarray(Image.open(path), float) for path in (sys.argv[1], ROOT / "docs/images/noises.jpg")
    )
    assert np.abs(made - kept).mean() < 6  # what JPEG loses


def test_the_snippet_of_the_manual_runs():
    (snippet,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/noise.md").read_text(), re.DOTALL)
    names = {}
    exec(snippet, names)
    assert names["heights"].shape == (256, 256) and names["now"].dim == 3
