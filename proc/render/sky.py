"""The sky's tables (Hillaire 2020), each refilled only when what it depends on changes."""

import math
from contextlib import ExitStack
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.gl.context import Context
from proc.gl.textures import Target, texture

# Each table's shader, size and steps along a ray: as few as keep it within 3% of a fine integral.
_HAZE = (28, 96, 24)  # azimuths, elevations, ranges
_TABLES = {
    "transmittance": ("sky_transmittance", (192, 128), 48),
    "multiple": ("sky_multiple", (64, 28), 24),
    "daylight": ("sky_daylight", (64, 2), 28),
    "sky_view": ("sky_view", (64, 256), 48),
    "haze_depth": ("sky_depth", (40, 256), 24),
    "haze_light": ("sky_haze", (_HAZE[0], _HAZE[1] * _HAZE[2]), 20),
}
_SEEN = ("sky_view", "haze_depth", "haze_light")  # which depend on the camera's altitude
# Under a low sun the glow is narrow and the Earth's shadow has an edge, which need finer tables.
_LOW_SUN = math.sin(math.radians(5))
# Each has a size, and the samples a pixel beside which it is a small part of a frame's cost.
_FINE = {"sky_view": ((128, 512), 3), "haze_light": ((56, 252, 64), 8)}
_FINE_STEPS = 24
_SLICES_A_DRAW = 4  # one above the other, within the 1,024 texels that GL 3.3 promises

_RUNGS_M = np.linspace(1, 99e3 ** (1 / 3), 100) ** 3  # 140 m apart at 1 km, and 1,300 m at 30 km
_KEPT_RUNGS = 8
_DAYLIGHT_TOP_M = 16e3  # as in shaders/sky/tables.glsl

_LUMINANCE = np.array([0.2126, 0.7152, 0.0722])
_NOON_EXPOSURE = 10.0  # puts a sunlit cloud high on the tone curve's shoulder
_ADAPTATION = 0.72  # below 1, dusk stays darker than day
_WHITE_BALANCE = np.array([0.94, 1.0, 1.09])  # makes a high sun white, as daylight film does
_DUSK_FILTER = np.array([0.56, 0.76, 0.78])  # in failing light the eye loses red first
_DIMMEST = 5e-6  # of noon: the eye adapts no further
_METERED_ABOVE_M = 2000.0  # where the clouds are, which at dusk are the last to be lit

FIXED_EXPOSURE = _NOON_EXPOSURE * _WHITE_BALANCE


class Sky:
    """`inputs` has what shaders/sky/light.glsl declares.

    In motion the view and the haze are filled on a ladder of altitudes and blended between two rungs,
    so a camera that climbs costs little and sees no jump.
    """

    def __init__(self, context: Context, owned: ExitStack, haze: float) -> None:
        self._context, self._owned = context, owned
        self._tables = {
            name: owned.enter_context(Target(context.gl, form[1])) for name, form in _TABLES.items()
        }
        self.inputs: dict[str, Any] = {name: table.texture for name, table in self._tables.items()}
        self.inputs.update(haze=haze, haze_light=texture(context.gl, _HAZE, 4))
        owned.callback(self.inputs["haze_light"].release)
        self._sun = np.full(3, math.nan)  # turned to lie over the x axis
        self._fill("transmittance")
        self._fill("multiple")
        self._rungs: dict[int, list[NDArray[np.float32]]] = {}
        self._exact = False
        self._fine: dict[str, Any] = {}
        self._fine_for: dict[str, tuple[float, float]] = {}
        self.exposure = _WHITE_BALANCE

    def update(self, sun: Floats, altitude: float, slack: float) -> None:
        """Follow the sun and the camera. Any `slack` allows the ladder, or long steps while the sun moves."""
        altitude = float(min(max(altitude, _RUNGS_M[0]), _RUNGS_M[-1]))  # a camera in the air
        self.inputs["sun"] = sun
        if sun_moved := sun[2] != self._sun[2]:
            self._sun = np.array([math.sqrt(max(1 - sun[2] ** 2, 0.0)), 0.0, sun[2]])
            self._daylight = self._fill("daylight").read()[..., :3].astype(float)
            self._rungs.clear()
        elif altitude == self.inputs["table_altitude"] and (slack or self._exact):
            return
        self.inputs.update(self._seen_from(altitude), sun_colour=self._light(altitude)[0])
        self.exposure = self._metered(altitude)
        self._exact = not slack
        if slack and not sun_moved:
            self._blend(altitude)
        else:
            light = [self._fill(name, rough=bool(slack)) for name in _SEEN][-1]
            self.inputs["haze_light"].write(light.read())

    def finer(self, samples: int) -> dict[str, Any]:
        """Return what replaces some of `inputs` in a picture of so many samples a pixel."""
        if self._sun[2] > _LOW_SUN:
            return {}
        return {name: self._refined(name, size) for name, (size, least) in _FINE.items() if samples >= least}

    def _refined(self, name: str, size: tuple[int, ...]) -> Any:
        if name not in self._fine:
            self._fine[name] = texture(self._context.gl, size, 4)
            self._owned.callback(self._fine[name].release)
        table, moment = self._fine[name], (self._sun[2], self.inputs["table_altitude"])
        if self._fine_for.get(name) == moment:
            return table
        if name == "sky_view":
            with Target(self._context.gl, size) as target:
                table.write(self._fill(name, target, size=size).read())
        else:
            with Target(self._context.gl, (size[0], size[1] * _SLICES_A_DRAW)) as target:
                for first in range(0, size[2], _SLICES_A_DRAW):
                    self._fill(name, target, size=size, first_slice=first, steps=_FINE_STEPS)
                    table.write(target.read(), (0, 0, first, *size[:2], _SLICES_A_DRAW))
        self._fine_for[name] = moment
        return table

    def _blend(self, altitude: float) -> None:
        rung = max(int(np.searchsorted(_RUNGS_M, altitude)), 1)
        share = np.float32((altitude - _RUNGS_M[rung - 1]) / (_RUNGS_M[rung] - _RUNGS_M[rung - 1]))
        for name, low, high in zip(_SEEN, self._rung(rung - 1), self._rung(rung), strict=True):
            self.inputs[name].write(low + share * (high - low))

    def _rung(self, rung: int) -> list[NDArray[np.float32]]:
        seen_from = self._seen_from(float(_RUNGS_M[rung]))
        tables = self._rungs.pop(rung, None) or [self._fill(name, **seen_from).read() for name in _SEEN]
        self._rungs[rung] = tables
        if len(self._rungs) > _KEPT_RUNGS:
            del self._rungs[next(iter(self._rungs))]
        return tables

    def _light(self, altitude: float) -> Floats:
        """Return the irradiance of the sun and of the sky, as rows."""
        last = self._daylight.shape[1] - 1
        column = min(altitude / _DAYLIGHT_TOP_M * last, last - 1e-9)
        low, high = self._daylight[:, int(column)], self._daylight[:, int(column) + 1]
        return low + column % 1 * (high - low)

    def _seen_from(self, altitude: float) -> dict[str, Any]:
        """Light from beside the sun has crossed the same air as the sun's own. At dusk the red lasts."""
        colour = self._light(altitude)[0] + np.array([1e-3, 1e-5, 0.0])
        return {"table_altitude": altitude, "aureole_colour": colour / colour.sum()}

    def _metered(self, altitude: float) -> Floats:
        direct, diffuse = self._light(altitude + _METERED_ABOVE_M)[0], self._light(0.0)[1]
        # A red sun is metered partly by its red, which would otherwise burn out.
        sunlit = 0.375 * (direct.max() + direct @ _LUMINANCE) * math.sqrt(max(self._sun[2], 0.0) + 0.2)
        light = max(sunlit + 2.6 * diffuse @ _LUMINANCE, _DIMMEST)
        dusk = float(np.interp(self._sun[2], [-0.06, 0.01], [1, 0]))
        return _WHITE_BALANCE * _DUSK_FILTER**dusk * _NOON_EXPOSURE / float(light) ** _ADAPTATION

    def _fill(
        self, table: str, target: Target | None = None, *, rough: bool = False, **inputs: Any
    ) -> Target:
        shader, size, steps = _TABLES[table]
        steps = steps // 3 if rough else steps
        form = {"size": _HAZE, "first_slice": 0} if table == "haze_light" else {"size": size}
        inputs = {"sun": self._sun, "steps": steps} | form | inputs
        target = target or self._tables[table]
        self._context.program(f"passes/{shader}.frag").draw(target.framebuffer, {**self.inputs, **inputs})
        return target
