"""matplotlib figures. Each function draws on `ax`, or on new axes, and returns them."""

from illumination.plot._bagplot import bagplot
from illumination.plot._curves import curves
from illumination.plot._dd import dd
from illumination.plot._explanation import explanation
from illumination.plot._reference import control_chart, prediction_region, reference_region
from illumination.plot._regions import body, cone, contours, decision_regions, region
from illumination.plot._scale import scale_curve
from illumination.plot._scores import depth_illumination, distances

__all__ = [
    "bagplot",
    "body",
    "cone",
    "contours",
    "control_chart",
    "curves",
    "dd",
    "decision_regions",
    "depth_illumination",
    "distances",
    "explanation",
    "prediction_region",
    "reference_region",
    "region",
    "scale_curve",
]
