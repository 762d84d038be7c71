"""Tests that compare samples. Pickles name `Comparison` by this package, so it must stay here."""

from illumination.models.compare.comparison import Comparison, compare

__all__ = ["Comparison", "compare"]
