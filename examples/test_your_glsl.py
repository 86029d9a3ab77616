"""Test your own GLSL without a window or a GPU: pytest examples/test_your_glsl.py"""

import numpy as np
import pytest

import proc

# Text, as here, or the path of a file. Both may include the library.
HAZE = """
#include "sky/phase.glsl"

uniform float extinction_per_m;

// Share of light that crosses a haze whose density halves with each `half_m` of height.
float transmittance(vec3 start, vec3 end, float half_m) {
    const int STEPS = 64;
    float depth = 0.0;
    for (int i = 0; i < STEPS; i++)
        depth += exp2(-mix(start.z, end.z, (float(i) + 0.5) / float(STEPS)) / half_m);
    return exp(-extinction_per_m * depth * distance(start, end) / float(STEPS));
}

float haze_phase(float cosine) {
    return mix(rayleigh_phase(cosine), henyey_greenstein(cosine, 0.6), 0.7);
}
"""


def test_transmittance_matches_the_closed_form():
    ends = np.random.default_rng(0).uniform(1, 3000, (1000, 3))
    found = proc.gl.call(HAZE, "transmittance", [0, 0, 0], ends, 800, uniforms={"extinction_per_m": 4e-4})
    halvings = ends[:, 2] / 800
    depth = 4e-4 * np.linalg.norm(ends, axis=1) * (1 - 2**-halvings) / (halvings * np.log(2))
    assert found == pytest.approx(np.exp(-depth), rel=1e-3)


def test_the_phase_function_integrates_to_one():
    cosines = np.linspace(-1, 1, 4001)
    assert 2 * np.pi * np.trapezoid(proc.gl.call(HAZE, "haze_phase", cosines), cosines) == pytest.approx(
        1, 1e-3
    )


def test_a_mistake_names_its_file_and_line(tmp_path):
    (tmp_path / "fog.glsl").write_text("float fog(float range) {\n    return exp(-rnage);\n}\n")
    with pytest.raises(proc.InputError, match=r"fog\.glsl, line 2.*rnage"):
        proc.gl.call(tmp_path / "fog.glsl", "fog", 1.0)
