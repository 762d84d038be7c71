"""Live views for Jupyter. Each function returns a widget, which shows as a cell's last line."""

from illumination.widgets._bodies import bodies
from illumination.widgets._breakdown import breakdown
from illumination.widgets._classification import classification
from illumination.widgets._consistency import consistency
from illumination.widgets._ellipsoid import ellipsoid
from illumination.widgets._extremes import extremes
from illumination.widgets._halfplane import halfplane
from illumination.widgets._lamp import lamp
from illumination.widgets._reference import reference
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
