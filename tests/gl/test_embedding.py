import runpy
import sys
from pathlib import Path

import moderngl
import numpy as np
import pytest

import proc
from proc.gl.context import Context
from proc.gl.state import Driver
from proc.render import EmbeddedRenderer

SCENE = """version = 1
[terrain.noise]
relief = 1500
[camera]
position = [0, -6000, 2400]
look_at = [0, 0, 1700]
"""

pytestmark = pytest.mark.usefixtures("small_caches")


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    path = tmp_path_factory.mktemp("embedding") / "scene.toml"
    path.write_text(SCENE)
    return proc.load_scene(path)


def everything(gl):
    """Ask for every name that GL has state under, and not only for those that the renderer restores."""
    call, state = Driver(gl), {}
    values = (np.ctypeslib.as_ctypes_type(np.float32) * 256)()
    changing = {0x8E28, 0x9047, 0x9048, 0x9049, 0x904A, 0x904B, 0x87FB, 0x87FC, 0x87FD}  # clock, free memory
    for name in {*range(0x0B00, 0x0E00), *range(0x3000, 0x3008), *range(0x8000, 0x9000)} - changing:
        values[:4] = [0] * 4
        call("GetFloatv", name, values)
        state[hex(name)] = values[:4]
    active = call.get(0x84E0)[0]
    for unit in range(gl.max_texture_units):
        call("ActiveTexture", 0x84C0 + unit)
        state[unit] = [call.get(name)[0] for name in (0x8069, 0x806A, 0x8C1D, 0x8919)]
    call("ActiveTexture", active)
    _ = gl.error  # of the names that are none
    return {**state, "block": [call.get(name, 0) for name in (0x8A28, 0x8A29, 0x8A2A)], "fbo": id(gl.fbo)}


def test_it_draws_as_a_renderer_does_in_any_state_and_leaves_that_state(scene):
    with proc.Renderer((64, 36), "interactive") as renderer:
        frame = renderer.render(scene)
        context = Context.headless()
        with context:
            gl = context.gl
            target = gl.framebuffer(gl.texture((80, 50), 4), gl.depth_texture((80, 50)))
            target.clear(1, 0, 1, 1, depth=0.25)
            target.viewport = (10, 5, 64, 36)
            other = gl.simple_framebuffer((7, 7))
            other.scissor = (1, 1, 2, 2)
            other.use()
            gl.enable(moderngl.BLEND | moderngl.DEPTH_TEST | moderngl.CULL_FACE | moderngl.RASTERIZER_DISCARD)
            gl.blend_func, gl.blend_equation = (moderngl.DST_COLOR, moderngl.ZERO), moderngl.MIN
            gl.front_face, gl.wireframe, gl.depth_func = "cw", True, ">"
            gl.sampler(texture=gl.texture((2, 2), 1), filter=(moderngl.NEAREST,) * 2).use(1)
            gl.texture3d((2, 2, 2), 1).use(2)
            gl.buffer(reserve=1024).bind_to_uniform_block(0, offset=256, size=64)
            before = everything(gl)
            with EmbeddedRenderer(gl) as embedded:
                embedded.draw(scene, target, clip=(100, 20_000))
                assert gl.error == "GL_NO_ERROR"
                assert everything(gl) == before
                with pytest.raises(proc.InputError, match="0 < near < far"):
                    embedded.draw(scene, target, clip=(0, 1))
            assert gl.error == "GL_NO_ERROR"
            assert everything(gl) == before
            assert target.viewport == (10, 5, 64, 36)
            image = np.frombuffer(target.color_attachments[0].read(), np.uint8).reshape(50, 80, 4)[..., :3]
            depth = np.frombuffer(target.depth_attachment.read(), np.float32).reshape(50, 80)[5:41, 10:74][
                ::-1
            ]
        context.release()
        assert np.array_equal(renderer.render(scene).image, frame.image)  # two renderers lived side by side

    assert np.array_equal(image[5:41, 10:74][::-1], frame.image)
    assert (image[:5] == (255, 0, 255)).all() and (image[:, 74:] == (255, 0, 255)).all()
    y, x = (np.mgrid[:36, :64] + 0.5 - [[[18]], [[32]]]) * np.tan(np.radians(20)) / 18
    ahead = np.minimum(frame.depth / np.sqrt(1 + x * x + y * y), 20_000)
    assert 0.2 < (ahead < 20_000).mean() < 0.8
    assert 100 * 20_000 / (20_000 - depth * 19_900.0) == pytest.approx(ahead, rel=1e-3)


def test_the_example_hides_its_pennant_behind_the_ground(scene, tmp_path, monkeypatch):
    monkeypatch.setattr(proc, "load_scene", lambda name: scene)
    monkeypatch.chdir(tmp_path)
    image = np.asarray(runpy.run_path(Path(__file__).parents[2] / "examples/own_context.py")["image"])
    rows = np.flatnonzero((np.abs(image - np.array([230, 26, 26])).max(axis=2) < 2).any(axis=1))
    assert image.std() > 20
    assert 60 < rows.min() < 80 and 200 < rows.max() < 350  # its foot is below the picture


@pytest.mark.skipif(sys.platform != "linux", reason="only there is the current context restored")
def test_the_callers_context_stays_current():
    gl = moderngl.create_context(
        330, standalone=True, backend="egl", libgl="libGL.so.1", libegl="libEGL.so.1"
    )
    target = gl.simple_framebuffer((1, 1))
    assert proc.gl.call("float twice(float x) { return 2.0 * x; }", "twice", 2) == 4
    Context.headless().release()
    target.clear(1, 0, 1, 1)
    assert target.read() == b"\xff\x00\xff"
    gl.__exit__(None, None, None)
    gl.release()
