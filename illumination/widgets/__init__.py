"""Live views for Jupyter. Each function returns a widget, which shows as a cell's last line."""

from illumination.widgets._geometry import bodies, ellipsoid, halfplane, lamp
from illumination.widgets._simulations import (
    breakdown,
    classification,
    consistency,
    extremes,
    reference,
)
from illumination.widgets._view import View
from illumination.widgets.explorer import explore

__all__ = [
    "View",
    "bodies",
    "breakdown",
    "classification",
    "consistency",
    "ellipsoid",
    "explore",
    "extremes",
    "halfplane",
    "lamp",
    "reference",
]
