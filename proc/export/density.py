"""Clouds as voxels of extinction, by the shaders that draw them in a frame."""

import math
import os
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc import progress
from proc.checks import Floats
from proc.clouds.bank import Bank, Copy
from proc.errors import InputError
from proc.gl.context import Context
from proc.gl.evaluation import shared_context
from proc.gl.sampling import ROWS
from proc.gl.textures import Target
from proc.render.clouds.grain import churned, noise_tile
from proc.render.clouds.volume import CloudVolume

MAX_VOXELS = 2**28  # 1 GB of float32

_CACHED_VOXELS = (3e4, 3e6)  # of a bank's shape; finer detail comes from noise


@dataclass(frozen=True)
class Density:
    #: Extinction per metre, indexed [up, north, east].
    voxels: NDArray[np.float32]
    #: The lowest corner of the first voxel.
    low: Floats
    spacing: float

    @property
    def high(self) -> Floats:
        return self.low + self.spacing * np.array(self.voxels.shape[::-1])


def density_of(banks: Sequence[Bank], size: Sequence[int]) -> Density:
    """`size` counts the cubic voxels along the longest side, or along x, y and z."""
    if len(size) == 3:
        _check_count(size)
    with shared_context(os.getpid()) as context, ExitStack() as owned:
        cached = float(np.clip(max(size) ** 3 / len(banks), *_CACHED_VOXELS))
        volumes = [owned.enter_context(closing(CloudVolume(context, bank, cached))) for bank in banks]
        placed = [(volume, copy) for volume, bank in zip(volumes, banks, strict=True) for copy in bank.copies]
        density = _empty(np.concatenate([_box(*each) for each in placed]), size)
        noise = noise_tile(context)
        owned.callback(noise.release)
        with progress.task("Voxels", len(placed)) as advance:
            for volume, copy in placed:
                _add(context, density, volume, copy, noise, advance)
    return density


def _box(volume: CloudVolume, copy: Copy) -> Floats:
    return np.stack([volume.low, volume.low + volume.span]) * copy.scale + copy.offset


def _empty(corners: Floats, size: Sequence[int]) -> Density:
    """Leave a clear voxel all round, so that a texture which repeats or clamps shows no edge."""
    low, high = corners.min(axis=0), corners.max(axis=0)
    spacing = float(((high - low) / (np.array(size) - 2)).max())
    counts = np.array(size) if len(size) == 3 else np.ceil((high - low) / spacing - 1e-6).astype(int) + 2
    _check_count(counts.tolist())
    return Density(np.zeros(counts[::-1], np.float32), (low + high - counts * spacing) / 2, spacing)


def _check_count(counts: Sequence[int]) -> None:
    if math.prod(counts) > MAX_VOXELS:
        sides = " x ".join(map(str, counts))
        raise InputError(f"{sides} voxels are over the limit of {MAX_VOXELS:,}. Choose a smaller --size.")


def _add(
    context: Context, density: Density, volume: CloudVolume, copy: Copy, noise: Any, advance: progress.Advance
) -> None:
    ends = (_box(volume, copy) - density.low) / density.spacing
    (x, y, z), (east, north, top) = np.floor(ends[0]).astype(int), np.ceil(ends[1]).astype(int)
    block = density.voxels[z:top, y:north, x:east]
    slices, rows, columns = block.shape
    step = density.spacing / copy.scale
    first = (density.low - copy.offset) / copy.scale - volume.low + step * (np.array([x, y, z]) + 0.5)
    inputs = {
        **volume.inputs,
        "cloud_volume": volume.shape,
        "cloud_churn": churned(0.0, copy.offset),
        "cloud_decay": copy.decay,
        "cloud_noise": noise,
        "spacing": step,
        "rows": rows,
    }
    batch, program = min(slices, ROWS // rows), context.program("passes/export_density.frag")
    with Target(context.gl, (columns, rows * batch), (1,)) as target:
        for start in range(0, slices, batch):
            program.draw(target.framebuffer, {**inputs, "first": first + np.array([0, 0, start * step])})
            part = block[start : start + batch]
            np.maximum(part, target.read().reshape(batch, rows, columns)[: len(part)] / copy.scale, out=part)
            advance(len(part) / slices)
