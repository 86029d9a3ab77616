"""Random fields with the variogram of a Kriging fit, for conditional simulation (Stam 4.4).

With S such a field, Kriging the data less S and adding S back gives the Kriging estimate plus an
error that is distributed as the real one.
"""

from collections.abc import Iterator, Sequence
from itertools import count, pairwise

import numpy as np
from scipy.special import ndtri

from proc.checks import Floats
from proc.field import Field
from proc.field.algebra import Constant
from proc.field.twin import Place, Term, TwinBuilder
from proc.interpolate.kriging.covariance import Covariance, shape_of
from proc.interpolate.kriging.options import Structure
from proc.interpolate.kriging.sites import Sites
from proc.interpolate.kriging.spectra import Spectrum
from proc.interpolate.kriging.waves import Waves
from proc.noise.hashing import key_of, uniform

_FIRST_STREAM = 1 << 16  # clear of those that the noises take from the same seed


class Simulator:
    """`positions` are those of the sites as they were given, since the nugget hashes their bits.

    Unless `exact`, the nugget is an error of the measurements and no part of the field.
    """

    def __init__(
        self, parts: Sequence[Structure], model: Covariance, sites: Sites, positions: Floats, exact: bool
    ) -> None:
        self._model, self._sites, self._positions, self._exact = model, sites, positions, exact
        self._spectra = []
        for part, metric in zip(parts, model.metrics, strict=True):
            extent = float(np.ptp(metric @ sites.points, axis=1).max()) or 1.0
            spacing = extent / len(sites) ** (1 / sites.dim)
            self._spectra.append(Spectrum(part.model, shape_of(part), extent, spacing))

    def drawn(self, seed: int, centre: Floats) -> tuple[Field, Floats]:
        """Return a field of the first variable, and what would have been measured at the sites."""
        sites = self._sites
        keys = (key_of(seed, stream) for stream in count(_FIRST_STREAM))
        field: Field = Constant(0.0, sites.dim)
        measured = np.sqrt(sites.noise) * ndtri(uniform(next(keys), 0, len(sites)) + 2.0**-33)
        for factor, loadings in self._factors(keys, centre):
            for loading, (start, stop) in zip(loadings, pairwise(sites.edges), strict=True):
                if loading:
                    measured[start:stop] += loading * factor._values(self._positions[start:stop])
            if loadings[0] and (self._exact or not isinstance(factor, _White)):
                field = field + factor * float(loadings[0])
        return field, measured

    def _factors(self, keys: Iterator[int], centre: Floats) -> Iterator[tuple[Field, Floats]]:
        """Yield independent fields of unit sill, each with its weight in every variable."""
        dim, model = self._sites.dim, self._model
        for spectrum, metric, sills in zip(self._spectra, model.metrics, model.sills, strict=True):
            for loadings, key in zip(_root(sills).T, keys, strict=False):
                vectors, amplitudes, constant = spectrum.drawn(key)
                waves = Waves((vectors @ metric)[:, :dim], amplitudes, centre[:dim], key)
                # An unknown mean would take the constant off again, at a cost in digits.
                yield waves + constant if self._sites.degree < 0 else waves, loadings
        for loadings, key in zip(_root(model.nugget).T, keys, strict=False):
            yield _White(dim, key), loadings


def _root(matrix: Floats) -> Floats:
    """Return a Cholesky factor, also of a singular matrix. Only its first column has the first variable."""
    rest, root = matrix.copy(), np.zeros_like(matrix)
    for k in range(len(matrix)):
        if rest[k, k] > 1e-12 * matrix[k, k]:
            root[k:, k] = rest[k:, k] / np.sqrt(rest[k, k])
            rest -= np.outer(root[:, k], root[:, k])
    return root


class _White(Field):
    """An independent normal number at every position. Being finer than any pixel, it is 0 in a shader."""

    def __init__(self, dim: int, key: int) -> None:
        self.dim, self._key = dim, key

    def _values(self, positions: Floats) -> Floats:
        word = np.full(len(positions), self._key, np.uint64)
        for bits in (positions + 0.0).view(np.uint64).T:  # adding zero makes -0.0 into 0.0
            word ^= bits
            for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB, 0x9E3779B97F4A7C15):
                word = (word ^ (word >> np.uint64(31))) * np.uint64(multiplier)
        return np.asarray(ndtri(((word >> np.uint64(12)) + 0.5) / 2.0**52))

    def _slopes(self, positions: Floats) -> tuple[Floats, Floats]:
        return self._values(positions), np.zeros_like(positions)

    def _twin(self, glsl: TwinBuilder, at: Place) -> Term:
        return Term("vec4(0.0)")
