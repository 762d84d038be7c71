"""Regions that hold a stated share of new rows. Old pickles look for the classes here."""

from .region import ReferenceRegion as ReferenceRegion


class Groups(dict[object, ReferenceRegion]):
    """What a pickle of the regions of `illumination reference --by` held, before version 3."""
