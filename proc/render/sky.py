"""The sky's tables (Hillaire 2020), each refilled only when what it depends on changes."""

import math
from contextlib import ExitStack
from typing import Any

import numpy as np

from proc.checks import Floats
from proc.gl.context import Context
from proc.gl.textures import Target, texture

_HAZE = (20, 40, 24)  # azimuths, elevations, ranges
_ALTITUDES_M = (1.0, 99e3)  # the tables are for a camera in the air
_LUMINANCE = np.array([0.2126, 0.7152, 0.0722])
_NOON_EXPOSURE = 10.0  # puts a sunlit cloud high on the tone curve's shoulder
_ADAPTATION = 0.75  # below 1, dusk stays darker than day
_WHITE_BALANCE = np.array([0.92, 1.0, 1.1])  # makes a high sun white, as daylight film does
_DIMMEST = 2e-5  # of noon: the eye adapts no further


class Sky:
    """`inputs` has what shaders/sky/light.glsl declares."""

    def __init__(self, context: Context, owned: ExitStack, haze: float) -> None:
        self._context = context
        sizes = {"transmittance": (128, 48), "multiple": (32, 24), "daylight": (32, 2), "sky_view": (64, 128)}
        self._tables = {name: owned.enter_context(Target(context.gl, size)) for name, size in sizes.items()}
        self._slices = owned.enter_context(Target(context.gl, (_HAZE[0], _HAZE[1] * _HAZE[2]), (4, 4)))
        self.inputs: dict[str, Any] = {name: table.texture for name, table in self._tables.items()}
        for name in ("haze_light", "haze_depth"):
            self.inputs[name] = texture(context.gl, _HAZE, 4)
            owned.callback(self.inputs[name].release)
        self.inputs["haze"] = haze
        self._fill("transmittance", "sky_transmittance")
        self._fill("multiple", "sky_multiple")
        self._filled_for = (math.nan, math.nan)
        self.exposure = _WHITE_BALANCE

    def update(self, sun: Floats, altitude: float, slack: float) -> None:
        """Follow the sun and the camera, whose altitude may be off by the share `slack`."""
        altitude = float(np.clip(altitude, *_ALTITUDES_M))
        self.inputs["sun"] = sun
        sun_moved = sun[2] != self._filled_for[0]
        if sun_moved:
            self._fill("daylight", "sky_daylight")
            direct, diffuse = self._tables["daylight"].read()[:, 3, :3] @ _LUMINANCE
            light = max(0.75 * direct * math.sqrt(max(sun[2], 0.0) + 0.2) + 3 * diffuse, _DIMMEST)
            self.exposure = _WHITE_BALANCE * _NOON_EXPOSURE / float(light) ** _ADAPTATION
        if sun_moved or abs(altitude - self._filled_for[1]) > slack * altitude:
            self.inputs["table_altitude"] = altitude
            self._fill("sky_view", "sky_view")
            self._context.program("passes/sky_haze.frag").draw(
                self._slices.framebuffer, {**self.inputs, "size": _HAZE}
            )
            self.inputs["haze_light"].write(self._slices.read(0))
            self.inputs["haze_depth"].write(self._slices.read(1))
            self._filled_for = (float(sun[2]), altitude)

    def _fill(self, table: str, shader: str) -> None:
        target = self._tables[table]
        self._context.program(f"passes/{shader}.frag").draw(
            target.framebuffer, {**self.inputs, "size": target.size}
        )
