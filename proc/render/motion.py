"""Quick frames, one after another.

Each draws one pixel in four, and takes the others from the frame before, at the places where the
camera and the wind had them. Over a few frames that also anti-aliases.
"""

import math
from typing import Any

import numpy as np

from proc.gl.context import Context
from proc.gl.textures import Target
from proc.render.buffers import Buffers
from proc.render.quality import QUALITIES
from proc.render.stage import Shot, Stage
from proc.render.view import View

_TURNS = ((0, 0), (1, 1), (1, 0), (0, 1))  # the order in which the pixels of a block are drawn
_LONGEST_MOVE = 0.2  # of the distance to what the camera looks at; beyond it, little would be where it was


class Motion:
    """After `draw`, `total` and `ranges` are as those of Buffers with one sample."""

    def __init__(self, context: Context, size: tuple[int, int]) -> None:
        self._context, self.size = context, size
        self._whole = Buffers(context.gl, size)
        self._quarter = Buffers(context.gl, (-(-size[0] // 2), -(-size[1] // 2)))
        self._quarter.frame = (size[0] / 2, size[1] / 2)
        self._bounds = Target(context.gl, self._quarter.size, (4, 4, 4))
        self._spare = Target(context.gl, size)
        self._last: tuple[Shot, View] | None = None
        self._count = 0
        self.drawn_ranges = self._whole.ranges  # of the last frame's rays, so maybe one for each block

    @property
    def total(self) -> Target:
        return self._whole.total

    @property
    def ranges(self) -> Target:
        if self.drawn_ranges is not self._whole.ranges:
            ranges = {"ranges": self.drawn_ranges.texture}
            self._context.program("passes/motion_ranges.frag").draw(self._whole.ranges.framebuffer, ranges)
            self.drawn_ranges = self._whole.ranges
        return self._whole.ranges

    def draw(self, stage: Stage, shot: Shot, *, cut: bool = False, hurried: bool = False) -> None:
        """After a `cut`, or a jump of the camera, the frame owes nothing to those before it."""
        view = View(shot.camera, stage.scene.staged(shot.camera.position), self._whole, None)
        if cut or self._last is None or _jumps(self._last[0], shot):
            stage.add_sample(self._whole, shot, QUALITIES["interactive"], 0, hurried=hurried)
            self._count, self.drawn_ranges = 0, self._whole.ranges
        else:
            self._count += 1
            self._continue(stage, shot, view, *self._last, hurried=hurried)
        self._last = shot, view

    def _continue(
        self, stage: Stage, shot: Shot, view: View, before: Shot, old: View, *, hurried: bool
    ) -> None:
        quarter, turn = self._quarter, _TURNS[self._count % 4]
        coarse = View(shot.camera, view.eye, quarter, None)
        index = self._count // 4 + 1  # the same pixel's samples are the ones that must spread evenly
        # A moving camera spreads the samples by itself, and any more would make the whole picture wobble.
        within = np.array(view.inputs(index)["jitter"]) * (0.7 if np.array_equal(view.eye, old.eye) else 0.1)
        rays: dict[str, Any] = {
            **coarse.inputs(index + 1000 * (self._count % 4)),
            "jitter": tuple((np.array(turn) - 0.5 + within) / 2),
            "pixel_angle": view.pixel_angle,
        }
        stage.draw_sample(quarter, shot, QUALITIES["interactive"], coarse, rays, 0, hurried=hurried)
        inputs = {
            **rays,
            "picture": quarter.sample.texture,
            "ranges": quarter.ranges.texture,
            "cloud_nearness": quarter.clouds.textures[1],
            "old_eye": old.eye,
            "old_ray_to_pixel": np.linalg.inv(old.inputs(0)["pixel_to_ray"]),
            "cloud_drift": stage.scene.wind * stage.scene.scale * (shot.time - before.time),
            "history": self.total.texture,
            "turn": turn,
            **dict(zip(("lows", "highs", "moves"), self._bounds.textures, strict=True)),
        }
        self._context.program("passes/motion_bounds.frag").draw(self._bounds.framebuffer, inputs)
        self._context.program("passes/motion_resolve.frag").draw(self._spare.framebuffer, inputs)
        self.drawn_ranges = quarter.ranges
        self._whole.total, self._spare = self._spare, self._whole.total

    def release(self) -> None:
        for each in (self._whole, self._quarter, self._bounds, self._spare):
            each.release()


def _jumps(before: Shot, now: Shot) -> bool:
    old, new = before.camera, now.camera
    moved = np.linalg.norm(new.position - old.position) / np.linalg.norm(old.look_at - old.position)
    turned = old.axes[2] @ new.axes[2] < math.cos(math.radians(old.fov / 2))
    return bool(moved > _LONGEST_MOVE or turned or before.counting != now.counting)
