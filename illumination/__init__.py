"""Halfspace depth and illumination depth: robust, affine invariant ranks for multivariate data.

The names in `__all__` are the public interface. Each loads on first use, so that ranking
a table does not wait for scikit-learn, matplotlib or sympy.
"""

__version__ = "0.1.0"

from importlib import import_module as _import_module
from typing import TYPE_CHECKING
from typing import Any as _Any

from ._legacy import install as _install_legacy

_install_legacy()

_MODULES = {
    "_messages": "ApproximationWarning DataWarning FlatDataError InputError LevelError "
    "LevelWarning PrecisionWarning TooLargeError",
    "depth.curves": "rank_curves",
    "depth.halfspace": "depth_bounds halfspace_depth",
    "depth.illumination": "illumination_depth rank",
    "depth._region": "Region",
    "depth.regions": "central_region halfspace_median max_depth trimmed_mean",
    "depth.sample": "Sample load",
    "depth.scatter": "scatter_depth scatter_median",
    "geometry._facets": "Facets",
    "geometry.duality": "affine_surface_area",
    "geometry.ellipsoid": "Ellipsoid",
    "geometry.gd": "g g_excess g_excess_inverse g_inverse g_prime g_symbolic",
    "geometry.hausdorff": "hausdorff_distance",
    "geometry.polytope": "Polytope",
    "io.files": "read_table",
    "models.extreme._region": "ExtremeRegion",
    "models.elliptical._marginals": "Marginal",
    "models.compare": "Comparison compare",
    "models.confidence": "ConfidenceRegion median_region",
    "models.elliptical.distance": "IlluminationDepth",
    "models.extreme.regions": "extreme_region tail_index",
    "models.outliers.detector": "IlluminationOutlierDetector",
    "models._report": "Report",
    "models.grouped": "Grouped",
    "models.reference.prediction": "PredictionRegion",
    "models.qda": "IlluminationQDA",
    "models.reference.region": "ReferenceRegion",
    "widgets.explorer": "explore",
}
_HOME = {name: module for module, names in _MODULES.items() for name in names.split()}

__all__ = [*sorted(_HOME), "plot"]

if TYPE_CHECKING:
    from . import plot as plot
    from ._messages import ApproximationWarning as ApproximationWarning
    from ._messages import DataWarning as DataWarning
    from ._messages import FlatDataError as FlatDataError
    from ._messages import InputError as InputError
    from ._messages import LevelError as LevelError
    from ._messages import LevelWarning as LevelWarning
    from ._messages import PrecisionWarning as PrecisionWarning
    from ._messages import TooLargeError as TooLargeError
    from .depth._region import Region as Region
    from .depth.curves import rank_curves as rank_curves
    from .depth.halfspace import depth_bounds as depth_bounds
    from .depth.halfspace import halfspace_depth as halfspace_depth
    from .depth.illumination import illumination_depth as illumination_depth
    from .depth.illumination import rank as rank
    from .depth.regions import central_region as central_region
    from .depth.regions import halfspace_median as halfspace_median
    from .depth.regions import max_depth as max_depth
    from .depth.regions import trimmed_mean as trimmed_mean
    from .depth.sample import Sample as Sample
    from .depth.sample import load as load
    from .depth.scatter import scatter_depth as scatter_depth
    from .depth.scatter import scatter_median as scatter_median
    from .geometry._facets import Facets as Facets
    from .geometry.duality import affine_surface_area as affine_surface_area
    from .geometry.ellipsoid import Ellipsoid as Ellipsoid
    from .geometry.gd import g as g
    from .geometry.gd import g_excess as g_excess
    from .geometry.gd import g_excess_inverse as g_excess_inverse
    from .geometry.gd import g_inverse as g_inverse
    from .geometry.gd import g_prime as g_prime
    from .geometry.gd import g_symbolic as g_symbolic
    from .geometry.hausdorff import hausdorff_distance as hausdorff_distance
    from .geometry.polytope import Polytope as Polytope
    from .io.files import read_table as read_table
    from .models.extreme._region import ExtremeRegion as ExtremeRegion
    from .models.elliptical._marginals import Marginal as Marginal
    from .models.compare import Comparison as Comparison
    from .models.compare import compare as compare
    from .models.confidence import ConfidenceRegion as ConfidenceRegion
    from .models.confidence import median_region as median_region
    from .models.elliptical.distance import IlluminationDepth as IlluminationDepth
    from .models.extreme.regions import extreme_region as extreme_region
    from .models.extreme.regions import tail_index as tail_index
    from .models.outliers.detector import IlluminationOutlierDetector as IlluminationOutlierDetector
    from .models._report import Report as Report
    from .models.grouped import Grouped as Grouped
    from .models.reference.prediction import PredictionRegion as PredictionRegion
    from .models.qda import IlluminationQDA as IlluminationQDA
    from .models.reference.region import ReferenceRegion as ReferenceRegion
    from .widgets.explorer import explore as explore


def __getattr__(name: str) -> _Any:
    if name == "plot":
        return _import_module(".plot", __name__)
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(_import_module(f".{_HOME[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
