"""What tells the kinds of cloud apart. Lengths are in typical radii, and all were set by eye."""

from dataclasses import dataclass, replace

from proc.errors import InputError, suggestion


@dataclass(frozen=True)
class Form:
    """The blobs of one part of a cloud, and the billows on them."""

    aspect: float = 0.9  # a blob's height over its width
    squash: float = 8.0  # how much flatter it gets below the base
    length: float = 1.0  # along the wind, over its width
    hanging: bool = False  # flat on top, not below
    creasing: float = 1.0  # above 1, blobs are as large but meet in sharper creases
    billow_width: float = 1.05
    billow_height: float = 1.42
    billow_streak: float = 1.0  # their length along the wind, over their width


@dataclass(frozen=True)
class Texture:
    """What the renderer adds below the size of a voxel."""

    optical_depth: float = 26.0  # across a radius of 400 m
    #: From the base to the top: 0 is crisp billows, and 1 is torn wisps.
    fray: tuple[float, ...] = (0.9, 0.55, 0.3, 0.2, 0.2)
    patchiness: float = 0.85  # how far the fray wanders from that
    density: tuple[float, ...] = (1.0,)  # a share of the optical depth, likewise from base to top
    grain: float = 0.16  # the width of a fine billow
    relief: float = 0.055  # its height
    softness: float = 1.0  # times the depth over which density sets in
    streak: float = 1.0  # the length of the grain along the wind, over its width
    flatness: float = 1.0  # its width over its height


HEAP = Form()
TOWER = Form(aspect=1.0, creasing=2.4, billow_width=0.75, billow_height=1.8)
ANVIL = Form(
    aspect=0.24, squash=1.5, length=1.4, hanging=True, billow_width=0.4, billow_height=0.8, billow_streak=5.0
)
ROLL = Form(aspect=0.38, length=1.2, billow_width=0.85, billow_height=1.5)
SHEET = Form(aspect=0.2, squash=2.0, length=1.3, billow_width=0.9, billow_height=1.3)
CLOUDLET = Form(aspect=0.5, squash=1.0, billow_width=1.2, billow_height=1.6)
STRAND = Form(aspect=0.8, squash=0.0, length=2.0, billow_width=1.2, billow_height=1.6)
LENS = Form(aspect=0.17, squash=3.0, length=1.3, billow_width=1.5, billow_height=0.25)

_TOWERING = Texture(32.0, (0.75, 0.2, 0.08, 0.06, 0.06), 0.5, grain=0.17, relief=0.065)
_SHEET = Texture(16.0, (0.9,), 0.4, grain=0.2, relief=0.05, softness=0.6, streak=1.8, flatness=2.0)

TEXTURES = {
    "cumulus": Texture(),
    "congestus": _TOWERING,
    # Its top is ice: thin, smooth and fibrous.
    "cumulonimbus": replace(
        _TOWERING,
        fray=(0.8, 0.2, 0.08, 0.08, 0.08, 0.08, 0.2, 0.6, 0.5),
        density=(1, 1, 1, 1, 1, 1, 0.45, 0.12, 0.12),
    ),
    "stratocumulus": Texture(16.0, (0.8, 0.6, 0.45), 0.6, grain=0.2, relief=0.055, softness=0.8),
    "stratus": _SHEET,
    "fog": replace(_SHEET, optical_depth=4.0, softness=1.6, relief=0.09),
    "altocumulus": Texture(6.0, (0.85,), 0.5, grain=0.4, relief=0.12, softness=0.6),
    "cirrus": Texture(1.1, (1.0,), 0.0, grain=0.3, relief=0.26, softness=2.4, streak=9.0),
    "lenticular": Texture(
        30.0, (0.45,), 0.2, grain=0.12, relief=0.014, softness=0.55, streak=8.0, flatness=5.0
    ),
}


def kind_named(kind: object) -> str:
    if not isinstance(kind, str) or kind not in TEXTURES:
        raise InputError(f'There is no kind of cloud "{kind}". {suggestion(str(kind), TEXTURES)}')
    return kind
