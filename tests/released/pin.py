"""Record what a release promises: its pickles and files with their scores, signatures and flags.

Run this once for each release, in an environment where that release is installed:

    python tests/released/pin.py tests/released/COMMIT
"""

import argparse
import contextlib
import inspect
import json
import pickle
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.linear_model import Ridge

import illumination as il

ON_POINTS = [
    *["contains", "illumination", "relative_illumination", "support", "transform", "distance"],
    *["robust_depth", "predict", "predict_proba", "decision_function", "p_values", "contributions"],
    *["score_samples", "depth", "illumination_depth", "rank"],
]
ATTRIBUTES = [
    *["volume", "volume_error", "vertices", "centroid", "alpha", "exact", "factor", "tail_index"],
    *["n_tail", "center", "alpha_", "exact_", "offset_", "location_", "priors_", "n_features_in_"],
    *["cutoff_", "significance_", "extrapolated_", "n_calibration_", "log_", "statistic", "pvalue"],
]


def ring_density(distances):
    return (1 + distances**2) ** -3.0


def fitted():
    """Each kind of object that users can pickle, with points to score."""
    rng = np.random.default_rng(0)
    for d, method in [
        (1, "exact"),
        (2, "exact"),
        (3, "exact"),
        (3, "approximate"),
        (5, "approximate"),
    ]:
        X = pd.DataFrame(rng.standard_t(3, (40, d)).round(2), columns=list("abcde"[:d]))
        points = pd.concat([X[:4], X[:4] / 5 + 0.01, X[:4] * 3])
        how, tag = {"method": method, "n_directions": 40}, f"{method}_{d}"
        yield f"region_{tag}", il.central_region(X, 0.15, **how), points
        yield f"depth_{tag}", il.IlluminationDepth(**how).fit(X), points
        yield f"qda_{tag}", il.IlluminationQDA(**how).fit(X, ["a", "b"] * 20), points
        detector = il.IlluminationOutlierDetector(n_simulations=5, **how)
        yield f"detector_{tag}", detector.fit(X), points
        for estimate in ("illumination", "inflation"):
            region = il.extreme_region(X, 0.05, 5, estimate=estimate, **how)
            yield f"extreme_{estimate}_{tag}", region, points
    X = rng.standard_t(3, (60, 2))
    points, labels = np.vstack([X[:4], X[:4] * 3]), [0, 1] * 30
    for name, marginal in [("evt", "evt"), ("normal", "normal"), ("t", stats.t(3))]:
        yield f"depth_{name}", il.IlluminationDepth(marginal=marginal).fit(X), points
    yield "qda_t", il.IlluminationQDA(marginal=stats.t(4)).fit(X, labels), points
    yield "qda_density", il.IlluminationQDA(marginal=ring_density).fit(X, labels), points
    yield "qda_simplified", il.IlluminationQDA(rule="simplified").fit(X, labels), points
    yield "detector_share", il.IlluminationOutlierDetector(0.1, n_simulations=5).fit(X), points
    flat = np.c_[X, X.sum(axis=1)]
    yield "depth_flat", il.IlluminationDepth(affine_hull=True).fit(flat), flat[:6] * 2
    yield "polytope", il.Polytope.from_points(X), points
    yield "ellipsoid", il.Ellipsoid([1, 2], [[2, 1], [1, 3]]), points
    yield "comparison", il.compare(X[:30], X[30:] + 1, n_resamples=99), points
    yield from samples(rng)
    yield from references(rng)
    yield from panels(rng)
    yield from designs(rng)


def samples(rng):
    X = pd.DataFrame(rng.standard_t(3, (30, 5)).round(2), columns=list("abcde"))
    X.index = [f"row {i}" for i in range(30)]
    rough = {"method": "approximate", "n_directions": 40, "random_state": 5}
    for name, table, keywords in [
        ("exact_1", X[["a"]], {}),
        ("exact_3", X[["a", "b", "c"]], {}),
        ("weighted", X[["a", "b"]], {"weights": rng.integers(0, 4, 30) / 2}),
        ("flat", X[["a", "b"]].assign(c=X.a + X.b), {"affine_hull": True}),
        ("approximate_3", X[["a", "b", "c"]], rough),
        ("approximate_5", X, rough),
    ]:
        sample, points = il.Sample(table, **keywords), pd.concat([table[:4], table[:4] * 3])
        scores(sample, points)  # so that it is stored with its results
        yield f"sample_{name}", sample, points
    yield "sample_unused", il.Sample(X.to_numpy()[:, :2]), X.to_numpy()[:6, :2] / 2


def references(rng):
    X = pd.DataFrame(rng.lognormal(size=(80, 5)).round(3), columns=list("abcde"))
    two, found = X[["a", "b"]], {}
    for name, table, keywords in [
        ("cross", two, {}),
        ("one_column", X[["a"]], {}),
        ("split", two, {"calibration": "split", "coverage": 0.9}),
        ("log", X[["a", "b", "c"]], {"log": ["a", "c"], "alpha": 0.2}),
        ("confidence", two, {"coverage": 0.9, "confidence": 0.9, "log": True}),
        ("extrapolated", two, {"coverage": 0.999, "extrapolate": True}),
        ("flat", two.assign(c=X.a + X.b), {"affine_hull": True}),
        ("approximate", X, {"method": "approximate", "n_directions": 40, "random_state": 5}),
    ]:
        found[name] = il.ReferenceRegion(**keywords).fit(table)
        yield f"reference_{name}", found[name], pd.concat([table[:4], table[:4] * 5, -table[:1]])
    with tempfile.TemporaryDirectory() as folder:
        two.assign(site=["north", "south"] * 40).to_csv(f"{folder}/rows.csv", index=False)
        command = ["reference", f"{folder}/rows.csv", "--by", "site", "-o", f"{folder}/fit.npz"]
        import_module("illumination.cli").main(command)
        yield "reference_groups", il.load(f"{folder}/fit.npz"), pd.concat([two[:4], two[:4] * 5])


def panels(rng):
    """References with each option, on rows with gaps and with covariates that are new."""
    age, sex = rng.integers(20, 80, 120), rng.choice(["F", "M"], 120)
    X = pd.DataFrame({"age": age, "sex": sex, "smokes": rng.random(120) < 0.4})
    X["a"] = (rng.lognormal(size=120) * age / 20).round(2)
    X["b"] = (rng.normal(size=120) + (sex == "F") + X.smokes).round(2)
    X["count"] = rng.poisson(age / 40)
    new = pd.concat([X[:6], X[:6].assign(a=X.a[:6] * 9), X[:3].assign(b=np.nan)])
    new = pd.concat([new, X[:2].assign(age=[5, 120]), X[:1].assign(a=-0.05), X[:1].assign(sex="U")])
    given, gappy = ["age", "sex", "smokes"], X.assign(b=X.b.mask(rng.random(120) < 0.2))
    for name, columns, keywords in [
        ("given", list(X), {"given": given, "log": "a"}),
        ("given_split", ["age", "a", "b"], {"given": "age", "calibration": "split"}),
        ("sides", ["a", "b"], {"sides": {"a": "high", "b": "low"}}),
        ("regressor", ["age", "sex", "a", "b"], {"given": given[:2], "regressor": Ridge()}),
    ]:
        yield f"reference_{name}", il.ReferenceRegion(**keywords).fit(X[columns]), new[columns]
    three = ["a", "b", "count"]
    weighted = il.ReferenceRegion().fit(X[three], sample_weight=rng.integers(1, 4, 120))
    yield "reference_weights", weighted, new[three]
    yield "reference_refit", il.ReferenceRegion(missing="refit").fit(gappy[three]), new[three]
    shares = pd.DataFrame(100 * rng.dirichlet([3, 4, 5], 80), columns=list("abc"))
    whole = il.ReferenceRegion(affine_hull=True).fit(shares)
    yield "reference_shares", whole, pd.concat([shares[:4].round(1), shares[:2] + 1])
    for name, table, keywords in [
        ("novelty", X[["a", "b"]], {"novelty": True}),
        ("novelty_share", X[["a", "b"]], {"contamination": 0.1, "novelty": True}),
        ("shallow", X[["a", "b"]], {"contamination": 0.5, "alpha": 0.02}),
        ("flat", shares, {"affine_hull": True}),
    ]:
        detector = il.IlluminationOutlierDetector(n_simulations=5, **keywords).fit(table)
        yield f"detector_{name}", detector, pd.concat([table[:6], table[:4] * 4])


def designs(rng):
    X, few = rng.standard_t(3, (60, 2)), {"n_resamples": 99}
    yield "comparison_paired", il.compare(X[:30], X[30:] + 1, paired=True, **few), X[:1]
    yield "comparison_scale", il.compare(X, by=[0, 1, 2] * 20, test="scale", **few), X[:1]
    labels = {"by": [0] * 30 + [1] * 30, "subjects": np.arange(60) // 2}
    yield "comparison_subjects", il.compare(X, **labels, **few), X[:1]


def scores(thing, points):
    """All the numbers that an object gives."""
    if hasattr(thing, "items"):  # a fit for each group
        parts = {group: scores(each, points) for group, each in thing.items()}
        return {f"{group}.{name}": v for group in parts for name, v in parts[group].items()}
    found = {name: getattr(thing, name)(points) for name in ON_POINTS if hasattr(thing, name)}
    values = {name: getattr(thing, name) for name in ATTRIBUTES if hasattr(thing, name)}
    found |= {name: value for name, value in values.items() if not callable(value)}
    if isinstance(thing, il.Sample):
        found |= {"median": thing.median(), "max_depth": thing.max_depth(), "index": thing.index}
        found |= {"own_depth": thing.depth(), "own_rank": thing.rank(), "weights": thing.weights}
    if hasattr(thing, "explain"):
        found["causes"] = thing.explain(points)["columns"].map(" ".join).tolist()
        cells = thing.explain_cells(points)
        found |= {"low": cells["low"], "high": cells["high"]}
    if hasattr(thing, "marginal_"):
        found["marginal_"] = thing.marginal_.cdf(np.array([-3.0, -1.0, 0.5]))
    if hasattr(thing, "polytope") and thing.dimension <= 3:
        found["polytope"] = thing.polytope().volume
    return {name: np.asarray(value).tolist() for name, value in found.items()}


def _parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def signatures():
    """The parameters of each documented function and method. A property or a warning has None."""
    widgets = import_module("illumination.widgets")
    things = {name: getattr(il, name) for name in il.__all__ if name != "plot"}
    things |= {f"plot.{name}": getattr(il.plot, name) for name in il.plot.__all__}
    shown = {name: getattr(widgets, name) for name in widgets.__all__}
    things |= {f"widgets.{name}": f for name, f in shown.items() if inspect.isfunction(f)}
    things["cli.main"] = import_module("illumination.cli").main
    found = {}
    for name, thing in things.items():
        is_class = inspect.isclass(thing)
        made_for_users = is_class and (
            issubclass(thing, Exception) or name in ("Polytope", "Region")
        )
        found[name] = None if made_for_users else _parameters(thing)
        for member in dir(thing) if is_class else ():
            owner = next(c for c in thing.__mro__ if member in vars(c))
            public = not member.startswith("_") and not member.endswith("_request")
            if public and owner.__module__.startswith("illumination"):
                value = getattr(thing, member)
                is_method = inspect.isfunction(value)
                found[f"{name}.{member}"] = _parameters(value) if is_method else None
    return found


def flags():
    """Each command's options, with their choices and whether they take a value."""
    parser = import_module("illumination.cli._main")._parser()
    commands = next(a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    return {
        f"{command} {flag}": {"value": action.nargs != 0, "choices": sorted(action.choices or [])}
        for command, own in commands.choices.items()
        for action in own._actions
        for flag in action.option_strings
    }


def main(folder):
    warnings.simplefilter("ignore")
    cases = {}
    for name, thing, points in fitted():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(thing, protocol=4))
        if hasattr(thing, "save"):
            with contextlib.suppress(ValueError):  # it holds an object of the user's
                thing.save(folder / f"{name}.npz")
        cases[name] = {
            "columns": list(getattr(points, "columns", [])),
            "points": np.asarray(points).tolist(),
            "scores": scores(thing, points),
        }
    for name, entries in {"scores": cases, "signatures": signatures(), "flags": flags()}.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).parents[1]))
    import_module("released.pin").main(Path(sys.argv[1]))  # so that pickles find `ring_density`
