"""Twins, gradients, periods and fading, for every kind and dimension."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import proc
from proc.field.twin import describe
from proc.noise import (
    Cellular,
    Fractal,
    Gardner,
    Perlin,
    Simplex,
    SparseConvolution,
    Spectral,
    Value,
    Weierstrass,
)
from proc.noise.kinds import NOISES

FAR = np.array([562_350.0, -5_117_580.0, 1500.0, 1.7e9])  # UTM, and seconds since 1970
EVERY = [(kind, dim) for kind in NOISES.values() for dim in range(kind._dims[0], kind._dims[1] + 1)]


def scattered(dim, span, count=600):
    return np.random.default_rng(0).uniform(-span, span, (count, dim))


def differences(field, positions, step):
    rises = [field(positions + h) - field(positions - h) for h in step * np.eye(field.dim)]
    return np.stack(rises, axis=1) / (2 * step)


def assert_gradient(field, span):
    near = scattered(field.dim, span, 200)
    expected = differences(field, near, 1e-8 * span)
    assert np.abs(field.gradient(near) - expected).max() < 1e-5 * np.abs(expected).max()


@pytest.mark.parametrize(("kind", "dim"), EVERY)
def test_twins_far_from_the_origin(kind, dim):
    field, span = kind(dim, 2**32 - 3), 8 if kind in (Weierstrass, Gardner) else 200
    positions = FAR[:dim] + scattered(dim, span, 200)
    assert np.abs(proc.gl.evaluate(field, positions) - field(positions)).max() < 1e-4
    near = scattered(dim, 8, 200)
    expected = differences(field, near, 1e-7)
    assert (
        np.abs(proc.gl.evaluate(field, near, gradient=True) - expected).max() < 1e-3 * np.abs(expected).max()
    )


@pytest.mark.parametrize("kind", NOISES.values())
def test_gradients(kind):
    assert_gradient(kind(2, 5), 10)


@pytest.mark.parametrize(
    "field",
    [
        *[kind(2, 1, period=(6, 3)) for kind in NOISES.values()],
        Simplex(2, 1, period=3),
        Gardner(3, 1, period=5),
        Value(4, 1, period=(None, None, None, 2)),
    ],
    ids=repr,
)
def test_periods_repeat_in_numpy_and_in_the_shader(field):
    positions = FAR[: field.dim] + scattered(field.dim, 9)
    values = field(positions)
    assert np.abs(proc.gl.evaluate(field, positions) - values).max() < 1e-4 * np.ptp(values)
    for step, period in zip(np.eye(field.dim), np.broadcast_to(field.period, field.dim), strict=True):
        change = np.abs(field(positions - 7 * (period or 1) * step) - values).max()
        assert change < 1e-5 if period else change > 0.1
        assert np.abs(field(positions + (period or 1) / 3 * step) - values).max() > 0.1


@given(st.sampled_from(list(NOISES.values())), st.floats(3, 90), st.floats(1.3, 3), st.integers(0, 2**32 - 1))
def test_a_fractal_tiles_at_any_period_and_lacunarity(kind, period, lacunarity, seed):
    field = Fractal(kind(2, seed), 3, 1.7, lacunarity=lacunarity, warp=0.5, period=(period, 2 * period))
    positions = scattered(2, 50, 16)
    assert field(positions + period * np.array([3, -2])) == pytest.approx(field(positions), abs=1e-6)


def test_no_octave_repeats_within_a_tile():
    values = Fractal(Perlin(2), 2, 4, persistence=1000, period=1).grid((64, 64), (0, 0, 63 / 64, 63 / 64))
    assert np.corrcoef(values[:, :32].ravel(), values[:, 32:].ravel())[0, 1] < 0.5


def test_octaves_of_more_cells_than_a_period_can_hold_still_tile():
    field, positions = Fractal(Simplex(2), 3, 1, period=100_000), scattered(2, 50, 16)
    assert field(positions + 100_000) == pytest.approx(field(positions), abs=1e-7)


FORMS = {
    "ridged": Fractal(Simplex(2, 1), 2, 1 / 40, form="ridged"),
    "turbulent cells": Fractal(Cellular(2, 1), 2, 1 / 40, form="turbulence"),
    "turbulent waves": Fractal(Spectral(4, 1, waves=40), 2, 1 / 40, form="turbulence"),
    "warped": Fractal(Value(2, 1), 1, 1 / 40, warp=0.7),
    "cells in time": Fractal(Cellular(4, 1), 2, 1 / 40),
    "sparse": Fractal(SparseConvolution(2, 1), 2, 1 / 40),
    "weierstrass": Fractal(Weierstrass(2, 1, octaves=3), 2, 1 / 40),
    "gardner": Fractal(Gardner(2, 1), 1, 1 / 40),
}


@pytest.mark.parametrize("field", FORMS.values(), ids=FORMS)
def test_forms_have_twins_and_fade_to_their_mean(assert_twin, field):
    positions = FAR[: field.dim] + scattered(field.dim, 200, 300)
    assert_twin(field, positions)
    assert_gradient(field, 100)
    everywhere = scattered(field.dim, 1e5, 20_000)
    whole = field(everywhere)
    deviations = [whole.std()]
    for footprint in 4, 9, 1000:
        faded = field._faded(footprint)
        assert proc.gl.evaluate(field, positions, footprint=footprint) == pytest.approx(
            faded(positions), abs=2e-4
        )
        values = faded(everywhere)
        assert values.mean() == pytest.approx(whole.mean(), abs=0.05 * whole.std())
        deviations.append(values.std())
    assert deviations[-1] < 1e-12 < deviations[-2] <= 1.01 * deviations[0]


def test_forms_fold_each_octave():
    positions, base = scattered(2, 30), Simplex(2, 1)
    assert Fractal(base, 1, form="turbulence")(positions) == pytest.approx(np.abs(base(positions)))
    assert Fractal(base, 1, form="ridged")(positions) == pytest.approx((1 - np.abs(base(positions))) ** 2)
    waves = Fractal(Spectral(2), 2, form="ridged")(scattered(2, 900, 5000))
    assert 0 <= waves.min() < 0.1 and 0.9 < waves.max() <= 1


@pytest.mark.parametrize("dim", [1, 4])
def test_the_algebra_in_one_and_four_dimensions(assert_twin, dim):
    a, b = Value(dim, 1).scale([70, 30, 50, 90][:dim]), Value(dim, 2).scale(60).shift(12.3)
    bent = a.warp(*[20 * b + 5, 9 * a, 3, -14 * b][:dim])
    field = ((bent + 40) * (b - 7)).remap([-330, -280, -230], [5, 9, 16])
    assert_twin(field + 2e6, FAR[:dim] + scattered(dim, 900))
    assert_gradient(field, 5000)


def test_slices_hold_the_last_axis(assert_twin):
    field = FORMS["cells in time"] + 3
    for dim in 3, 2, 1:
        sliced, positions = field.slice(FAR[dim]), FAR[:dim] + scattered(dim, 200)
        lifted = np.column_stack([positions, np.full(len(positions), FAR[dim])])
        assert np.array_equal(sliced(positions), field(lifted))
        assert np.array_equal(sliced.gradient(positions), field.gradient(lifted)[:, :dim])
        assert_twin(sliced, positions)
        assert describe(sliced, FAR[:dim]).source == describe(field.slice(0), FAR[:dim]).source
        field = sliced


@pytest.mark.parametrize(
    ("field", "shape"),
    [
        (Fractal(Perlin(3, 1), 6, 1 / 30), (35, 33, 31)),  # some octaves in bricks, and some not
        (Fractal(Perlin(3, 1), 3, 1 / 30, period=(50, None, 20)), (17, 50, 41)),
        (Perlin(3, 1).scale(9).shift(4), (1, 190, 181)),
        (Perlin(3, 1).scale(900), (2, 1, 20_001)),
        (Perlin(3, 1).scale(0.01), (33, 33, 33)),
        (Value(1), (50,)),
        (2 * Simplex(2).scale([-3, 5]) + 1, (7, 9)),
        (Perlin(4).scale(9), (3, 4, 5, 6)),
        (Perlin(4).scale(9).slice(2), (4, 5, 6)),
    ],
)
def test_grids_hold_the_values_at_their_nodes(field, shape):
    low = np.array([-40.0, 5000, -7, 0])[: field.dim]
    axes = [np.linspace(start, start + 60, count) for start, count in zip(low, shape[::-1], strict=True)]
    axes[1:2] = [np.linspace(5060, 5000, len(axis)) for axis in axes[1:2]]
    nodes = np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], axis=-1)
    assert np.abs(field.grid(shape, [*low, *(low + 60)]) - field(nodes)).max() < 1e-9


@given(st.integers(0, 40))
def test_a_value_does_not_depend_on_its_company(count):
    positions = scattered(2, 50, 40)
    assert np.array_equal(Simplex(2)(positions[:count]), Simplex(2)(positions)[:count])
