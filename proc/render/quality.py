"""What each quality spends."""

from dataclasses import dataclass, replace

from proc.errors import InputError, suggestion


@dataclass(frozen=True)
class Quality:
    samples: int  # for each pixel
    terrain_texels: int  # along a side of each level of the cache
    march_growth: float  # the shortest step over terrain, as a share of the range
    cloud_voxels: float  # shared among the banks of a scene
    cloud_step: float  # in optical depth
    cloud_blur: float  # pixels, below which billows are left out
    layer_steps: int  # at most, inside a layer
    shadow_texels: int  # along a side of the clouds' shadow maps
    shaft_texels: int  # along the frame
    shaft_steps: int  # in each of twelve slices
    mirror_texels: int  # along the frame
    is_draft: bool = False

    def under_layers(self) -> "Quality":
        """A layer fills the frame and costs more than all else, so there three samples stand for four."""
        return replace(self, samples=max(self.samples * 3 // 4, 1))


QUALITIES = {
    "interactive": Quality(1, 768, 0.016, 3.5e6, 2.0, 3.5, 30, 512, 44, 2, 128),
    "high": Quality(4, 1024, 0.005, 3.5e6, 1.2, 1.2, 48, 1024, 200, 8, 400),
    "final": Quality(24, 2048, 0.003, 3.5e6, 0.55, 1.0, 160, 1024, 400, 16, 800),
}

# Caches that fill at once: for a first frame, and while a point is dragged.
DRAFT = replace(
    QUALITIES["interactive"], terrain_texels=256, cloud_voxels=1.5e5, shadow_texels=256, is_draft=True
)


def quality_named(name: str) -> Quality:
    if not isinstance(name, str) or name not in QUALITIES:
        raise InputError(f'There is no quality "{name}". {suggestion(str(name), QUALITIES)}')
    return QUALITIES[name]
