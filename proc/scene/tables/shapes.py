"""Stam's shapes, and the choice of his renderers."""

from typing import Annotated, Literal

from pydantic import Field

from proc.scene.tables.keys import AnyCase, Degrees, Length, Point, Seed, Table

Value = Annotated[float, Field(ge=-1e6, le=1e6)]
Stretch = Annotated[list[Annotated[float, Field(ge=1e-3, le=1e3)]], Field(min_length=3, max_length=3)]
Correlation = Annotated[Literal["gaussian", "oscillating", "inverse-power", "markov"], AnyCase]
Noise = Annotated[Literal["perlin", "cellular", "gardner", "spectral", "weierstrass", "sparse"], AnyCase]


class ScaleTable(Table):
    points: list[Point] = Field(min_length=1, max_length=1000, description="Where the values hold")
    values: Value | list[Value] = Field(
        default=1.0, description="For all points or each; above the threshold is inside"
    )
    radius: Length | list[Length] | None = Field(
        default=None, description="Where the correlation falls to a half"
    )
    correlation: Correlation = Field(default="gaussian", description="How a point's influence falls off")
    stretch: Stretch | list[Stretch] | None = Field(
        default=None, description="Factors on the radius along x, y and z"
    )
    azimuth: Degrees | list[Degrees] = Field(
        default=0.0, description="Turns the stretch clockwise, seen from above"
    )
    dip: Degrees | list[Degrees] = Field(default=0.0, description="Tips its y axis below the horizontal")
    roll: Degrees | list[Degrees] = Field(default=0.0, description="Turns it about its y axis")
    power: float | None = Field(
        default=None, ge=0.25, le=8, description="Of inverse-power: higher is more abrupt"
    )
    wave: Point | None = Field(
        default=None, description="Of oscillating: the step from one crest to the next"
    )
    detail: float = Field(default=1, ge=0, le=2, description="The strength of the noise; 0 is smooth")
    noise: Noise = Field(default="perlin", description="The kind of detail")
    noise_size: Length | None = Field(default=None, description="The width of its largest features")
    seed: Seed = Field(default=0, description="Chooses the detail")


class ShapeTable(ScaleTable):
    threshold: float = Field(default=0.5, ge=1e-3, le=1e6, description="The value on the surface")
    scale: list[ScaleTable] = Field(default_factory=list, max_length=7, description="Finer scales, in order")


class RenderTable(Table):
    clouds: Annotated[Literal["default", "isosurface", "low-albedo"], AnyCase] = Field(
        default="default",
        description="What draws the clouds and shapes: the default, or one of Stam's renderers",
    )
    fuzziness: float = Field(default=1, ge=0, le=10, description="The width of the edges in Stam's renderers")
    optical_depth: float = Field(
        default=5, ge=0.01, le=100, description="Of low-albedo: through one radius of cloud"
    )
