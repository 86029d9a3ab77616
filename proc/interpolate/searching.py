"""The base of the methods that search for neighbours anew at each position."""

from abc import abstractmethod

from proc.checks import Floats
from proc.interpolate.base import Fit
from proc.interpolate.samples import Samples
from proc.interpolate.search import Neighbours, Search, SearchOptions


class SearchingFit(Fit):
    takes_vectors = True

    def __init__(self, data: Samples, options: SearchOptions) -> None:
        super().__init__(data, options)
        self._search, self._wanted = Search(data, options), options
        self._search.check(options)

    @abstractmethod
    def _from(self, local: Floats, near: Neighbours) -> Floats:
        """Return the values (m, k) at positions in the search's frame."""

    def _values(self, positions: Floats) -> Floats:
        values = self._search.map(self._search.local(positions), self._wanted, self._from)
        return values.reshape(len(positions), *self._data.values.shape[1:])
