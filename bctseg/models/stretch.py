"""A part of a record as a model of its own."""

from bctseg.arrays import Floats, Ints
from bctseg.models.band import Band
from bctseg.models.base import SegmentModel
from bctseg.runtime import Runtime


class Stretch(SegmentModel):
    """The `size` positions of the `whole` from `origin` on."""

    def __init__(self, whole: SegmentModel, origin: int, size: int) -> None:
        self._whole, self._origin, self.size, self.ceiling = whole, origin, size, whole.ceiling

    def evidence_from(self, start: int, ends: Ints) -> Floats:
        return self._whole.evidence_from(start + self._origin, ends + self._origin)

    def evidence_to(self, starts: Ints, end: int) -> Floats:
        return self._whole.evidence_to(starts + self._origin, end + self._origin)

    def evidence_in(self, band: Band, runtime: Runtime) -> Floats:
        return self._whole.evidence_in(band._replace(places=band.places + self._origin), runtime)

    def sweeps(self, origins: Ints, stops: Ints) -> Floats:
        return self._whole.sweeps(origins + self._origin, stops + self._origin)
