"""Clouds at `final` beside Mitsuba 3 path-tracing the same density, lit from the front, the side and behind.

    python benchmarks/cloud_light.py [--samples N] [--picture OUT.png]

Both have a sun of unit irradiance, no air and no ground, and the same droplet phase function. The weights
of shaders/clouds/lighting.glsl were fitted to other clouds.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import proc
from proc.export.density import density_of
from proc.gl.context import Context
from proc.render.buffers import NO_HIT, Buffers
from proc.render.quality import QUALITIES
from proc.render.stage import Shot, Stage
from proc.render.view import View
from proc.scene.camera import direction
from proc.scene.sun import Sun

SIZE = (48, 36)
ALBEDO = 0.99999
LOBES = ((0.45, 0.94), (0.5, 0.8), (0.05, -0.3))  # weights and asymmetries of droplet_phase
SUNS = {"front": Sun(195, 25), "side": Sun(270, 25), "behind": Sun(15, 35)}
CLOUDS = {
    "small cumulus": {"points": [[0, 0, 2200], [450, 100, 2500], [200, 0, 3000]], "radius": 400, "seed": 11},
    "congestus": {"points": [[0, 0, 1500], [520, -80, 1480]], "radius": 380, "kind": "congestus", "seed": 12},
}
IN_VACUUM = """
#include "sky/tables.glsl"
uniform vec3 sun;
vec3 sunlight(float altitude) { return vec3(1.0); }
vec3 skylight(float altitude) { return vec3(0.0); }
vec3 through_haze(vec3 radiance, vec3 direction, float range) { return radiance; }
"""


def scene_of(cloud):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "cloud.toml"
        path.write_text("version = 1\n")
        return proc.load_scene(path, {"cloud": [cloud], "camera.fov": 20})


def drawn(stage, sun, size=SIZE, zoom=8, stand_ins=None, samples=QUALITIES["final"].samples):
    """Return (radiance RGB, clearness) of the clouds alone, drawn larger and averaged down."""
    quality, shot = QUALITIES["final"], Shot(stage.scene.camera.at(0), sun, 0.0)
    buffers = Buffers(stage._context.gl, (size[0] * zoom, size[1] * zoom))
    buffers.ranges.clear(NO_HIT)
    view, total = View(shot.camera, stage.scene.staged(shot.camera.position), buffers, None), 0.0
    stage._weather._stand_ins = {
        **stage._weather._stand_ins,
        "sky/light.glsl": IN_VACUUM,
        **(stand_ins or {}),
    }
    for index in range(samples):
        inputs = stage._lit(shot, quality, view, view.inputs(index), hurried=False)
        stage._weather.march(buffers, {**inputs, "cloud_underlight": (0, 0, 0)}, quality, view, 0.0)
        total = total + buffers.clouds.read()[::-1] / samples
    buffers.release()
    return total.reshape(size[1], zoom, size[0], zoom, 4).mean(axis=(1, 3))


def traced(density, camera, sun, samples):
    """Return two independent halves of Mitsuba's estimate."""
    import mitsuba as mi

    mi.set_variant("scalar_mono" if "scalar_mono" in mi.variants() else "scalar_rgb")
    place = mi.ScalarTransform4f
    middle, span = (density.low + density.high) / 2, density.high - density.low
    phase = {"type": "hg", "g": LOBES[0][1]}
    for k, (weight, asymmetry) in enumerate(LOBES[1:], 2):
        share = weight / sum(lobe[0] for lobe in LOBES[:k])
        phase = {"type": "blendphase", "weight": share, "a": phase, "b": {"type": "hg", "g": asymmetry}}
    grid = {
        "type": "gridvolume",
        "grid": mi.VolumeGrid(density.voxels[..., None]),
        "to_world": place().translate(-span / 2).scale(span),
    }
    scene = mi.load_dict(
        {
            "type": "scene",
            "integrator": {"type": "volpath", "max_depth": -1, "rr_depth": 1_000_000},
            "sensor": {
                "type": "perspective",
                "fov": camera.fov,
                "fov_axis": "y",
                "far_clip": 1e6,
                "to_world": place().look_at(camera.position - middle, camera.look_at - middle, [0, 0, 1]),
                "film": {"type": "hdrfilm", "width": SIZE[0], "height": SIZE[1], "rfilter": {"type": "box"}},
            },
            "sun": {
                "type": "directional",
                "direction": -direction(sun.azimuth, sun.elevation),
                "irradiance": 1.0,
            },
            "cloud": {
                "type": "cube",
                "to_world": place().scale(span / 2),
                "bsdf": {"type": "null"},
                "interior": {"type": "heterogeneous", "albedo": ALBEDO, "sigma_t": grid, "phase": phase},
            },
        }
    )
    return [np.array(mi.render(scene, spp=samples // 2, seed=seed))[..., 0] for seed in (1, 2)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=4096)
    parser.add_argument("--picture", type=Path)
    arguments, rows = parser.parse_args(), []
    print(
        "| Cloud | Light | Mean, ours / Mitsuba | RMS error over RMS | Over the mean | Less Mitsuba's noise |"
    )
    print("|---|---|---|---|---|---|")
    for name, cloud in CLOUDS.items():
        scene, context = scene_of(cloud), Context.headless()
        density = density_of(scene.banks, [256])
        with context:
            stage = Stage(context, scene, QUALITIES["final"])
            pictures = [drawn(stage, sun) for sun in SUNS.values()]
        context.release()
        for (light, sun), picture in zip(SUNS.items(), pictures, strict=True):
            first, second = traced(density, scene.camera.at(0), sun, arguments.samples)
            ours, truth, cloudy = picture[..., 0], (first + second) / 2, picture[..., 3] < 0.9
            mean = truth[cloudy].mean()
            error, noise = (
                np.sqrt(np.mean(each[cloudy] ** 2)) / mean for each in (ours - truth, (first - second) / 2)
            )
            own = np.sqrt(max(error**2 - noise**2, 0))
            ratio = ours[cloudy].mean() / mean
            relative = error * mean / np.sqrt(np.mean(truth[cloudy] ** 2))
            print(
                f"| {name} | {light} | {ratio:.2f} | {relative:.0%} | {error:.0%} | {own:.0%} |", flush=True
            )
            rows.append(np.vstack([ours, truth]) / (3 * mean))
    if arguments.picture:
        sheet = (255 * np.clip(np.hstack(rows), 0, 1) ** (1 / 2.2)).astype(np.uint8)
        Image.fromarray(sheet.repeat(4, 0).repeat(4, 1)).save(arguments.picture)


if __name__ == "__main__":
    main()
