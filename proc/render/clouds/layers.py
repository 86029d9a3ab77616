"""The layers of a scene: their textures, their shadow map, and the passes that draw them."""

import math
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any

import moderngl
import numpy as np

from proc.checks import Floats
from proc.clouds import weather
from proc.clouds.layer import Layer, offset_for
from proc.clouds.lumps import wind_axes
from proc.gl.context import Context
from proc.gl.program import Inputs, Rectangle
from proc.gl.textures import Target, texture
from proc.render.buffers import BLOCK, Buffers, blocks_of
from proc.render.clouds.grain import TILE_CELLS, TURN, churned, grain_inputs, grain_matrix
from proc.render.quality import Quality
from proc.scene import Scene

_NO_STEERING = {"clouds/steering.glsl": '#include "clouds/no_steering.glsl"'}
_WIDER = 3.73  # the variation's tile over the pattern's
_TURNED = 37.0  # degrees between them
_SHIFT = 0.9  # of the pattern by the variation, in cells
_EVOLUTION = 0.004  # cells a second by which the two slide apart, at a churn of 1
_CELL_DEVIATIONS = 5.5  # by how much the cloudiness changes across a cell
_MAP_TEXELS = 768  # at most; the shadows of a layer are soft
_STEERING_TEXELS = 192
_STEERING_REACH = 3.5  # in radii; beyond it the points have no sway
_DOWNPOUR_PER_M = 1.2e-3
_LEAK = 5.0  # of diffuse light from a lone cloud, for each cell's width down
_DIFFUSION = 0.14  # as in shaders/clouds/shadow.glsl
_STALE_S = 2.0  # for which hurried frames make do with a map that only drifts


def layer_features(scene: Scene) -> dict[str, str]:
    """Return the stand-in for shaders/clouds/features.glsl."""
    return {} if scene.layers else {"clouds/features.glsl": "const bool LAYERED = false;"}


class LayerInputs:
    """What shaders/clouds/layer.glsl declares, in the metres of the stage."""

    def __init__(self, context: Context, owned: ExitStack, scene: Scene, layer: Layer) -> None:
        self._origin = scene.origin * scene.scale  # the pattern keeps to the scene's own coordinates
        self.layer, kind, gl = layer, layer.kind, context.gl
        self.base, self.top = ((height - scene.origin[2]) * scene.scale for height in (layer.base, layer.top))
        thickness, self._width = self.top - self.base, layer.width * scene.scale
        billow, extinction = layer.billow * scene.scale, layer.extinction
        swell = np.array(kind.swell) * billow / kind.billow
        self._grain = grain_matrix(kind.texture, billow, layer.heading)
        self._octaves = [np.eye(3), 2.71 * TURN, kind.texture.grain * TURN]  # as the shaders have them

        self.stand_ins = {} if len(layer.steering) else _NO_STEERING
        steering, self._to_steering = _steering(scene, layer)
        textures = {
            "layer_pattern": _tile(gl, weather.pattern(kind.pattern, layer.seed)[..., None]),
            "layer_variation": _tile(gl, weather.variation(layer.seed)),
            "layer_steering": texture(gl, steering.shape[::-1], 1, steering.astype(np.float32)),
        }
        for made in textures.values():
            owned.callback(made.release)
        rim, relief = self.base + kind.belly * thickness, 2.6 * kind.texture.relief * billow
        rooms = kind.belly * thickness, (1 - kind.belly) * thickness
        self._inputs = {
            **textures,
            **grain_inputs(kind.texture, billow, layer.heading, extinction),
            "layer_mix": (
                math.sqrt(1 - kind.variation**2),
                kind.variation,
                float(layer.shown(offset_for(layer.coverage))),
                _SHIFT / weather.CELLS,
            ),
            "layer_body": (rim, *rooms, kind.steepness),
            "layer_swell": (*swell, billow, kind.steepness * _CELL_DEVIATIONS / self._width),
            "layer_fray": kind.texture.fray,
            "layer_limits": (self.base - swell[0] - relief, self.top + 0.5 * swell[1] + relief),
            "layer_leak": _LEAK * (1 - layer.coverage) / self._width,
            "layer_rain": layer.rain * _DOWNPOUR_PER_M,
        }
        # The share of light that a typical column of cloud reflects.
        cloudiness = max(float(offset_for(layer.coverage)), 0.0) + 0.6
        depth = _DIFFUSION * extinction * thickness * 0.8 * (1 - math.exp(-kind.steepness * cloudiness))
        self.albedo = depth / (1 + depth)
        self.roof = rim + 0.8 * rooms[1] * -math.expm1(-kind.steepness * max(cloudiness, 2.0))

    def at(self, drift: Floats, seconds: float) -> dict[str, Any]:
        """`drift` is how far the wind has carried it, and `seconds` how long it has evolved."""
        tile = self._width * weather.CELLS
        axes = [wind_axes(self.layer.heading + turn)[:2, :2] for turn in (0, _TURNED)]
        slide = _EVOLUTION * seconds / weather.CELLS / _WIDER
        steered = _affine(self._to_steering[:, :2], self._to_steering @ [*-drift[:2], 1])
        drift = drift - self._origin
        moved = np.array([octave @ self._grain @ drift for octave in self._octaves])
        return {
            **self._inputs,
            "layer_to_pattern": _affine(axes[0] / tile, -axes[0] @ drift[:2] / tile % 1),
            "layer_to_variation": _affine(
                axes[1] / tile / _WIDER, (slide - axes[1] @ drift[:2] / tile / _WIDER) % 1
            ),
            "layer_to_steering": steered,
            "cloud_churn": (churned(seconds) - moved + self.layer.seed % 1000 * 0.37) % TILE_CELLS,
        }


def _tile(gl: Any, values: Floats) -> Any:
    return texture(gl, values.shape[:2], values.shape[2], values.astype(np.float32), repeat=True)


def _affine(matrix: Floats, offset: Floats) -> Floats:
    """As GL reads a mat3."""
    return np.column_stack([np.vstack([matrix.T, offset]), [0, 0, 1]])


def _steering(scene: Scene, layer: Layer) -> tuple[Floats, Floats]:
    """Return a raster of the offsets, and the (2, 3) matrix from the stage's (x, y, 1) to its coordinates."""
    if not len(layer.steering):
        return np.zeros((1, 1)), np.zeros((2, 3))
    places, reach = layer.steering[:, :2], _STEERING_REACH * layer.radius
    low, span = places.min(axis=0) - reach, np.ptp(places, axis=0) + 2 * reach
    shares = (np.indices((_STEERING_TEXELS,) * 2)[::-1].reshape(2, -1).T + 0.5) / _STEERING_TEXELS
    offsets = layer.offsets(low + shares * span).reshape(_STEERING_TEXELS, -1)
    offsets[[0, -1]] = offsets[:, [0, -1]] = offset_for(layer.coverage)
    return layer.shown(offsets), np.column_stack(
        [np.diag(1 / (span * scene.scale)), (scene.origin[:2] - low) / span]
    )


class Layers:
    def __init__(
        self, context: Context, owned: ExitStack, scene: Scene, caches: Quality, core: float
    ) -> None:
        self._context, self._wind, self._core = context, scene.wind * scene.scale, core
        self._layers = [LayerInputs(context, owned, scene, layer) for layer in scene.layers]
        side = min(caches.shadow_texels, _MAP_TEXELS) if self._layers else 1
        self._map = owned.enter_context(Target(context.gl, (side, side)))
        self.lowest = min((layer.base for layer in self._layers), default=math.inf)
        self._cast: tuple[Floats, float] | None = None  # the sun and the time of the map

        def each(name: str, unused: float) -> tuple[float, ...]:
            return (*(getattr(layer, name) for layer in self._layers), *[unused] * (4 - len(self._layers)))

        self._inputs = {
            "layer_map": self._map.texture,
            "layer_count": len(self._layers),
            "layer_bases": each("base", 0.0),
            "layer_tops": each("top", 1.0),
            "layer_roofs": each("roof", 1.0),
            "layer_albedos": each("albedo", 1.0),
        }

    def gloom(self, altitude: float) -> float:
        """Return about what share of daylight the layers let down to an altitude."""
        return math.prod(
            1
            - each.albedo
            * each.layer.coverage**2
            * float(np.clip((each.top - altitude) / (each.top - each.base), 0, 1))
            for each in self._layers
        )

    def prepare(self, sun: Floats, time: float, churn: float, noise: Any, *, hurried: bool) -> dict[str, Any]:
        """Cast the shadows if the sun or the time has changed, and return the inputs of their map."""
        cast = self._cast
        if cast is None or not np.array_equal(cast[0], sun) or abs(cast[1] - time) > _STALE_S * hurried:
            cast = self._cast = (sun, time)
            inputs = {**self._inputs, "layer_map_place": (0, 0, self._core), "size": self._map.size}
            self._map.clear()
            with self._context.blending(moderngl.ONE, moderngl.ONE):
                for index, layer in enumerate(self._layers):
                    own = {
                        **layer.at(self._wind * time, churn * time),
                        "layer": index,
                        "sun": sun,
                        "cloud_noise": noise,
                    }
                    self._context.program("passes/layer_shadow.frag", layer.stand_ins).draw(
                        self._map.framebuffer, {**inputs, **own}
                    )
            self._map.texture.build_mipmaps()
        return {**self._inputs, "layer_map_place": (*self._wind[:2] * (time - cast[1]), self._core)}

    def draw(
        self,
        buffers: Buffers,
        inputs: Inputs,
        stand_ins: Mapping[str, str],
        area: Rectangle,
        time: float,
        churn: float,
    ) -> None:
        """Merge each into `buffers.clouds`, the nearest first: it may hide the others."""
        altitude = inputs["eye"][2]
        for layer in sorted(self._layers, key=lambda each: max(each.base - altitude, altitude - each.top)):
            own = {**inputs, **layer.at(self._wind * time, churn * time), "layer": self._layers.index(layer)}
            own["cloud_step"] *= layer.layer.kind.stride
            own |= {"block": BLOCK, "layer_starts": buffers.layer_starts.texture}
            self._context.program("passes/layer_start.frag", layer.stand_ins).draw(
                buffers.layer_starts.framebuffer, own, blocks_of(area)
            )
            for shader in ("layer", "rain") if layer.layer.rain else ("layer",):
                own["clouds"], own["cloud_nearness"] = buffers.clouds.textures
                self._context.program(f"passes/{shader}.frag", {**stand_ins, **layer.stand_ins}).draw(
                    buffers.spare_clouds.framebuffer, own, area
                )
                buffers.clouds, buffers.spare_clouds = buffers.spare_clouds, buffers.clouds
