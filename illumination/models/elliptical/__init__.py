"""Distances and laws for elliptical data. Old pickles look for these classes here."""

from .distance import IlluminationDepth as IlluminationDepth
from .distance import RobustDistance as RobustDistance
