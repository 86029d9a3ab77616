"""Draw a scene into your own moderngl context and framebuffer, and then your own geometry into the scene."""

import sys

import moderngl
import numpy as np
from PIL import Image
from pyrr import matrix44

import proc
from proc.render import EmbeddedRenderer

SIZE, FOV, NEAR, FAR = (640, 360), 42.0, 10.0, 100e3
EYE, TARGET = np.array([500.0, -6200, 2050]), np.array([0.0, 2000, 2850])

# Your context. With a window, its own context and `context.screen` work as well.
headless = {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
context = moderngl.create_context(330, standalone=True, **headless if sys.platform == "linux" else {})
framebuffer = context.simple_framebuffer(SIZE)
framebuffer.use()
context.enable(moderngl.DEPTH_TEST)

# Your geometry: a red pennant whose foot is behind the mountain.
program = context.program(
    vertex_shader="""#version 330
        uniform mat4 camera;
        in vec3 corner;
        void main() { gl_Position = camera * vec4(corner, 1.0); }""",
    fragment_shader="""#version 330
        out vec4 colour;
        void main() { colour = vec4(0.9, 0.1, 0.1, 1.0); }""",
)
view = matrix44.create_look_at(EYE, TARGET, np.array([0.0, 0, 1]))
lens = matrix44.create_perspective_projection(FOV, SIZE[0] / SIZE[1], NEAR, FAR)
program["camera"].write((view @ lens).astype("f4").tobytes())
corners = np.array([[-600, 3000, -1000], [-1300, 3000, 5200], [100, 3000, 5200]], "f4")
pennant = context.vertex_array(program, context.buffer(corners), "corner")

with EmbeddedRenderer(context) as renderer:
    scene = proc.load_scene("alpine")
    renderer.draw(scene, framebuffer, position=EYE, look_at=TARGET, fov=FOV, clip=(NEAR, FAR))
    pennant.render()  # your framebuffer is still bound, and your depth test still on

image = Image.frombytes("RGB", SIZE, framebuffer.read()).transpose(Image.Transpose.FLIP_TOP_BOTTOM)
image.save("own_context.png")
context.release()
print("Wrote own_context.png")
