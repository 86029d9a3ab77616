from dataclasses import replace

import numpy as np
import pytest

import proc
from proc.scene.building import built
from proc.scene.loading import opened
from proc.scene.validation import validated

SIZE = (161, 91)  # odd, so that one pixel looks straight ahead
CENTRE = (45, 80)
EARTH_RADIUS = 6371e3
UTM = np.array([562_350.0, 5_117_580.0, 0.0])


pytestmark = pytest.mark.usefixtures("small_caches")


@pytest.fixture(scope="module")
def renderers(small_caches):
    with proc.Renderer(SIZE, "interactive") as quick, proc.Renderer(SIZE, "high") as high:
        yield {"interactive": quick, "high": high}


@pytest.fixture(scope="module")
def draw(tmp_path_factory, renderers):
    """Render a scene given as keys. Positions are relative to a UTM-sized origin."""
    path = tmp_path_factory.mktemp("frames") / "empty.toml"
    path.write_text("version = 1\n")
    scenes = [None]  # each keeps the land of the last, and its caches, if that is the same

    def render(position, look_at, *, ground=None, cloud=None, quality="interactive", time=0.0, **keys):
        keys["camera"] = {"position": UTM + position, "look_at": UTM + look_at, "fov": 40}
        keys.setdefault("sun", {"azimuth": 180, "elevation": 45})
        if ground:
            x, y = np.mgrid[-4000:4001:200, -4000:4001:200].reshape(2, -1)
            points = UTM + np.column_stack([x, y, ground(x, y) + 0.0 * x])
            keys["terrain"] = {"points": points, "detail": 0, "tree_line": -9000, "snow_line": 9000}
        if cloud:
            keys["cloud"] = [{"points": UTM + np.array(cloud), "radius": 400}]
        document = opened(path, keys)
        scenes[0] = built(validated(document), document, scenes[0])
        return renderers[quality].render(scenes[0], time, cut=True)

    return render


def plain(x, y):
    return 100


def ridge(x, y):
    return 100 + 1200 * np.exp(-((y / 600.0) ** 2))


def rays(position, look_at):
    forward = np.subtract(look_at, position) / np.linalg.norm(np.subtract(look_at, position))
    right = np.cross(forward, [0, 0, 1]) / np.hypot(*forward[:2])
    rows, columns = (
        (np.mgrid[: SIZE[1], : SIZE[0]] - np.reshape(CENTRE, (2, 1, 1)))
        * 2
        * np.tan(np.radians(20))
        / SIZE[1]
    )
    rays = forward + columns[..., None] * right - rows[..., None] * np.cross(right, forward)
    return rays / np.linalg.norm(rays, axis=2, keepdims=True)


def test_depth_over_a_plain_is_that_of_a_sphere(draw):
    view = [0, -3000, 900], [0, 0, 600]
    frame, rise = draw(*view, ground=plain), rays(*view)[..., 2]
    radius = EARTH_RADIUS + 800
    square = (radius * rise) ** 2 - radius**2 + EARTH_RADIUS**2
    below = rise < -0.03
    assert np.allclose(frame.depth[below], (-radius * rise[below] - np.sqrt(square[below])), rtol=2e-3)
    assert np.isinf(frame.depth[rise > -0.012]).all()
    assert frame.image.shape == frame.radiance.shape == (91, 161, 3)
    assert frame.image.dtype == np.uint8
    assert not frame.cloud_alpha.any()


@pytest.mark.parametrize("quality", ["interactive", "high"])
def test_rays_end_on_a_lopsided_surface(draw, quality):
    def hill(x, y):
        return 300 + 0.05 * x + 900 * np.exp(-((x - 900) ** 2 + (y - 500) ** 2) / 1100**2)

    view = [-300, -3500, 2600], [0, -500, 300]
    ends = view[0] + rays(*view) * draw(*view, ground=hill, quality=quality).depth[..., None]
    ends = ends[(np.abs(ends[..., :2]) < 3800).all(axis=2)]
    assert len(ends) > 10_000
    assert np.abs(ends[:, 2] - hill(ends[:, 0], ends[:, 1])).max() < 8


def test_a_ridge_casts_a_shadow_of_the_right_length(draw):
    view, y = ([0, 1999, 12_000], [0, 2000, 100]), np.linspace(-900, 900, 999)
    low, behind = (
        draw(*view, ground=ridge, sun={"azimuth": azimuth, "elevation": 25}) for azimuth in (180, 0)
    )
    tip = (y + (ridge(0, y) - 100) / np.tan(np.radians(25))).max()
    north = (view[0] + rays(*view) * low.depth[..., None])[:, 60:100, 1]
    ratio = (low.radiance / behind.radiance)[:, 60:100, 0]
    assert ratio[(north > 1500) & (north < tip - 250)].max() < 0.6
    assert ratio[(north > tip + 250) & (north < 3800)].min() > 0.85


def test_a_cloud_shades_the_ground_where_the_sun_puts_it_and_the_wind_moves_both(draw):
    view, keys = (
        ([0, -1, 11_000], [0, 0, 100]),
        {"sun": {"azimuth": 90, "elevation": 45}, "wind": {"speed": 10, "azimuth": 180}},
    )
    clear = draw(*view, ground=plain, **keys)
    ground = view[0] + rays(*view) * clear.depth[..., None]
    for time in 0, 100:
        cloudy = draw(*view, ground=plain, cloud=[[1500, 0, 2100]], time=time, **keys)
        shaded = (cloudy.radiance[..., 0] < 0.7 * clear.radiance[..., 0]) & (cloudy.cloud_alpha == 0)
        assert shaded.sum() > 30
        assert np.linalg.norm(ground[shaded].mean(axis=0)[:2] - [-600, 10 * time]) < 200
        seen = ground[cloudy.cloud_alpha > 0.5].mean(axis=0)[:2] * (11_000 - 2150) / 10_900
        assert np.linalg.norm(seen - [1500, 10 * time]) < 150


def test_a_ridge_hides_a_cloud_behind_it_but_not_one_in_front(draw):
    view = [0, -3900, 700], [0, 0, 700]
    assert not draw(*view, ground=ridge, cloud=[[0, 2500, 700]]).cloud_alpha.any()
    assert draw(*view, ground=ridge, cloud=[[0, -1900, 700]]).cloud_alpha[CENTRE] == 1


def test_a_cloud_shades_itself(draw):
    frame = draw(
        [0, -2500, 2000],
        [0, 0, 2000],
        cloud=[[0, 0, 2000]],
        quality="high",
        sun={"azimuth": 270, "elevation": 20},
    )
    solid, red = frame.cloud_alpha > 0.99, frame.radiance[..., 0]
    assert red[:, :72][solid[:, :72]].mean() > 1.6 * red[:, 88:][solid[:, 88:]].mean()


def test_inside_a_cloud_all_is_fog(draw):
    frame = draw([0, 0, 2050], [0, 900, 2050], ground=plain, cloud=[[0, 0, 2000]])
    assert frame.cloud_alpha.min() > 0.98
    assert frame.image.min() > 80
    assert frame.image.std(axis=(0, 1)).max() < 20


def test_haze_grows_with_distance_and_on_request(draw):
    thin, thick = (draw([0, -3000, 900], [0, 0, 400], ground=plain, sky={"haze": haze}) for haze in (1, 8))
    near, far = thin.depth < 3000, np.isfinite(thin.depth) & (thin.depth > 15_000)
    assert thin.radiance[far, 2].mean() > 1.3 * thin.radiance[near, 2].mean()
    assert thick.radiance[:5, :, 0].mean() > 1.3 * thin.radiance[:5, :, 0].mean()


@pytest.mark.parametrize(
    ("position", "look_at", "elevation"),
    [
        ([0, 0, 5000], [0, 0, 0], 90),
        ([0, -2000, 300], [0, -2000, 9000], 90),
        ([0, 0, -500], [0, 900, 0], 30),
        ([0, 0, 2000], [0, 900, 2000], 30),
        ([0, 0, 30_000], [0, 0, 0], -4),
        ([0, -3000, 20], [0, 0, 200], 5),
        ([0, -9000, 30_000], [0, 0, 0], 0),
        ([0, -9e5, 4e5], [0, 0, 0], 10),
        ([0, -3000, 900], [0, 0, 900], -30),
    ],
)
def test_any_camera_gives_finite_light(draw, position, look_at, elevation):
    keys = {"sun": {"elevation": elevation}, "water": {"level": 150}}
    keys["cloud_layer"] = [{"kind": "fog", "base": 250, "top": 700}]
    frame = draw(position, look_at, ground=ridge, cloud=[[0, 0, 2000]], **keys)
    assert np.isfinite(frame.radiance).all()
    assert frame.radiance.min() >= 0
    assert not np.isnan(frame.depth).any()
    assert np.isfinite(frame.cloud_alpha).all()


def test_a_frame_does_not_depend_on_those_before_it_or_on_other_contexts():
    scene = proc.load_scene("alpine", {"cloud_field": []})
    with proc.Renderer((96, 54), "interactive") as first, proc.Renderer((96, 54), "interactive") as second:
        start = first.render(scene, 6.0)
        for time, cut in (6.1, False), (6.2, True):  # only the first has a frame to follow
            images = (each.render(scene, time, cut=cut).image for each in (first, second))
            assert np.array_equal(*images) == cut
        alone = second.render(scene, 7.0)
        proc.gl.evaluate(proc.noise.Perlin(), [[0.5, 0.5]])
        assert np.array_equal(first.render(scene, 7.0).radiance, alone.radiance)
        assert np.abs(start.image.astype(int) - alone.image).mean() > 2
    with pytest.raises(proc.InputError, match="closed"):
        first.render(scene)


def test_st_helens_is_framed_sunlit_and_under_cumulus(shared_data, renderers):
    path = shared_data / "files" / "st_helens_points.csv"
    scene = proc.load_scene(path)
    frame, clear = (renderers["interactive"].render(each) for each in (scene, replace(scene, banks=())))
    assert (frame.image.max(axis=2) == 255).mean() < 0.01
    camera = scene.camera.at(0)
    ends = camera.position + rays(camera.position, camera.look_at) * np.minimum(frame.depth, 1e6)[..., None]
    near = frame.depth < 15_000
    rows, columns = np.nonzero(near & (ends[..., 2] > 2000))
    assert len(rows) > 200
    assert abs(columns.mean() - 80) < 16
    assert 30 < rows.mean() < 60
    assert frame.image[rows, columns].mean() > 110
    assert 0.04 < frame.cloud_alpha.mean() < 0.4
    assert 0.01 < (frame.radiance[near, 0] < 0.6 * clear.radiance[near, 0]).mean() < 0.4


@pytest.mark.parametrize(
    ("width", "relief", "factor"), [(200, 30, 1), (8000, 80, 8), (400_000, 50_000, 1), (6, 300, 0.005)]
)
def test_a_site_of_any_size_is_shown_as_a_model_with_depth_in_its_own_metres(
    tmp_path, renderers, width, relief, factor
):
    def hill(x, y):
        return relief * np.exp(-40 * ((x / width - 0.45) ** 2 + (y / width - 0.55) ** 2))

    x, y = np.mgrid[0:width:30j, 0:width:30j].reshape(2, -1)
    np.savetxt(
        tmp_path / "site.csv", np.column_stack([x, y, hill(x, y)]), delimiter=",", header="x,y,z", comments=""
    )
    scene = proc.load_scene(tmp_path / "site.csv", {"cloud_field": [], "terrain.detail": 0})
    frame = renderers["interactive"].render(scene)
    camera = scene.camera.at(0)
    ends = camera.position + rays(camera.position, camera.look_at) * np.minimum(frame.depth, 1e9)[..., None]
    on_site = (np.abs(ends[..., :2] / width - 0.5) < 0.5).all(axis=2)
    assert on_site.mean() > 0.2
    assert frame.image[on_site, 2].mean() < 160  # land, not haze
    x, y, z = ends[on_site].T
    assert np.abs(z - factor * hill(x, y)).max() < 0.04 * factor * relief


def test_a_point_shows_however_far_from_the_rest_of_its_cloud(draw):
    points = [[-400_000, 0, 2000], [400_000, 0, 2000], [0, 4000, 2000]]
    assert draw([0, 0, 1000], points[2], cloud=points).cloud_alpha[CENTRE] == 1
