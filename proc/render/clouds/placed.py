"""The banks of a scene: their volumes, their shadow map, and the pass that draws their copies."""

from collections.abc import Mapping
from itertools import compress
from typing import Any

import moderngl
import numpy as np

from proc.checks import Floats
from proc.clouds.bank import Bank
from proc.gl.context import Context
from proc.gl.program import Inputs
from proc.gl.textures import Target
from proc.render.buffers import Buffers
from proc.render.clouds.grain import TILE_CELLS, churned
from proc.render.clouds.hull import CORNERS
from proc.render.clouds.volume import CloudVolume
from proc.render.quality import Quality
from proc.render.view import EARTH_RADIUS_M, View, box_corners, covering
from proc.scene import Scene
from proc.scene.camera import Camera

_VOXELS_A_BANK = (0.02, 0.5)  # shares of all
_LEAST_VOXELS = 25_000
_UNDER = (moderngl.DST_ALPHA, moderngl.ONE, moderngl.ZERO, moderngl.SRC_ALPHA)
_RENEWAL = 0.55  # the share of the frame that is drawn before what it hides is known


def _key(bank: Bank) -> tuple[object, ...]:
    return (*bank.clouds, bank.motion)


class PlacedClouds:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._volumes: dict[tuple[object, ...], CloudVolume] = {}
        self._shadow: Target | None = None
        self._sun: Floats | None = None  # that the shadows were cast by

    def borrow(self, other: "PlacedClouds") -> None:
        self._volumes = dict(other._volumes)
        for volume in self._volumes.values():
            volume.owner.share()

    def update(self, scene: Scene, caches: Quality, centre: Floats, core: float) -> None:
        """Keep the volumes that are fine enough. The shadows are finest within `core` of `centre`."""
        self._scene, self._centre, self._core, self._sun = scene, centre, core, None
        banks = scene.banks
        if caches.is_draft and self._shadow is None and not self._volumes:  # fields would delay a first frame
            banks = tuple(bank for bank in banks if len(bank.copies) == 1)
        for key in self._volumes.keys() - set(map(_key, banks)):
            self._volumes.pop(key).close()
        # By its volume in radii, and more if it is seen once, and so probably from near.
        needs = np.array(
            [
                np.ptp(bank.corners() / bank.size, axis=0).prod() * (4 if len(bank.copies) == 1 else 1)
                for bank in banks
            ]
        )
        shares = np.clip(needs / (needs.sum() or 1), *_VOXELS_A_BANK)
        for bank, share in zip(banks, shares, strict=True):
            voxels, old = max(caches.cloud_voxels * share, _LEAST_VOXELS), self._volumes.get(_key(bank))
            # A moving cloud is filled again for each frame, so there a coarser one is worth having.
            if old is None or old.voxels < 0.6 * voxels or (bank.motion and old.voxels > 2 * voxels):
                self._volumes[_key(bank)] = CloudVolume(self._context, bank, voxels)
                if old:
                    old.close()
        self._copies = [(self._volumes[_key(bank)], copy) for bank in banks for copy in bank.copies]
        self._starts = np.array([churned(0.0, copy.offset) for _, copy in self._copies])
        self._scales = scene.scale * np.array([copy.scale for _, copy in self._copies])
        self._place()
        side = caches.shadow_texels if self._copies else 1
        if self._shadow is None or self._shadow.size != (side, side):
            if self._shadow:
                self._shadow.release()
            self._shadow = Target(self._context.gl, (side, side))

    def _place(self) -> None:
        lows = [volume.low * copy.scale + copy.offset for volume, copy in self._copies]
        self._lows = self._scene.staged(np.reshape(lows, (-1, 3)))
        self._spans = self._scene.scale * np.reshape(
            [volume.span * copy.scale for volume, copy in self._copies], (-1, 3)
        )
        hulls = np.reshape([volume.hull for volume, _ in self._copies], (-1, CORNERS, 3))
        self._hulls = hulls * self._spans[:, None]  # from the low corners

    @property
    def lowest(self) -> float:
        """No cloud lies below this height."""
        return float(self._lows[:, 2].min(initial=np.inf))

    def prepare(self, sun: Floats, time: float, *, hurried: bool) -> dict[str, Any]:
        """Refill what the sun or the time has changed, and return the inputs of the shadow map.

        In a hurry, only the stalest of the volumes that were lit before is lit again.
        """
        if sum(volume.follow(time) for volume in self._volumes.values()):
            self._place()
            self._sun = None
        stale = [volume for volume in self._volumes.values() if not np.array_equal(volume.sun, sun)]
        if hurried:
            lit = sorted(
                (volume for volume in stale if volume.sun.any()), key=lambda volume: float(volume.sun @ sun)
            )
            stale = [volume for volume in stale if not volume.sun.any()] + lit[:1]
        for volume in stale:
            volume.light(sun)
        if self._sun is None or not np.array_equal(self._sun, sun):
            self._sun = sun
            self._cast_shadows(sun)
        return {**self._shadow_inputs, "shadow_centre": self._centre + self._drift(time)}

    def _drift(self, time: float) -> Floats:
        return self._scene.wind * self._scene.scale * time

    def _cast_shadows(self, sun: Floats) -> None:
        assert self._shadow is not None
        axes, size = Camera(np.zeros(3), sun, 1.0).axes, self._shadow.size
        core = self._core * np.array([1.0, max(sun[2], 0.25)])  # a low sun sees the ground foreshortened
        self._shadow_inputs = {"shadow_map": self._shadow.texture, "shadow_axes": axes, "shadow_core": core}
        self._shadow.clear()
        if not self._copies:
            return
        across = (box_corners(self._lows, self._spans) - self._centre) @ axes[:2].T
        areas = covering((0.5 + 0.5 * across / (core + np.abs(across))) * size, (0, 0, *size))
        inputs = {**self._shadow_inputs, "shadow_centre": self._centre, "size": size}
        program, sunward = (
            self._context.program("passes/cloud_shadow.frag"),
            (self._lows + self._spans / 2) @ sun,
        )
        parts = ((self._own(index), areas[index]) for index in sorted(areas, key=sunward.item))
        with self._context.blending(moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA):
            program.draw_each(self._shadow.framebuffer, inputs, parts)

    def _own(self, index: int) -> dict[str, Any]:
        volume, copy = self._copies[index]
        placement = (*self._lows[index], self._scales[index])
        return {**volume.inputs, "placement": placement, "cloud_decay": copy.decay}

    def draw(
        self,
        buffers: Buffers,
        inputs: Inputs,
        stand_ins: Mapping[str, str],
        view: View,
        time: float,
        churn: float,
    ) -> None:
        """Lay each copy under `buffers.clouds`, the nearest first.

        A pass cannot read its own target, so what is hidden is marked only now and then.
        """
        lows = self._lows + self._drift(time)
        away = lows + self._spans / 2 - view.eye
        drops = (away[:, :2] ** 2).sum(axis=1) / (2 * EARTH_RADIUS_M)
        areas = view.areas_of((lows - drops[:, None] * (0, 0, 1))[:, None] + self._hulls)
        if not areas:
            return
        order = np.array(sorted(areas, key=(away**2).sum(axis=1).item))
        gaps = np.maximum(np.abs(away - drops[:, None] * (0, 0, 1)) - self._spans / 2, 0)
        churns = (self._starts + churned(churn * time)) % TILE_CELLS
        placements = np.column_stack([lows, self._scales])
        # Encoded all at once: with hundreds of draws, Python's time is a large part of a frame.
        placed, churning = (each[order].astype(np.float32) for each in (placements, churns))
        parts = [
            (
                {
                    **self._copies[index][0].encoded,
                    "placement": placed[k].tobytes(),
                    "cloud_churn": churning[k].tobytes(),
                    "cloud_drop": drops.item(index),
                    "cloud_decay": self._copies[index][1].decay,
                },
                areas[index],
            )
            for k, index in enumerate(order.tolist())
        ]
        drawn = np.cumsum([0, *(area[2] * area[3] for _, area in parts[:-1])])
        rounds, context = drawn // (_RENEWAL * view.area[2] * view.area[3]), self._context
        for turn in np.unique(rounds):
            nearest = float(np.linalg.norm(gaps[order[rounds == turn]], axis=1).min())
            so_far = {"ranges": inputs["ranges"], "clouds": buffers.clouds.texture, "nearest": 0.99 * nearest}
            with context.testing_depth("1"):
                context.program("passes/cloud_hidden.frag").draw(buffers.hiding, so_far, view.area)
            with context.testing_depth("<"), context.blending(*_UNDER):
                context.program("passes/clouds.frag", stand_ins).draw_each(
                    buffers.unhidden_clouds, inputs, compress(parts, rounds == turn)
                )

    def close(self) -> None:
        while self._volumes:
            self._volumes.popitem()[1].close()
        if self._shadow:
            self._shadow.release()
