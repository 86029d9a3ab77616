"""Clouds as OpenVDB, raw 3D textures and atlases of slices."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from proc.clouds.bank import Bank
from proc.errors import InputError
from proc.export.delivery import Delivery
from proc.export.density import density_of
from proc.export.job import Job
from proc.export.subject import Subject
from proc.io.contents import counted, log
from proc.io.picture import write_picture
from proc.io.raw import write_raw
from proc.io.vdb import write_vdb

MAX_ATLAS_SIDE = 16384  # the largest texture that the engines import

_USUAL_SIDE, _USUAL_SPARSE_SIDE = 256, 512


def export_volume(job: Job, subject: Subject, delivery: Delivery) -> None:
    banks = _chosen_banks(job, subject)
    density = density_of(banks, job.size or [_USUAL_SPARSE_SIDE if job.suffix == ".vdb" else _USUAL_SIDE])
    voxels, step = density.voxels, density.spacing
    if not voxels.any():
        raise InputError(f"Voxels of {step:.3g} m miss every cloud. Raise --size, or export fewer clouds.")
    count = sum(len(bank.clouds) * len(bank.copies) for bank in banks)
    size, bounds = voxels.shape[::-1], [*density.low.tolist(), *density.high.tolist()]
    delivery.facts |= {"clouds": count, "size": size, "bounds": bounds, "spacing": [step] * 3}
    delivery.lines.append(
        f"{counted(count, 'cloud')} in {' x '.join(map(str, size))} voxels of {step:.4g} m."
    )
    if job.suffix == ".vdb":
        write_vdb(job.output, voxels, (density.low + step / 2 - subject.origin).tolist(), step)
        delivery.facts["scale"] = 1.0
        delivery.lines.append('The grid "density" is extinction per metre, with z up.')
        subject.tell_origin(delivery)
        return

    kind = np.uint16 if job.suffix == ".r16" else np.uint8
    scale = float(voxels.max()) / np.iinfo(kind).max
    voxels /= scale
    shades = np.rint(voxels, out=voxels).astype(kind)
    delivery.facts |= {"scale": scale, "bits": 8 * shades.itemsize}
    delivery.lines.append(f"White is an extinction of {scale * np.iinfo(kind).max:.4g} per metre.")
    if job.suffix == ".png":
        atlas, columns, rows = _atlas(shades)
        write_picture(job.output, atlas)
        delivery.facts["atlas"] = {"columns": columns, "rows": rows}
        delivery.lines.append(
            f"The atlas has {columns} columns and {rows} rows; the lowest slice is top left."
        )
    else:
        write_raw(job.output, shades)
        delivery.lines.append(
            f"Voxels have {8 * shades.itemsize} bits. East runs fastest, then north, then up."
        )


def _chosen_banks(job: Job, subject: Subject) -> list[Bank]:
    """One cloud; or all whose middles are in the bounds; or the scene's own; or its field's over its land."""
    tables, banks = subject.description.cloud, subject.scene.banks
    if job.cloud is not None:
        return [Bank((subject.cloud(job.cloud),))]
    if subject.description.cloud_layer:
        if not banks:
            raise InputError(f"{job.source}: its only clouds are layers, which have no bounds to export.")
        log.warning("The layers of cloud are left out: they have no bounds.")
    if not banks:
        raise InputError(f"{job.source}: the scene has no clouds.")
    if job.bounds is None and tables:
        return list(banks)
    if job.bounds is None and subject.description.terrain is None:
        raise InputError(f"{job.source}: choose a piece of its cloud field with --bounds W,S,E,N.")
    low, high = np.reshape(job.bounds or subject.bounds, (2, 2))
    chosen = []
    for bank in banks:
        middles = np.array([bank.corners(copy).mean(axis=0)[:2] for copy in bank.copies]).reshape(-1, 2)
        inside = np.flatnonzero(((middles >= low) & (middles <= high)).all(axis=1))
        if len(inside):
            chosen.append(replace(bank, copies=tuple(bank.copies[index] for index in inside)))
    if not chosen:
        box = ",".join(f"{side:.10g}" for side in (*low, *high))
        raise InputError(f"{job.source}: no cloud has its middle within {box}. Give wider --bounds.")
    return chosen


def _atlas(shades: NDArray[Any]) -> tuple[NDArray[Any], int, int]:
    """Lay level slices out in reading order, each with north on top. An empty cell imports as a slice."""
    slices, height, width = shades.shape
    layouts = [(columns, math.ceil(slices / columns)) for columns in range(1, slices + 1)]
    sides = {layout: max(layout[0] * width, layout[1] * height) for layout in layouts}
    fitting = [
        layout for layout in layouts if sides[layout] <= min(1.5 * min(sides.values()), MAX_ATLAS_SIDE)
    ]
    if not fitting:
        raise InputError(f"An atlas is at most {MAX_ATLAS_SIDE:,} pixels a side. Choose a smaller --size.")
    columns, rows = min(fitting, key=lambda layout: (math.prod(layout), sides[layout]))
    cells = np.pad(shades[:, ::-1], [(0, columns * rows - slices), (0, 0), (0, 0)])
    return (
        cells.reshape(rows, columns, height, width).swapaxes(1, 2).reshape(rows * height, -1),
        columns,
        rows,
    )
