"""The automatic choice of a method."""

from proc.interpolate.composite import Wrapped
from proc.interpolate.fitting import fitted
from proc.interpolate.options import Options
from proc.interpolate.registry import method_class
from proc.interpolate.samples import Samples


class Auto(Wrapped):
    takes_vectors = True

    def __init__(self, data: Samples, options: Options) -> None:
        inner = fitted("layered", data, method_class("layered").Options())
        super().__init__(data, inner, inner)
