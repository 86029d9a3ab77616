import pytest

from proc.viewer.governor import FRAME_S, Governor

SIZE = (1280, 720)


def scales(governor, fixed_s, whole_s):
    """Draw frames that take `fixed_s`, and `whole_s` more at full size."""
    for _ in range(80):
        scale = governor.scale(SIZE)
        governor.count(round(SIZE[0] * SIZE[1] * scale**2), fixed_s + whole_s * scale**2)
        yield scale


@pytest.mark.parametrize(("fixed_s", "whole_s"), [(0, 0.1), (0.01, 0.3), (0.03, 0.5), (0.002, 0.9)])
def test_it_settles_near_the_frame_rate_and_recovers(fixed_s, whole_s):
    governor = Governor()
    (scale,) = set(list(scales(governor, fixed_s, whole_s))[30:])
    assert 0.55 < (fixed_s + whole_s * scale**2) / FRAME_S < 1.35
    assert list(scales(governor, 0.001, 0.004))[-1] == 1


def test_it_gives_up_no_sharpness_for_nothing():
    (scale,) = set(list(scales(Governor(), 0.2, 0.1))[30:])
    assert scale >= 0.8
