"""The data of a Kriging system, and the drift over them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from proc.checks import Floats
from proc.interpolate.samples import Indices

_INDEPENDENT = 1e-6  # a drift term that varies less than this, beside those before it, is left out


@dataclass(frozen=True, eq=False)
class Sites:
    """Measurements of the first variable, then of each secondary one."""

    points: Floats  # (3, n), from the data's centre; z is zero in 2D
    values: Floats  # less each variable's mean, or the known one
    noise: Floats  # the variance of each measurement's error
    external: Floats  # (terms, n), each with a range of about one
    edges: NDArray[np.int64]  # where each variable starts, then n
    dim: int
    degree: int  # of the polynomial drift; -1 for a known mean

    def __len__(self) -> int:
        return len(self.values)

    def subset(self, chosen: Indices) -> "Sites":
        """`chosen` must ascend."""
        points, external = self.points.take(chosen, axis=1), self.external[:, chosen]
        edges = np.searchsorted(chosen, self.edges)
        return Sites(points, self.values[chosen], self.noise[chosen], external, edges, self.dim, self.degree)

    @cached_property
    def variables(self) -> Indices:
        return np.repeat(np.arange(len(self.edges) - 1), np.diff(self.edges))

    @cached_property
    def drift(self) -> "Drift":
        return Drift(self)


class Drift:
    """An orthonormal basis of the drift at the sites. Each variable has a drift of its own.

    What the sites cannot tell, such as the slope across a line of them, is taken to be zero.
    """

    def __init__(self, sites: Sites) -> None:
        self.dim, self.degree = sites.dim, sites.degree
        self.centre = sites.points[:, : sites.edges[1] or None].mean(axis=1)
        self.size = float(np.abs(sites.points - self.centre[:, None]).max()) or 1.0
        bases: list[Floats] = []
        maps: list[Floats] = []
        for variable, (start, stop) in enumerate(zip(sites.edges, sites.edges[1:], strict=False)):
            external = sites.external[: None if variable == 0 else 0, start:stop]
            groups = self._terms(sites.points[:, start:stop], external)
            basis, to_basis = _orthonormal(groups, stop - start)
            bases.append(
                np.pad(basis, ((start, len(sites) - stop), (0, 0))) if len(sites.edges) > 2 else basis
            )
            maps.append(to_basis if variable == 0 else np.zeros((len(maps[0]), basis.shape[1])))
        self.basis = np.asfortranarray(np.concatenate(bases, axis=1))  # (n, q)
        self.to_basis = np.concatenate(maps, axis=1)  # from the first variable's terms
        self.complete = bases[0].shape[1] == len(maps[0])

    def terms(self, points: Floats, external: Floats) -> Floats:
        """Return (terms, m): 1, the axes, their products, then the external terms."""
        return np.concatenate([np.empty((0, points.shape[1])), *self._terms(points, external)])

    def _terms(self, points: Floats, external: Floats) -> list[Floats]:
        groups = [np.ones((1, points.shape[1]))] if self.degree >= 0 else []
        if self.degree >= 1:
            groups.append((points[: self.dim] - self.centre[: self.dim, None]) / self.size)
        if self.degree == 2:
            first, second = np.triu_indices(self.dim)
            groups.append(groups[1][first] * groups[1][second])
        return [*groups, *external[:, None]]


def _orthonormal(groups: list[Floats], count: int) -> tuple[Floats, Floats]:
    """Gram-Schmidt by groups of terms. Return the basis, and the map to it from all the terms."""
    total = sum(map(len, groups))
    if not groups or not count:
        return np.empty((count, 0)), np.empty((total, 0))
    basis, to_basis = np.full((count, 1), count**-0.5), np.eye(total, 1) * count**-0.5
    first = 1
    for group in groups[1:]:
        rest, to_rest = group.T, np.eye(total, len(group), -first)
        for _ in range(2):  # the second pass removes the rounding of the first
            shared = basis.T @ rest
            rest, to_rest = rest - basis @ shared, to_rest - to_basis @ shared
        left, sizes, right = np.linalg.svd(rest, full_matrices=False)
        kept = sizes > _INDEPENDENT * count**0.5
        basis = np.concatenate([basis, left[:, kept]], axis=1)
        to_basis = np.concatenate([to_basis, to_rest @ right[kept].T / sizes[kept]], axis=1)
        first += len(group)
    return basis, to_basis
