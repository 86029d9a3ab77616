import io
import json
import zipfile

import numpy as np
import pytest

import proc
from proc.field.raster import Raster
from proc.noise import Cellular, Fractal, Perlin

RANDOM = np.random.default_rng(0)
POSITIONS = RANDOM.uniform(0, 1000, (60, 2)) + np.array([500_000, 5_000_000])
VALUES = 100 * np.sin(POSITIONS[:, 0] / 200) * np.cos(POSITIONS[:, 1] / 300) + RANDOM.normal(0, 1, 60)
PLACES = RANDOM.uniform(-100, 1100, (200, 2)) + np.array([500_000, 5_000_000])


def reopened(fit, folder, caplog):
    proc.save_fit(fit, folder / "a.fit")
    loaded = proc.load_fit(folder / "a.fit")
    np.testing.assert_allclose(loaded(PLACES), fit(PLACES), rtol=0, atol=1e-7)
    assert (loaded.method, loaded.reason, loaded.exact) == (fit.method, fit.reason, fit.exact)
    assert "differs" not in caplog.text
    return loaded


def archive(path, index, arrays):
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("fit.json", json.dumps(index))
        for name, array in arrays.items():
            buffer = io.BytesIO()
            np.save(buffer, array)
            file.writestr(name, buffer.getvalue())
    return path


def version_one(**changes):
    """Written out by hand from docs/fitting.md. This must open in every release."""
    options = {"model": "linear", "sill": 1, "nugget": 0}
    fit = {"positions": {"npy": "0.npy"}, "values": [1, 5], "outside": "extrapolate", "by_column": False}
    fit["parts"] = [{"method": "kriging", "options": options, "reason": ""}]
    check = {"positions": [[1, 0]], "values": [2]}
    return {"format": "proc-fit", "version": 1, "notes": {}, "fit": fit, "check": check} | changes


ENDS = {"0.npy": np.array([[0.0, 0.0], [4.0, 0.0]])}


@pytest.mark.parametrize("method", proc.METHODS)
def test_every_method_opens_as_it_was_saved(method, tmp_path, caplog):
    fit = proc.fit(POSITIONS, VALUES, method)
    assert reopened(fit, tmp_path, caplog).options == fit.options


def rich_detail():
    rough = Fractal(Perlin(2, 3), 3, 1 / 200, persistence=0.4).warp(30 * Cellular(2, 4).scale(90), 5)
    ramp = Raster(np.arange(12.0).reshape(3, 4) ** 2, (500_000, 5_000_000, 501_000, 5_001_000))
    return rough.remap([-1, 0, 1], [-20, 0, 5]) + ramp.shift([10, 20])


@pytest.mark.parametrize(
    ("method", "values", "options"),
    [
        ("layered", VALUES, {"detail": rich_detail(), "outside": "nodata", "weights": np.arange(1, 61)}),
        ("layered", VALUES, {"detail": "auto", "seed": 9}),
        ("auto", np.column_stack([VALUES, np.sign(VALUES)]), {"detail": Perlin(2, 1).scale(50)}),
        ("kriging", VALUES, {"external": Perlin(2, 1).scale(500), "error": 0.5}),
        ("kriging", VALUES, {"structures": [{"model": "spherical"}, {"model": "linear"}]}),
        (
            "kriging",
            VALUES,
            {"secondary": {"positions": PLACES[:40], "values": np.sin(PLACES[:40, 0] / 200)}},
        ),
    ],
)
def test_what_surrounds_a_method_is_saved_too(method, values, options, tmp_path, caplog):
    reopened(proc.fit(POSITIONS, values, method, **options), tmp_path, caplog)


def test_version_one_opens(tmp_path, caplog):
    fit = proc.load_fit(archive(tmp_path / "a.fit", version_one(), ENDS))
    assert fit([3, 0]) == pytest.approx(4)
    assert not caplog.text


def survey_of_450():
    k = np.arange(450)
    positions = np.column_stack([k * 389 % 1009, k * k * 31 % 997]).astype(float)
    return positions, k * k * 17 % 23 + 0.2 * positions[:, 0]


@pytest.mark.parametrize("kind", ["auto", "eroded"])
def test_measured_detail_opens_as_it_was_saved(kind, tmp_path, caplog):
    positions, values = survey_of_450()
    reopened(proc.fit(positions + PLACES.min(axis=0), values, "layered", detail=kind), tmp_path, caplog)


def test_a_detail_saved_without_a_kind_keeps_its_values(tmp_path):
    index, (positions, values) = version_one(), survey_of_450()
    part = {"method": "layered", "options": {"bias": 0.1, "layers": 5}, "reason": ""}
    index["fit"] |= {"values": values.tolist(), "parts": [part], "detail_seed": 3}
    fit = proc.load_fit(archive(tmp_path / "a.fit", index, {"0.npy": positions}))
    assert fit([[100.5, 200.5], [700.5, 400.5]]) == pytest.approx([26.99738617, 151.68035938])
    index["fit"]["detail_kind"] = "icy"
    with pytest.raises(proc.InputError, match='no kind of detail "icy"'):
        proc.load_fit(archive(tmp_path / "a.fit", index, {"0.npy": positions}))


def test_a_changed_result_is_reported(tmp_path, caplog):
    proc.load_fit(
        archive(tmp_path / "a.fit", version_one(check={"positions": [[1, 0]], "values": [2.5]}), ENDS)
    )
    assert "differs by up to 0.5" in caplog.text


@pytest.mark.parametrize(
    ("index", "arrays", "message"),
    [
        (version_one(version=2), ENDS, "version 2.*upgrade"),
        (version_one(), {}, "damaged"),
        (version_one(), {"0.npy": np.array([[0, 0], [4, None]], object)}, "float64"),
        (version_one(fit=[]), ENDS, "damaged"),
        ([1, 2], ENDS, "not a saved fit"),
    ],
)
def test_a_bad_file_gets_one_message(index, arrays, message, tmp_path):
    with pytest.raises(proc.InputError, match=rf"a\.fit: .*{message}"):
        proc.load_fit(archive(tmp_path / "a.fit", index, arrays))


def test_a_cut_or_missing_file_gets_one_message(tmp_path):
    whole = archive(tmp_path / "a.fit", version_one(), ENDS).read_bytes()
    for length in range(0, len(whole), 37):
        (tmp_path / "b.fit").write_bytes(whole[:length])
        with pytest.raises(proc.InputError, match="not a saved fit"):
            proc.load_fit(tmp_path / "b.fit")
    with pytest.raises(proc.InputError, match="cannot read"):
        proc.load_fit(tmp_path / "c.fit")


def test_what_cannot_be_saved_leaves_the_old_file(tmp_path):
    (tmp_path / "a.fit").write_text("old")
    fit = proc.fit(POSITIONS, VALUES, "kriging", external=lambda positions: np.sin(positions[:, 0] / 200))
    with pytest.raises(proc.InputError, match="holds a function"):
        proc.save_fit(fit, tmp_path / "a.fit")
    assert (tmp_path / "a.fit").read_text() == "old"
