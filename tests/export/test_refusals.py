import resource
import shutil
import signal
from contextlib import contextmanager
from pathlib import Path

import pytest

PLAIN = "hill.tif --set terrain.detail=0"


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("hill.tif -o hill.tif", "this is the input"),
        ("scene.toml -o hill.tif", "this is the input"),
        ("old_normal.png -o old.png --maps normal", "old_normal.png: this is the input"),
        ("old.png.json -o old.png", "old.png.json: this is the input"),
        ("hill.tif -o old.fbx", ".glb, .obj, .stl for a mesh"),
        ("hill.tif -o old.glb --part clouds", ".r16 for a volume"),
        ("hill.tif -o old.png --part sky", "--part is terrain"),
        ("hill.tif -o old.png --for unreel", 'Did you mean "unreal"?'),
        ("hill.tif -o old.png --for godot", "Godot takes heights as .exr"),
        ("hill.tif -o old.png --for unreal --size 1024", "505, 1009, 2017"),
        ("hill.tif -o old.raw --for unity --size 129x65", "power of two plus one"),
        ("hill.tif -o old.exr --for godot --size 9x9", "square cells"),
        ("hill.tif -o old.glb --for unity", "--for does not apply to a mesh"),
        ("hill.tif -o old.png --error 1", "--error does not apply to a heightmap"),
        ("hill.tif -o old.glb --error 0", "--error must be above zero"),
        (f"{PLAIN} -o old.glb --error 1e-6 --size 9", "float32 cannot hold"),
        ("hill.tif -o old.png --maps normal,color", 'Did you mean "colour"?'),
        ("hill.tif -o old.png --size 99999", "from 2 to 8,193"),
        ("hill.tif -o old.png --size 9x9x9", "or 2 for a heightmap"),
        ("hill.tif -o old.png --bounds 5,0,1,1", "WEST,SOUTH,EAST,NORTH"),
        ("clouds.toml -o old.png", "add --part clouds"),
        ("clouds.toml -o old.vdb --part cloud.2", "It has 2 [[cloud]] tables"),
        ("clouds.toml -o old.vdb --bounds 0,0,1,1", "no cloud has its middle within 0,0,1,1"),
        ("clouds.toml -o old.vdb --size 1024x1024x1024", "over the limit"),
        ("clouds.toml -o old.glsl --part clouds", "--part cloud.0"),
        ("scene.toml -o old.vdb", "no clouds"),
    ],
)
def test_a_refusal_names_its_cause_and_touches_nothing(command, hill, clouds, arguments, words):
    Path("scene.toml").write_text('version = 1\n[terrain]\nsource = "hill.tif"\ndetail = 0')
    Path("old.png").write_text("precious")
    for name in "old_normal.png", "old.png.json":
        shutil.copy("hill.tif", name)
    before = contents()
    assert words in command("export", *arguments.split(), fails=True)
    assert contents() == before


def test_too_many_triangles(command, hill, monkeypatch):
    monkeypatch.setattr("proc.export.simplification.MAX_TRIANGLES", 50)
    assert "limit of 50" in command("export", *f"{PLAIN} -o a.stl --error 0.01 --size 50".split(), fails=True)


@contextmanager
def room_for(size):
    """As a full disk does, make each write beyond `size` fail."""
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.getsignal(signal.SIGXFSZ)
    assert handler == signal.SIG_IGN  # as Python leaves it
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("name", ["out.exr", "out.raw", "out.obj", "out.glsl"])
def test_a_full_disk_leaves_all_the_old_files(command, hill, name):
    arguments = ["export", *PLAIN.split(), "-o", name, *([] if name == "out.glsl" else ["--size", 64])]
    command(*arguments)
    before = contents()
    for path in Path().glob("out*"):
        path.write_text("precious")
    largest = max(len(content) for file, content in before.items() if file.startswith("out"))
    before = contents()
    with room_for(largest - 1):
        said = command(*arguments, fails=True)
    assert "cannot write it" in said and contents() == before
