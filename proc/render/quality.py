"""What each quality spends."""

from dataclasses import dataclass, replace

from proc.errors import InputError, suggestion


@dataclass(frozen=True)
class Quality:
    samples: int  # for each pixel
    terrain_texels: int  # along a side of each level of the cache
    march_growth: float  # the shortest step over terrain, as a share of the range
    shadow_step: float  # the same toward the sun
    cloud_step: float  # in optical depth
    finest: bool  # slopes from the field itself, and the smallest billows with their own shadows


QUALITIES = {
    "interactive": Quality(1, 768, 0.016, 0.16, 1.3, finest=False),
    "high": Quality(4, 1024, 0.005, 0.07, 0.6, finest=True),
    "final": Quality(24, 2048, 0.003, 0.05, 0.4, finest=True),
}

# Caches that fill at once: for a first frame, and while a point is dragged.
DRAFT = replace(QUALITIES["interactive"], terrain_texels=256)


def quality_named(name: str) -> Quality:
    if not isinstance(name, str) or name not in QUALITIES:
        raise InputError(f'There is no quality "{name}". {suggestion(str(name), QUALITIES)}')
    return QUALITIES[name]
