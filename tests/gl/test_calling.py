import runpy
from pathlib import Path

import numpy as np
import pytest

import proc
from proc.gl import call

EXAMPLE = Path(__file__).parents[2] / "examples/test_your_glsl.py"


def test_the_example_passes(tmp_path):
    example = runpy.run_path(EXAMPLE)
    example["test_transmittance_matches_the_closed_form"]()
    example["test_the_phase_function_integrates_to_one"]()
    example["test_a_mistake_names_its_file_and_line"](tmp_path)


@pytest.mark.parametrize(
    ("kind", "values"),
    [
        ("float", np.array([0.1, -np.inf, np.nan, 3e38], np.float32)),
        ("ivec3", np.array([[-(2**31), 2**31 - 1, -1]], np.int32)),
        ("uint", np.array([2**32 - 1, 16777217], np.uint32)),
        ("bvec2", np.array([[True, False], [False, True]])),
        ("vec4", np.empty((0, 4), np.float32)),
    ],
)
def test_values_come_back_exactly(kind, values):
    found = call(f"{kind} same(const in {kind} x) {{ return x; }}", "same", values)
    np.testing.assert_array_equal(found, values, strict=True)


def test_arrays_broadcast_over_several_draws_and_pick_their_overload():
    source = "float f(float a, int b) { return a - b; }\nfloat f(vec2 a, int b) { return a.x * a.y + b; }"
    a, b = np.arange(300.0)[:, None], np.arange(301)
    assert np.array_equal(call(source, "f", a, b), a - b)
    assert call(source, "f", [3, 4], 1) == 13


def test_uniforms_take_matrices_by_rows_and_arrays():
    source = "uniform mat2 m; uniform int n; uniform vec2 v[2]; vec2 f() { return m * v[n]; }"
    found = call(source, "f", uniforms={"m": [[1, 2], [3, 4]], "n": 1, "v": [[0, 0], [10, 1]]})
    assert found.tolist() == [12, 34]


def test_files_include_their_neighbours(tmp_path):
    (tmp_path / "a.glsl").write_text('#version 330\n#include "b.glsl"\nint f(int x) { return g(x) + 1; }')
    (tmp_path / "b.glsl").write_text("int g(int x) { return 2 * x; }")
    assert call(str(tmp_path / "a.glsl"), "f", [1, 2]).tolist() == [3, 5]
    (tmp_path / "b.glsl").write_text("\n\nint g(int x) { return y; }")
    with pytest.raises(proc.InputError, match=r"^b\.glsl, line 3"):
        call(tmp_path / "a.glsl", "f", 1)


@pytest.mark.parametrize(
    ("source", "arguments", "words"),
    [
        ("float ff(float x) { return x; }", [1], 'Did you mean "ff"'),
        ('\n#include "nowhere.glsl"', [1], 'source, line 2: cannot read "nowhere.glsl"'),
        ("absent.glsl", [1], "absent.glsl: cannot read it"),
        ("float f(float x) { return x; }", [1, 2], "takes 1 arguments, not 2"),
        ("float f(vec3 x) { return x.x; }", [[1, 2]], r"shape \(..., 3\), not \(2,\)"),
        ("int f(int x) { return x; }", [0.5], "int cannot hold 0.5"),
        ("float f(out float x) { return 1.0; }", [1], '"out float" cannot be passed'),
        ("float f(float x, float y) { return x; }", [[1, 2], [1, 2, 3]], "do not broadcast"),
        ("uniform float u; float f() { return u; }", [], 'uses the uniform "u"'),
    ],
)
def test_mistakes_are_named(source, arguments, words):
    with pytest.raises(proc.InputError, match=words):
        call(source, "f", *arguments)
