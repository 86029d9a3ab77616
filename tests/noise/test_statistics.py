"""The means, ranges, spectra and correlations that docs/noise.md claims."""

import numpy as np
import pytest
from scipy import integrate, signal, stats

from proc import noise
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


def scattered(dim, count=25_000):
    return np.random.default_rng(0).uniform(-30_000, 30_000, (count, dim))


def variogram(field, distance, along=None, count=20_000):
    starts = scattered(field.dim, count)
    steps = np.random.default_rng(1).normal(size=starts.shape) if along is None else np.array([along])
    ends = starts + distance * steps / np.linalg.norm(steps, axis=1, keepdims=True)
    return np.mean((field(starts) - field(ends)) ** 2) / 2


def spectrum(values, step=1.0, window="hann"):
    """Return frequencies, and the share of the variance at each."""
    tapered = values - values.mean()
    for taper in np.ix_(*(signal.get_window(window, side) for side in values.shape)):
        tapered = tapered * taper
    power = np.abs(np.fft.fftn(tapered)).ravel() ** 2
    squares = sum(axis**2 for axis in np.ix_(*(np.fft.fftfreq(side, step) for side in values.shape)))
    return np.sqrt(squares).ravel(), power / power.sum()


def hurst_of(values, lowest, octaves, window="hann"):
    """Under fractional Brownian motion, each octave has 4^-hurst times the variance of the last."""
    frequencies, shares = spectrum(values, window=window)
    bands = np.histogram(frequencies, lowest * 2.0 ** np.arange(octaves + 1), weights=shares)[0]
    return -np.polyfit(np.arange(octaves), np.log2(bands), 1)[0] / 2


def grid_variogram(arrays, lag):
    return np.mean([np.mean((a - np.roll(a, lag, axis)) ** 2) for a in arrays for axis in range(a.ndim)]) / 2


@pytest.mark.parametrize(
    ("kind", "means", "deviations", "limits"),
    [
        (Value, [0] * 4, [0.51, 0.45, 0.40, 0.35], (-1, 1)),
        (Perlin, [0] * 4, [0.28, 0.31, 0.22, 0.17], (-1, 1)),
        (Simplex, [0] * 4, [0.36, 0.54, 0.39, 0.24], (-1, 1)),
        (Cellular, [0.29, 0.43, 0.52, 0.59], [0.20, 0.19, 0.17, 0.16], (0, 1)),
        (Gardner, [None, 0, 0], [None, 0.12, 0.12], (-1, 1)),
        *[(kind, [0] * 4, [1] * 4, None) for kind in (SparseConvolution, Spectral, Weierstrass)],
    ],
)
def test_mean_deviation_and_range(kind, means, deviations, limits):
    for dim, (mean, deviation) in enumerate(zip(means, deviations, strict=True), 1):
        if mean is not None:
            values = kind(dim, 5)(scattered(dim))
            assert values.mean() == pytest.approx(mean, abs=0.025 * deviation)
            assert values.std() == pytest.approx(deviation, rel=0.035)
            if limits:
                assert limits[0] <= values.min() and values.max() <= limits[1]
                assert np.ptp(values) > 0.5 * np.ptp(limits)
            else:
                assert abs(stats.kurtosis(values)) < 0.4 and abs(stats.skew(values)) < 0.1


@pytest.mark.parametrize(
    ("kind", "band"),
    [
        (Value, (0.1, 0.7)),
        (Perlin, (0.3, 1.0)),
        (Simplex, (0.5, 1.6)),
        (Cellular, (0.3, 1.3)),
        (SparseConvolution, (0.1, 0.8)),
        (Gardner, (0.5, 9)),
    ],
)
def test_the_band_that_holds_nine_tenths_of_the_variance(kind, band):
    step = 1 / 40 if kind is Gardner else 1 / 6
    frequencies, shares = spectrum(kind(2, 3).grid((512, 512), (0, 0, 511 * step, 511 * step)), step)
    found = np.quantile(frequencies, [0.05, 0.95], weights=shares, method="inverted_cdf")
    assert found == pytest.approx(band, abs=0.05, rel=0.15 if kind is Gardner else 0)


@pytest.mark.parametrize("distance", [0.3, 0.8, 1.3, 2.0])
def test_lattice_correlations_are_those_of_their_kernels(distance):
    def blend(x):
        t = max(1 - abs(x), 0)
        return 6 * t**5 - 15 * t**4 + 10 * t**3

    def overlap(shift):
        return integrate.quad(lambda x: blend(x) * blend(x - shift), -1, 1)[0]

    expected = overlap(0) * (overlap(0) - overlap(distance)) / 3
    assert variogram(Value(2, 1), distance, [1, 0]) == pytest.approx(expected, rel=0.04)

    x, y = np.mgrid[-1:1:301j, -1:1:301j]
    here, there = (np.maximum(1 - (x - shift) ** 2 - y**2, 0) ** 3 for shift in (0, distance))
    expected = 1 - (here * there).sum() / (here**2).sum()
    for along in [1, 0], [1, 1]:
        assert variogram(SparseConvolution(2, 1), distance, along) == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize("dim", [1, 2, 3, 4])
def test_simplex_noise_has_no_jumps(dim):
    line = np.linspace(-40, 40, 400_001)[:, None] * np.array([1, 0.83, -0.61, 0.29][:dim])
    assert np.abs(np.diff(Simplex(dim, 2)(line), 3)).max() < 1e-7


@pytest.mark.parametrize("dim", [1, 2, 3, 4])
@pytest.mark.parametrize(("name", "power"), [("gaussian", 2), ("exponential", 1)])
def test_spectral_sums_have_their_correlation(dim, name, power):
    field = Spectral(dim, 4, spectrum=name)
    for distance, along in (0.2, None), (0.7, np.eye(dim)[0]), (1.5, None):
        found = variogram(field, distance, along, 6000)
        assert found == pytest.approx(1 - np.exp(-(distance**power)), rel=0.1)


def test_a_spectral_sum_follows_a_table():
    field = Spectral(2, 1, spectrum=[[1, 0], [2, 1], [3, 0], [5, 0], [6, 0.5]])
    frequencies, shares = spectrum(field.grid((256, 256), (0, 0, 255 / 16, 255 / 16)), 1 / 16)
    found = np.histogram(frequencies, [0, 0.9, 2, 3.1, 4.9, 6.2, 99], weights=shares)[0]
    assert found == pytest.approx([0, 0.4, 0.4, 0, 0.2, 0], abs=0.03)


@pytest.mark.parametrize(("dim", "hurst"), [(1, 0.3), (2, 0.5), (3, 0.7)])
def test_weierstrass_has_the_variogram_of_fractional_brownian_motion(dim, hurst):
    field, distances = (
        Weierstrass(dim, 1, hurst=hurst, octaves=16, directions=16),
        np.array([1, 4, 16]) / 2000,
    )
    found = [variogram(field, distance, count=5000) for distance in distances]
    assert np.polyfit(np.log(distances), np.log(found), 1)[0] / 2 == pytest.approx(hurst, abs=0.04)


def test_more_directions_make_weierstrass_isotropic():
    def spread(directions):
        field = Weierstrass(2, 1, directions=directions)
        found = [variogram(field, 0.02, along, 5000) for along in ([1, 0], [1, 1], [0, 1], [-1, 1])]
        return max(found) / min(found)

    assert spread(32) < 1.15 and spread(1) > 3


def test_gardner_is_the_papers_product():
    """Eqs. 4.34 and 4.35, with this seed's frequencies and phases."""
    field, positions = Gardner(3, 9, terms=4), scattered(3, 50) / 1000
    frequencies = field._frequencies.reshape(4, 2, 3)
    assert frequencies / 2.0 ** np.arange(4)[:, None, None] / [0.5, 0.25, 0.25] == pytest.approx(1, abs=0.12)
    axes = positions[:, None, [[0, 1, 2], [1, 0, 2]]]
    u, v, z = np.moveaxis(2 * np.pi * (frequencies * axes + field._phases.reshape(4, 2, 3)), -1, 0)
    weights = np.sqrt(0.5) ** np.arange(4)
    sums = np.einsum("i,mik->mk", weights, np.cos(u + np.pi / 2 * np.cos(v) + np.pi * np.cos(z)))
    assert field(positions) == pytest.approx(sums.prod(axis=1) / weights.sum() ** 2, abs=1e-11)


@pytest.mark.parametrize(("kind", "persistence"), [(Perlin, 0.5), (Simplex, 0.7), (Value, 0.6)])
def test_persistence_sets_the_slope_of_the_spectrum(kind, persistence):
    values = Fractal(kind(2, 1), 7, 1 / 256, persistence=persistence).grid((768, 768), (0, 0, 767, 767))
    assert hurst_of(values, 1 / 100, 3) == pytest.approx(-np.log2(persistence), abs=0.1)


@pytest.mark.parametrize("shape", [(65536,), (384, 500), (64, 64, 64)])
def test_fft_synthesis_has_its_spectrum(shape):
    values = noise.fft_synthesis(shape, 1, hurst=0.6)
    assert (values.shape, values.mean(), values.std()) == (shape, pytest.approx(0), pytest.approx(1))
    assert hurst_of(values, 1 / 16, 3, "boxcar") == pytest.approx(0.6, abs=0.04)
    frequencies, shares = spectrum(noise.fft_synthesis(shape, spectrum=lambda f: f > 0.3), window="boxcar")
    assert shares[frequencies <= 0.3].sum() < 1e-20


def test_longest_levels_the_spectrum():
    assert hurst_of(noise.fft_synthesis((1 << 17,), longest=8), 1 / 512, 3) == pytest.approx(-0.5, abs=0.1)
    values = noise.midpoint_displacement((256, 256), longest=4)
    assert grid_variogram([values], 16) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(("shape", "within"), [((65536,), 0.06), ((512, 512), 0.12)])
@pytest.mark.parametrize("hurst", [0.3, 0.5, 0.8])
def test_midpoint_displacement_has_its_exponent(shape, within, hurst):
    values = noise.midpoint_displacement(shape, 2, hurst=hurst)
    assert (values.mean(), values.std()) == pytest.approx((0, 1))
    slope = np.log2(grid_variogram([values], 16) / grid_variogram([values], 2)) / 6
    assert slope == pytest.approx(hurst, abs=within)


@pytest.mark.parametrize(
    ("shape", "correlation", "expected"),
    [
        ((65536,), "gaussian", lambda r: np.exp(-r * r)),
        ((256, 512), "exponential", lambda r: np.exp(-r)),
        ((512, 256), "matern", lambda r: (1 + 3**0.5 * r) * np.exp(-(3**0.5) * r)),
        ((64, 64, 64), lambda r: (1 + r * r) ** -2, lambda r: (1 + r * r) ** -2),
    ],
)
def test_generalised_subdivision_has_its_correlation(shape, correlation, expected):
    arrays = [
        noise.generalised_subdivision(shape, seed, correlation=correlation, length=4) for seed in range(3)
    ]
    assert np.mean(arrays) == pytest.approx(0, abs=0.05)
    for lag in 1, 2, 5, 16:
        assert grid_variogram(arrays, lag) == pytest.approx(1 - expected(lag / 4), rel=0.1)
