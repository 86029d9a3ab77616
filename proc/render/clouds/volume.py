"""A bank of cloud cached in 3D textures; shaders/clouds/volume.glsl reads them.

The field is turned into a true distance, so that rays skip empty air and fine detail moves the
surface by a known length.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.clouds.bank import Bank
from proc.clouds.kinds import TEXTURES
from proc.gl.context import Context
from proc.gl.program import encoded
from proc.gl.sampling import ROWS
from proc.gl.sharing import Owner
from proc.gl.textures import Target, texture
from proc.render.clouds.glow import TRANSPORT, glow
from proc.render.clouds.grain import grain_inputs
from proc.render.clouds.hull import hull_of
from proc.render.clouds.voxels import Grid, box_of, extinction_of, voxels_of


class CloudVolume:
    """`low` and `span` are the box in the bank's coordinates, and `shape` holds the voxels without light."""

    def __init__(self, context: Context, bank: Bank, voxels: float) -> None:
        self._context, self._motion, self.voxels = context, bank.motion, voxels
        self.sun: Floats = np.zeros(3)  # that it was last lit by
        self._box = box = box_of(context, bank, voxels)
        self._moment = self._motion.moment(0.0) if self._motion else 0.0
        travel = self._motion.travel(0.0) if self._motion else np.zeros(3)
        self.low, self.span = box.low + travel, box.counts * box.spacing
        self.shape = texture(context.gl, box.counts.tolist(), 4)
        self._lit = texture(context.gl, box.counts.tolist(), 4)
        self._glow = texture(context.gl, (box.counts // 2).tolist(), 3)
        self.owner = Owner()
        for each in (self.shape, self._lit, self._glow):
            self.owner.callback(each.release)
        chief = bank.chief
        self.inputs: dict[str, Any] = {
            **grain_inputs(
                TEXTURES[chief.kind], chief.size, chief.heading, extinction_of(chief), min(chief.detail, 1.5)
            ),
            "cloud_volume": self._lit,
            "cloud_glow": self._glow,
            "cloud_size": self.span,
        }
        self.encoded = {name: encoded(value) for name, value in self.inputs.items()}
        self._take(voxels_of(context, bank.clouds, box, travel))

    def _take(self, voxels: Grid) -> None:
        self.shape.write(voxels)
        relief = self.inputs["cloud_form"][2] * (0.9 + 1.7 * voxels[..., 3])  # the shader's cloud_relief
        self.hull = hull_of(voxels[..., 0] > -relief)

    def follow(self, time: float) -> bool:
        """Take the shape that a keyframed cloud has at `time`, and return whether that is a new one."""
        if self._motion is None or self._motion.moment(time) == self._moment:
            return False
        self._moment, travel = self._motion.moment(time), self._motion.travel(time)
        self._take(voxels_of(self._context, [self._motion.at(time)], self._box, travel))
        self.low, self.sun = self._box.low + travel, np.zeros(3)
        return True

    def light(self, sun: Floats) -> None:
        self.sun = sun
        inputs = {**self.inputs, "sun": sun, "cloud_decay": 0.0, "transport": TRANSPORT}
        self._lit.write(self._filled("cloud_light", self._lit.size, {**inputs, "cloud_volume": self.shape}))
        source = self._filled("cloud_source", self._glow.size, inputs)
        diffused = glow(source[..., 0], source[..., 1], 2 * self._box.spacing)
        beam = source[..., 1:2] / np.float32(self.inputs["cloud_form"][0])
        self._glow.write(np.concatenate([diffused, beam], axis=3))

    def _filled(self, shader: str, size: Sequence[int], inputs: dict[str, Any]) -> NDArray[np.float32]:
        columns, rows, slices = size
        batch, program = min(slices, ROWS // rows), self._context.program(f"passes/{shader}.frag")
        result = np.empty((slices, rows, columns, 4), np.float32)
        with Target(self._context.gl, (columns, rows * batch)) as target:
            for first in range(0, slices, batch):
                part = result[first : first + batch]
                area = (0, 0, columns, rows * len(part))
                program.draw(target.framebuffer, {**inputs, "first_slice": first}, area)
                target.framebuffer.read_into(part, viewport=area, components=4, dtype="f4")
        return result

    def close(self) -> None:
        self.owner.close()
