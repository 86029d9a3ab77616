import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import proc
from proc.bundled import SHADERS
from proc.field.twin import describe
from proc.gl.context import Context
from proc.gl.program import Program
from proc.gl.source import assemble

PACKAGE = Path(proc.__file__).parent
LAYERS = [
    {"cli"},
    {"viewer"},
    {"export"},
    {"render"},
    {"gl"},
    {"scene"},
    {"io"},
    {"terrain", "clouds"},
    {"interpolate", "noise"},
    {"field"},
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}
SHADER_FILES = sorted(path.relative_to(SHADERS).as_posix() for path in SHADERS.rglob("*.*"))


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_imports_point_down():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(RANK)
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0]
        if layer in ("__init__.py", "__main__.py"):
            continue
        rank = RANK.get(layer, len(LAYERS))
        for name in imports(path):
            top, second = [*name.split("."), ""][:2]
            assert top != "moderngl" or rank <= RANK["gl"], f"{path} imports {name}"
            assert top != "glfw" or layer == "viewer", f"{path} imports {name}"
            if top == "proc" and layer != "cli":
                assert second in RANK or (PACKAGE / f"{second}.py").exists(), f"{path} imports {name}"
                assert RANK.get(second, len(LAYERS)) >= rank, f"{path} imports {name}"


@pytest.mark.parametrize("arguments", [["--help"], ["render", "--help"], ["grid", "--help"]])
def test_help_loads_neither_numba_nor_gl(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "proc", *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0
    loaded = set(re.findall(r"\| +(\w+)", done.stderr))
    assert "typer" in loaded
    assert not loaded & {"numba", "llvmlite", "moderngl", "glcontext", "glfw", "numpy"}


def test_every_public_name_loads():
    assert all(getattr(proc, name) is not None for name in proc.__all__)


def test_every_shader_compiles_alone_as_glsl_330(tmp_path):
    field = {"field": describe(proc.noise.Perlin(3), [0, 0, 0]).source}
    for name in SHADER_FILES:
        text = assemble(name, field).text
        assert not re.search(r"\bnoise[1-4]\b", text), f"{name}: macOS reserves these names"
        assert len(re.findall(r"uniform i?sampler", text)) <= 16, name
        if name.endswith(".glsl"):
            assert "main(" not in text, name
            text += text.partition("\n")[2] + "void main() {}\n"  # twice, to try its include guard
        (tmp_path / (name.replace("/", "-") + ".frag" * name.endswith(".glsl"))).write_text(text)
    done = subprocess.run(["glslangValidator", *tmp_path.iterdir()], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_a_shader_error_names_its_file_and_line():
    context = Context.headless()
    source = assemble("passes/evaluate.frag", {"field": "// first\nvec4 field(vec4 p) { return nonsense; }"})
    with context, pytest.raises(proc.GLError, match=r"field, line 2.*nonsense"):
        Program(context.gl, source)
    context.release()
