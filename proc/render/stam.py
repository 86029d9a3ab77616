"""Stam's two renderers, which draw the placed clouds of a scene in place of the default one."""

from contextlib import ExitStack

import moderngl
import numpy as np

from proc.clouds.bank import Bank
from proc.clouds.kinds import TEXTURES
from proc.gl.context import Context
from proc.gl.program import Inputs
from proc.render.buffers import Buffers
from proc.render.quality import Quality
from proc.render.stam_medium import Medium
from proc.render.stam_surface import Surface
from proc.render.view import EARTH_RADIUS_M, View, box_corners
from proc.scene import Scene

_NODES = 4.0e6  # shared among the banks of a scene
_NODES_A_BANK = (0.1e6, 1.5e6)


class Stam:
    def __init__(self, context: Context, owned: ExitStack, scene: Scene) -> None:
        self._context, self._scene = context, scene
        # A bank that is shown once is probably seen from near.
        needs = np.array([4.0 if len(bank.copies) == 1 else 1.0 for bank in scene.banks])
        self._shares = np.clip(_NODES * needs / (needs.sum() or 1), *_NODES_A_BANK)
        self._owned = [owned.enter_context(ExitStack()) for _ in scene.banks]
        self._made: dict[int, tuple[float, Surface | Medium]] = {}

    def _uploaded(self, index: int, time: float) -> Surface | Medium:
        """Return a bank as it is at `time`. Only one with keyframes is ever made again."""
        bank, table = self._scene.banks[index], self._scene.description.render
        moment = bank.motion.moment(time) if bank.motion else 0.0
        if index not in self._made or self._made[index][0] != moment:
            self._made.pop(index, None)
            self._owned[index].close()
            now = Bank((bank.motion.at(moment),)) if bank.motion else bank
            density = min(TEXTURES[now.chief.kind].optical_depth / TEXTURES["cumulus"].optical_depth, 1.0)
            kind = Surface if table.clouds == "isosurface" else Medium
            made = kind(self._context, self._owned[index], now, table, self._shares[index], density)
            self._made[index] = moment, made
        return self._made[index][1]

    def draw(self, buffers: Buffers, inputs: Inputs, quality: Quality, view: View, time: float) -> None:
        """Lay the clouds over `buffers.sample`, the farthest first."""
        scene = self._scene
        copies = [
            (self._uploaded(k, time), copy) for k, bank in enumerate(scene.banks) for copy in bank.copies
        ]
        if not copies:
            return
        lows = scene.staged([own.low * copy.scale + copy.offset + scene.wind * time for own, copy in copies])
        spans = np.array([own.span * copy.scale * scene.scale for own, copy in copies])
        middles = lows + spans / 2
        away = middles - view.eye
        lows[:, 2] -= (away[:, :2] ** 2).sum(axis=1) / (2 * EARTH_RADIUS_M)
        areas = view.areas_of(box_corners(lows, spans))
        for index in areas:
            copies[index][0].light(inputs["sun"])
        with self._context.blending(moderngl.ONE, moderngl.SRC_ALPHA, moderngl.ZERO, moderngl.SRC_ALPHA):
            for index in sorted(areas, key=(away**2).sum(axis=1).item, reverse=True):
                own, copy = copies[index]
                placed = {
                    "box_placement": (*lows[index], copy.scale * scene.scale),
                    "box_size": own.span,
                    "box_altitude": middles[index, 2],
                    "medium_step": quality.cloud_step,
                }
                own.program.draw(buffers.sample.framebuffer, {**inputs, **own.inputs, **placed}, areas[index])
