"""Exported GLSL runs in a program that uses moderngl and the manifest, and nothing of proc."""

import json
import re
import subprocess
import sys
from pathlib import Path

import moderngl
import numpy as np
import pytest

import proc
from proc.gl.context import Context

BARE_PROGRAM = """
import json, pathlib, sys, moderngl, numpy as np
gl = moderngl.create_context(330, standalone=True, backend="egl", libgl="libGL.so.1", libegl="libEGL.so.1")
manifests = [json.loads(pathlib.Path(name).read_text()) for name in sys.argv[1:]]
text = "#version 330 core\\n" + "".join(pathlib.Path(m["files"]["shader"]).read_text() for m in manifests)
text += "uniform sampler2D positions; out vec4 result; float field, fade, table_ints;\\n"  # names stay free
for index, manifest in enumerate(manifests):
    at = f"texelFetch(positions, ivec2(gl_FragCoord.xy), 0).{'xyz'[: manifest['dim']]}"
    value, sample = manifest["functions"]["value"], manifest["functions"]["sample"]
    program = gl.program(
        "#version 330\\nvoid main() { gl_Position = vec4(gl_VertexID & 1, gl_VertexID & 2, 0, 0) * 4"
        " + vec4(-1, -1, 0, 1); }",
        text + f"void main() {{ result = vec4({value}({at}), {sample}({at}, 0.0).yzw); }}",
    )
    for entry in manifest["textures"]:
        table = gl.texture_array(entry["size"], 4, pathlib.Path(entry["file"]).read_bytes(), dtype="i4")
        table.filter = moderngl.NEAREST, moderngl.NEAREST
        table.use(1)
        program[entry["uniform"]] = 1
    positions = np.load(f"{index}.npy") - manifest["origin"]
    gl.texture((len(positions), 1), 3, positions.astype("f4"), dtype="f4").use(0)
    target = gl.simple_framebuffer((len(positions), 1), dtype="f4")
    target.use()
    gl.vertex_array(program, []).render(vertices=3)
    np.save(f"{index}.npy", np.frombuffer(target.read(components=4, dtype="f4"), "f4").reshape(-1, 4))
assert "proc" not in sys.modules
"""


def test_fields_run_side_by_side_in_a_bare_program(export, hill, clouds):
    random = np.random.default_rng(0)
    sites = random.uniform(hill.bounds[:2], hill.bounds[2:], (30, 2))
    rough = proc.noise.Fractal(proc.noise.Perlin(dim=2, seed=2**32 - 7), 3, 1 / 500)
    fields = {
        "kriged.glsl": proc.fit(sites, hill(*sites.T), "kriging", detail=5 * rough),
        "layered.glsl": proc.fit(sites, hill(*sites.T), "layered"),
        "rbf.glsl": proc.fit(sites, hill(*sites.T), "rbf"),
        '3 #error "é\n.glsl': proc.noise.Cellular(3, 5).scale(300).remap([0, 1], [4, -2]),
    }
    for name, field in fields.items():
        assert (
            proc.export_glsl(field, name)["functions"]
            == json.loads(Path(f"{name}.json").read_text())["functions"]
        )
    export("gl_hill.glsl", source=["hill.tif"])
    export("cloud.glsl", "--part", "cloud.1", source=[clouds])
    fields["gl_hill.glsl"] = proc.load_scene(
        "hill.tif", {"terrain.exaggeration": 1, "cloud_field": []}
    ).terrain.height
    fields["cloud.glsl"] = proc.Cloud([[7000, 0, 1400]], 200, seed=4)

    boxes = [np.reshape(field.bounds or [-900] * 3 + [900] * 3, (2, -1)) for field in fields.values()]
    places = [random.uniform(*box, (300, box.shape[1])) for box in boxes]
    for index, positions in enumerate(places):
        np.save(f"{index}.npy", np.pad(positions, [(0, 0), (0, 3 - positions.shape[1])]))
    manifests = [f"{name}.json" for name in fields]
    done = subprocess.run([sys.executable, "-c", BARE_PROGRAM, *manifests], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for index, (field, positions) in enumerate(zip(fields.values(), places, strict=True)):
        found, values, slopes = np.load(f"{index}.npy"), field(positions), field.gradient(positions)
        assert np.abs(found[:, 0] - values).max() < 1e-4 * np.ptp(values)
        assert np.quantile(np.abs(found[:, 1 : 1 + field.dim] - slopes), 0.99) < 2e-3 * np.abs(slopes).max()

    text = "#version 330 core\n" + "".join(Path(name).read_text() for name in fields) + "void main() {}"
    assert text.isascii() and "#error" not in text
    done = subprocess.run(
        ["glslangValidator", "--stdin", "-S", "frag"], input=text, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("a.glsl", proc.noise.Perlin(2)), "a Field and then a path"),
        ((proc.noise.Perlin(2), "a.glsl", [1, 2, 3]), "must be 2 numbers"),
        ((proc.noise.Perlin(2), "nowhere/a.glsl"), "no folder"),
    ],
)
def test_mistakes_from_python(arguments, words):
    with pytest.raises(proc.InputError, match=words):
        proc.export_glsl(*arguments)


def test_the_snippets_of_the_manual_run():
    manual = (Path(__file__).parents[2] / "docs/export.md").read_text()
    exporting, binding = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    names = {"Path": Path, "moderngl": moderngl}
    exec(exporting, names)
    text = "#version 330\n" + Path("ridges.glsl").read_text()
    text += "void main() { gl_Position = vec4(ridges_value(vec2(123.0, -456.0))); }"
    context = Context.headless()
    with context:
        program = context.gl.program(text, varyings=["gl_Position"])
        exec(binding, names | {"ctx": context.gl, "program": program})
        result = context.gl.buffer(reserve=16)
        context.gl.simple_framebuffer((1, 1)).use()
        context.gl.vertex_array(program, []).transform(result, vertices=1)
        found = np.frombuffer(result.read(), "f4")[0]
    context.release()
    assert found == pytest.approx(names["ridges"]([123, -456]), abs=0.01)
