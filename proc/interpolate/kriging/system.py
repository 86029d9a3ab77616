"""One Kriging system, in dual form.

With Q an orthonormal basis of the drift and P = I - QQ', the matrix PKP + sQQ' is positive definite
for every valid variogram, with or without a sill, and the bordered matrix is not. One Cholesky
factor of it gives the weights, the variance and the restricted likelihood.
"""

from copy import copy
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack

from proc.checks import Floats
from proc.errors import InputError
from proc.interpolate.kriging import covariance
from proc.interpolate.kriging.covariance import Covariance
from proc.interpolate.kriging.sites import Sites
from proc.jit import in_parallel

PAIRS_PER_PIECE = 1 << 17  # fewer covariances are not worth handing to a thread

_HONOUR = 5e-9  # of the values' range: the most that rounding may add to a prediction
_STEADYING = (0.0, *(10.0**power for power in range(-13, -1)))  # nuggets to try, over the largest covariance


@dataclass(frozen=True)
class Factor:
    lower: Floats  # in Fortran's order; the other triangle is not set
    pushed: Floats  # KQ
    lift: float  # s
    largest: float  # about the size of the largest entry of K
    steadying: Floats  # the nugget that was added, for each variable

    @classmethod
    def of(
        cls, model: Covariance, sites: Sites, steadying: float = 0.0, lift: float | None = None
    ) -> "Factor | None":
        """Return None if the matrix is singular to working precision."""
        count, basis = len(sites), sites.drift.basis
        matrix = np.empty((count, count))
        least = 2 * PAIRS_PER_PIECE // count + 1
        in_parallel(covariance.fill_matrix, count, sites.points, sites.edges, model, matrix, least=least)
        largest = float(np.abs(matrix[0]).max()) or float(model.sills.max())
        sizes = np.diagonal(model.sills.sum(axis=0))
        added = steadying * largest * sizes / sizes[0]
        diagonal = matrix.reshape(-1)[:: count + 1]
        diagonal += sites.noise + added[sites.variables]
        lower, pushed = matrix.T, basis
        lift = lift or largest * count / 4  # like the top of K's spectrum
        if basis.shape[1]:
            pushed = np.array([blas.dsymv(1.0, lower, column, lower=1) for column in basis.T]).T
            half = pushed - basis @ (basis.T @ pushed + lift * np.eye(basis.shape[1])) / 2
            lower = blas.dsyr2k(-1.0, basis, half, 1.0, lower, lower=1, overwrite_c=1)
        lower, failed = lapack.dpotrf(lower, lower=1, clean=0, overwrite_a=1)
        return None if failed else cls(lower, pushed, lift, largest, added)

    def whitened(self, sites: Sites, values: Floats | None = None) -> Floats:
        """Return the values, less their drift, as independent standard normal numbers."""
        basis, values = sites.drift.basis, sites.values if values is None else values
        return blas.dtrsv(self.lower, values - basis @ (values @ basis), lower=1)

    def solved(self, sites: Sites, values: Floats) -> tuple[Floats, Floats]:
        """Return the weights of the sites, and those of the drift's terms."""
        basis = sites.drift.basis
        weights = blas.dtrsv(self.lower, self.whitened(sites, values), lower=1, trans=1)
        weights -= basis @ (weights @ basis)
        return weights, sites.drift.to_basis @ (values @ basis - weights @ self.pushed)


class System:
    """The weights for some sites. `spread` is the range of the values, by which rounding is judged.

    A system too near to singular to honour its data gets the least nugget that mends it.
    """

    def __init__(
        self, model: Covariance, sites: Sites, exact: bool, spread: float, keep: bool = False
    ) -> None:
        for steadying in _STEADYING:
            factor = Factor.of(model, sites, steadying)
            if factor is not None:
                weights, trend = factor.solved(sites, sites.values)
                if np.finfo(float).eps * factor.largest * np.abs(weights).sum() <= _HONOUR * spread:
                    break
        else:
            raise InputError(
                "The Kriging system is singular. Give a nugget, a shorter range or another model."
            )
        self.sites, self.weights, self.trend = sites, weights, trend
        self.model = model._replace(nugget=model.nugget + np.diag(factor.steadying))
        self.seen = self.model if exact else model.without_nugget()  # between a target and the sites
        #: How far the added nugget moves the surface off the data.
        self.jump = float(factor.steadying[0] * np.abs(weights[: sites.edges[1]]).max())
        self._factor = factor if keep else None

    def factor(self) -> Factor:
        factor = self._factor or Factor.of(self.model, self.sites)
        if factor is None:
            raise InputError(
                "The Kriging system is singular. Give a nugget, a shorter range or another model."
            )
        return factor

    def less(self, amounts: Floats) -> "System":
        """Return the system for the values less `amounts`, from the same factor."""
        other = copy(self)
        other.weights, other.trend = self.factor().solved(self.sites, self.sites.values - amounts)
        return other

    def predict(self, targets: Floats, external: Floats) -> Floats:
        """`targets` is (3, m) and contiguous, as `Sites.points` is."""
        sites, result = self.sites, np.empty(targets.shape[1])
        arguments = (targets, sites.points, sites.edges, self.seen, self.weights, result)
        in_parallel(
            covariance.weighted_sums, len(result), *arguments, least=PAIRS_PER_PIECE // len(sites) + 1
        )
        for coefficient, term in zip(self.trend, sites.drift.terms(targets, external), strict=True):
            result += coefficient * term
        return result
