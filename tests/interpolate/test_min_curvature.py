"""Minimum curvature against closed-form solutions of its equation, and against the thin-plate spline."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.special import k0

import proc
from proc.interpolate import multigrid

RANDOM = np.random.default_rng(0)
POINTS = RANDOM.random((80, 2))
VALUES = np.sin(6 * POINTS).sum(axis=1)
PLACES = RANDOM.uniform(0.25, 0.75, (300, 2))


def test_without_tension_it_is_the_thin_plate_spline_away_from_the_edges():
    field = proc.fit(POINTS, VALUES, "min-curvature")
    assert np.abs(field(PLACES) - RBFInterpolator(POINTS, VALUES)(PLACES)).max() < 2e-3 * np.ptp(VALUES)
    assert field.residual.max < 1e-4 * np.ptp(VALUES)


def test_in_3d_it_is_the_biharmonic_spline_away_from_the_edges():
    points = np.random.default_rng(1).random((150, 3))
    values, places = np.sin(4 * points).sum(axis=1), 0.3 + 0.4 * points
    errors = proc.fit(points, values, "min-curvature")(places) - RBFInterpolator(
        points, values, kernel="linear"
    )(places)
    assert np.abs(errors).max() < 0.02 * np.ptp(values)


@pytest.mark.parametrize("tension", [0.0, 0.1, 1.0])
def test_a_pole_in_a_ring_solves_the_equation(tension):
    """Between them the solution is a sum of 1, log r, and two terms that depend on the tension."""
    turns = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    points = np.vstack([[0, 0], np.column_stack([np.cos(turns), np.sin(turns)])])
    field = proc.fit(points, np.eye(201)[0], "min-curvature", tension=tension)
    r = np.linspace(0.06, 0.8, 60)
    terms = [r**0, np.log(r)]
    if tension == 0:
        terms += [r**2, r**2 * np.log(r)]
    elif tension < 1:
        rate = np.sqrt(tension / (1 - tension)) * 4 / (2.32 / np.sqrt(201))  # over a quarter of the spacing
        terms += [k0(rate * r), np.i0(rate * r) / np.i0(rate)]
    found, design = field(np.outer(r, [0.6, 0.8])), np.column_stack(terms)
    assert np.ptp(found) > 0.2
    assert np.abs(design @ np.linalg.lstsq(design, found)[0] - found).max() < 5e-4


def test_tension_takes_away_the_overshoot_at_a_cliff():
    cliff = 1.0 * (np.abs(POINTS - 0.5).max(axis=1) < 0.25)
    loose, tight = (proc.fit(POINTS, cliff, "min-curvature", tension=t)(PLACES).max() for t in (0, 0.9))
    assert loose > 1.1
    assert tight < 1.02


def test_multigrid_agrees_with_a_direct_solve(monkeypatch):
    monkeypatch.setattr(multigrid, "halvable", lambda counts: np.array([64, 64]))
    direct = proc.fit(POINTS, VALUES, "min-curvature", cell=1.16 / 63.5)
    monkeypatch.setitem(multigrid._COARSEST, 2, 100)
    cycled = proc.fit(POINTS, VALUES, "min-curvature", cell=1.16 / 63.5)
    np.testing.assert_allclose(cycled(PLACES), direct(PLACES), atol=1e-4 * np.ptp(VALUES))


def test_says_when_it_has_not_converged(monkeypatch, caplog):
    monkeypatch.setattr(multigrid, "_MOST_STEPS", 1)
    proc.fit(POINTS, VALUES, "min-curvature")
    assert "still changing" in caplog.text


@pytest.mark.parametrize("cell", [1e-5, 1e-300])
def test_refuses_a_grid_that_is_too_fine(cell):
    with pytest.raises(proc.InputError, match="the limit is 6,000,000"):
        proc.fit(POINTS, VALUES, "min-curvature", cell=cell)
