"""Fields fitted to scattered points. `fit` is the only way in.

**To add a method**, write one module and add one line to `registry._METHODS`::

    class NearestOptions(Options):                   # pydantic; see options.py
        count: Annotated[int, Limits(ge=1)] | None = None        # None: chosen from the data

    class Nearest(Fit):
        Options = NearestOptions
        dims = (2, 3)               # the default
        takes_vectors = True        # default False: `fit` then fits each column on its own

        def __init__(self, data: Samples, options: NearestOptions) -> None:
            super().__init__(data, options.resolved(count=...))
            self.exact = True       # it claims to pass through the data

        def _values(self, positions: Floats) -> Floats: ...      # and _slopes, _grid, _twin if you can

The method is handed:

- `data.positions`: (n, dim), n >= 1, finite, contiguous, and no two the same. They may be collinear,
  coplanar or UTM-sized; subtract `data.centre` before any arithmetic that squares them.
- `data.values`: finite and (n,), or (n, k) if the method takes vectors. Change neither array.
- Checked options. One of type `PerPoint` has a row for each of `data.positions`.

The method must:

- give a finite value everywhere, outside the hull too, for one point and for collinear points.
  ``outside="nodata"`` and `detail` are applied for it;
- pass on its options with everything that it chose filled in. The same data and those options must
  give the same field with no search, since that is how a saved fit is opened;
- depend neither on the order of the points (`data.order` is a canonical one) nor on the clock;
- raise `InputError` at once, naming the alternative, for a size that it cannot manage.
"""

from proc.interpolate.base import Fit
from proc.interpolate.fitting import fit
from proc.interpolate.registry import METHODS

__all__ = ["METHODS", "Fit", "fit"]
