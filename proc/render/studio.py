"""Frames of any size and projection, drawn in tiles and handed on as strips from the top."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.gl.context import Context
from proc.gl.program import Rectangle
from proc.gl.textures import Target
from proc.progress import Advance
from proc.render import surround
from proc.render.buffers import BLOCK, Buffers
from proc.render.film import DITHER_PERIOD, depth_of, developed
from proc.render.frame import Frame, joined
from proc.render.motion import Motion
from proc.render.quality import Quality, quality_named
from proc.render.stage import Shot, Stage
from proc.scene import Scene
from proc.scene.camera import Camera, direction

Size = tuple[int, int]

_GRAIN = math.lcm(BLOCK, DITHER_PERIOD)  # tiles start at its multiples
_TILE = (1920 // _GRAIN * _GRAIN, max(384 // _GRAIN, 1) * _GRAIN)  # low, since a strip is held whole
_UNTILED = 2048  # pixels a side
_USUAL_WIDTH = 1280  # pixels, for which the qualities size their coarse buffers
_LONGEST_STEP_S = 0.25  # between two frames of one motion


class Studio:
    """Owns a headless context. Draw inside ``with studio.context``; `advance` counts pixels."""

    def __init__(self, quality: str) -> None:
        self._quality = self._named = quality_named(quality)
        self._interactive = quality == "interactive"
        self.context = Context.headless()
        self._stage: Stage | None = None
        self._kept: dict[str, tuple[Size, Any]] = {}
        self._last_time = math.nan  # of the frame that the motion holds

    def view(self, scene: Scene, time: float, size: Size, advance: Advance, *, cut: bool) -> Iterator[Frame]:
        stage, shot = self._staged(scene, time)
        if not self._interactive or max(size) > _UNTILED:
            yield from self._tiled(stage, shot, size, None, advance)
            return
        follows = not cut and 0 < shot.time - self._last_time <= _LONGEST_STEP_S
        motion = self._sized("motion", size, lambda: Motion(self.context, size))
        motion.draw(stage, shot, cut=not follows, hurried=follows)
        self._last_time = shot.time
        advance(size[0] * size[1])
        depth = depth_of(motion.drawn_ranges, scene.scale)
        if depth.shape != size[::-1]:  # blocks start at the bottom left
            depth = np.ascontiguousarray(depth.repeat(2, 1).repeat(2, 0)[-size[1] :, : size[0]])
        yield self._developed(motion.total, stage.exposure, depth)

    def face(self, scene: Scene, time: float, size: Size, advance: Advance, name: str) -> Iterator[Frame]:
        stage, shot = self._staged(scene, time)
        shot = replace(shot, camera=surround.face_camera(shot.camera.position, name))
        return self._tiled(stage, shot, size, self._exposure_all_round(stage, shot), advance)

    def panorama(self, scene: Scene, time: float, size: Size, advance: Advance) -> Iterator[Frame]:
        stage, shot = self._staged(scene, time)
        exposure = self._exposure_all_round(stage, shot)
        for band in surround.bands(shot.camera.position, size):
            yield joined(
                (self._patch(stage, shot, size, part, exposure, advance) for part in band), size[0], 1
            )

    def _staged(self, scene: Scene, time: float) -> tuple[Stage, Shot]:
        self._quality = self._named.under_layers() if scene.layers else self._named
        if self._stage is None or self._stage.scene is not scene:
            stage, self._stage, self._last_time = self._stage, None, math.nan
            with ExitStack() as on_failure:
                if stage is not None:
                    on_failure.callback(stage.release)
                    stage.update(scene, self._quality)
                self._stage = stage or Stage(self.context, scene, self._quality)
                on_failure.pop_all()
        return self._stage, Shot(scene.camera.at(time), scene.sun, time)

    def _exposure_all_round(self, stage: Stage, shot: Shot) -> Floats:
        """That of a camera with its back to the sun, which does not stop down for it."""
        position = shot.camera.position
        away = Camera(position, position - direction(shot.sun.azimuth, shot.sun.elevation), 1.0)
        stage.add_sample(self._buffers((BLOCK, BLOCK)), replace(shot, camera=away), self._part(0), 0)
        return stage.exposure

    def _part(self, share: float) -> Quality:
        """The quality for a share of a frame's width, which needs that share of its coarse buffers."""
        whole = self._quality
        shafts, mirror = (
            max(round(share * count), 16) for count in (whole.shaft_texels, whole.mirror_texels)
        )
        return replace(whole, shaft_texels=shafts, mirror_texels=mirror)

    def _tiled(
        self, stage: Stage, shot: Shot, size: Size, exposure: Floats | None, advance: Advance
    ) -> Iterator[Frame]:
        def tile(area: Rectangle) -> Frame:
            buffers = self._buffers(area[2:])
            buffers.corner, buffers.frame = area[:2], size
            depth = self._sampled(stage, shot, buffers, self._quality, lambda: buffers.ranges, advance)
            return self._developed(buffers.total, stage.exposure if exposure is None else exposure, depth)

        (width, height), (across, up) = size, size if max(size) <= _UNTILED else _TILE
        for y in reversed(range(0, height, up)):
            areas = ((x, y, min(across, width - x), min(up, height - y)) for x in range(0, width, across))
            yield joined(map(tile, areas), width, 1)

    def _patch(
        self, stage: Stage, shot: Shot, size: Size, patch: surround.Patch, exposure: Floats, advance: Advance
    ) -> Frame:
        buffers, area = self._buffers(patch.size), patch.area
        target = self._sized("patch", area[2:], lambda: Target(self.context.gl, area[2:]))
        corner = (area[0] - size[0] / 2, area[1] - size[1] / 2)
        inputs = {"corner": corner, "step_angle": math.pi / size[1], "ray_to_view": patch.ray_to_view}

        def resampled(source: Target) -> Target:
            picture = {"picture": source.texture, "nearest": source is buffers.ranges}
            self.context.program("passes/panorama.frag").draw(target.framebuffer, inputs | picture)
            return target

        shot, quality = replace(shot, camera=patch.camera), self._part(max(patch.size) / _USUAL_WIDTH)
        depth = self._sampled(stage, shot, buffers, quality, lambda: resampled(buffers.ranges), advance)
        return self._developed(resampled(buffers.total), exposure, depth)

    def _sampled(
        self,
        stage: Stage,
        shot: Shot,
        buffers: Buffers,
        quality: Quality,
        ranges: Callable[[], Target],
        advance: Advance,
    ) -> NDArray[np.float32]:
        """Sum all the samples, and return the depth of the first, which runs through each pixel's centre."""
        self._last_time = math.nan
        for index in range(quality.samples):
            stage.add_sample(buffers, shot, quality, index)
            if index == 0:
                depth = depth_of(ranges(), stage.scene.scale)
            self.context.gl.finish()
            advance(depth.size / quality.samples)
        return depth

    def _developed(self, total: Target, exposure: Floats, depth: NDArray[np.float32]) -> Frame:
        image = self._sized("image", total.size, lambda: Target(self.context.gl, total.size, dtype="f1"))
        return developed(self.context, total, self._quality.samples, exposure, depth, image)

    def _buffers(self, size: Size) -> Buffers:
        buffers: Buffers = self._sized("buffers", size, lambda: Buffers(self.context.gl, size))
        buffers.corner, buffers.frame = (0, 0), size
        return buffers

    def _sized(self, name: str, size: Size, make: Callable[[], Any]) -> Any:
        """Return what was last made under this name, or a new one if that had another size."""
        if name in self._kept and self._kept[name][0] != size:
            self._kept.pop(name)[1].release()
        if name not in self._kept:
            self._kept[name] = size, make()
        return self._kept[name][1]
