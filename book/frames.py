"""Record the widgets for the site, where nbs/site/player.js replays them with no Python.

A recording holds the real widget's picture and readings at every combination of some values of its
settings. The player only chooses among these frames, so it knows no mathematics.
"""

import base64
import gzip
import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import illumination as il
from illumination import widgets
from illumination.widgets._controls import Canvas, Slider
from illumination.widgets._explorer import Explorer
from illumination.widgets._listing import PAGE, STYLE

WIDTHS = 340, 520  # of the picture on a phone, and elsewhere
MOST_BYTES = 2_000_000
Json = dict[str, Any]


@dataclass
class Plan:
    """What to record of a widget.

    `values` lists the values of each setting. The key "corners 2" is one row of the setting
    `corners`. `handles` names the setting that each handle moves, and other handles are left
    out. A press on the background moves the handle `pressed`.
    """

    make: Callable[[], widgets.View]
    values: Mapping[str, list[Any]]
    handles: Mapping[str, str] = field(default_factory=dict)
    pressed: str | None = None
    hint: str = ""  # in place of the widget's own, if that offers more than is recorded


def steps(first: float, last: float, step: float) -> list[float]:
    return [round(first + i * step, 9) for i in range(round((last - first) / step) + 1)]


def grid(xs: list[float], ys: list[float]) -> list[list[float]]:
    return [[x, y] for x in xs for y in ys]


def lamp_places() -> list[list[float]]:
    """Places on the lamp's dashed lines, so that a reader can follow one. Others lie within."""
    from illumination.widgets._geometry import _MANY_ROWS

    region, start = il.central_region(_MANY_ROWS, 0.1), [4.0, -2.0]
    angles = np.linspace(0, 2 * np.pi, 96, endpoint=False)
    directions = np.c_[np.cos(angles), np.sin(angles)] @ [[1.5, 0.5], [0, 0.7]]
    assert isinstance(region, il.Polytope)
    added = float(region.illumination([start])[0]) - region.volume
    shares = 0.05, 0.2, 0.4, 0.7, 1, 1.35, 1.7, 2.1
    places = np.vstack([region.illumination_boundary(directions, s * added) for s in shares])
    shown = places[(np.abs(places) < [6.5, 4.8]).all(axis=1)]
    return [start, *shown.tolist(), *grid([-1, -0.5, 0, 0.5, 1], [-0.5, 0, 0.5])]


def irises() -> widgets.View:
    from sklearn.datasets import load_iris

    iris = load_iris(as_frame=True)
    X = iris.data.assign(species=iris.target_names[iris.target])
    X.loc[65, "petal length (cm)"] = 1.4  # the chapter's typing error
    view = il.explore(X, alpha=0.15, n_jobs=1)
    return view.set(y="petal length (cm)", color="species", row=65)


PLANS = {
    "lamp": Plan(
        widgets.lamp,
        {"alpha": [0.02, 0.1, 0.25], "lamp": lamp_places()},
        {"lamp": "lamp"},
        pressed="lamp",
    ),
    "ellipsoid": Plan(
        widgets.ellipsoid,
        {"d": [1, 2, 3, 4, 5, 7, 10, 20, 30, 50], "t": steps(0, 6, 0.1)},
        {"lamp": "t", "dot": "t"},
        pressed="lamp",
    ),
    "bodies": Plan(
        widgets.bodies,
        {
            "corners 2": [[0.4, 0.2], *grid([1.4, 2.3, 3.2], [0.2, 1.6])],
            "corners 4": [[-0.5, 0.1], [-1.8, 1.0], [-3.0, 0.2], [-2.6, 2.2]],
            "delta": [0, 0.02, 0.04, 0.08, 0.14, 0.2, 0.3, 0.4, 0.44, 0.46, 0.48, 0.5],
        },
        {"corners 2": "corners 2", "corners 4": "corners 4"},
        hint="Drag the two marked corners. The cap and the cone both have area δ.",
    ),
    "halfplane": Plan(
        widgets.halfplane,
        # At each of these points, one of these angles gives the fewest rows.
        {"point": grid([-2, -1, *steps(0, 2, 0.5)], steps(-1, 1, 0.5)), "angle": steps(0, 355, 5)},
        {"point": "point", "turn": "angle", "dot": "angle"},
    ),
    "consistency": Plan(
        widgets.consistency,
        {"seed": steps(0, 7, 1), "n": [10, 20, 30, 50, 100, 200, 300, 500, 1000, 2000, 5000]},
    ),
    "breakdown": Plan(
        widgets.breakdown,
        {
            "clump": grid([-4, 2, 8], [-3, 4]),
            "push": [1, 2, 10, 100, 10_000],
            # Each level breaks at one of these: 23, 67.
            "m": [0, 5, 10, 20, 22, 23, 40, 60, 65, 66, 67, 68, 100],
            "alpha": [0.1, 0.25],
        },
        {"clump": "clump"},
        pressed="clump",
        hint="Drag the clump, push it away, and add rows to it.",
    ),
    "extremes": Plan(
        widgets.extremes,
        {
            "seed": steps(0, 3, 1),
            "k": [5, 10, 20, 30, 40, 50, 75, 100, 125, 150, 200],
            "delta": [1e-4, 5e-4, 0.002, 0.01, 0.05],
        },
    ),
    "classification": Plan(
        widgets.classification,
        {
            "clump": grid([-5, 4, 13], [-5, 5, 15]),
            "share": [0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3],
            "alpha": [0.05, 0.12, 0.25, 0.35],
        },
        {"clump": "clump", "twin": "clump"},
    ),
    "reference": Plan(
        widgets.reference,
        {
            "seed": steps(0, 5, 1),
            "n": [20, 50, 100, 200, 500, 1000, 2000],
            "coverage": [0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99],
        },
    ),
    "explore": Plan(
        irises,
        {"x": [0, 1, 2, 3], "y": [0, 1, 2, 3], "alpha": [0.05, 0.15, 0.3], "row": []},
        {"probe": "row"},
        pressed="probe",
        hint="Click a numbered row, or a row in the list, to see why it is unusual.",
    ),
}


def name_of(title: str) -> str:
    """The plan for the widget with a title."""
    kinds, known = [widgets.View], {}
    for kind in kinds:
        kinds += kind.__subclasses__()
        known[kind._title] = re.findall(r"(\w+)\(", kind._call)
    return str(known[title][0])


def value_of(view: widgets.View, key: str) -> Any:
    setting, _, row = key.partition(" ")
    value = view.settings[setting][int(row)] if row else view.settings[setting]
    return np.asarray(value).tolist()


def move(view: widgets.View, state: Mapping[str, Any]) -> None:
    """Give a widget these values, and let it finish."""
    settings: Json = {}
    for key, value in state.items():
        setting, _, row = key.partition(" ")
        if row:
            rows = settings.get(setting, view.settings[setting]).copy()
            rows[int(row)] = value
            settings[setting] = rows
        else:
            settings[setting] = value
    view.set(**settings)
    if isinstance(view, Explorer):
        view.wait()


def axis(view: widgets.View, key: str, values: list[Any]) -> Json:
    """A setting's values, and its control."""
    found = {"key": key, "values": values, "start": values.index(value_of(view, key))}
    control = view._controls.get(key)
    if isinstance(control, Slider):
        return found | {"kind": "slider", "label": control.description, "form": control.form}
    if control:
        names = {value: name for name, value in control.options}
        options = [names[value] for value in values]
        return found | {"kind": "menu", "label": control.description, "options": options}
    return found | ({"kind": "button", "label": "New sample"} if key == "seed" else {})


def pictures(view: widgets.View, plan: Plan) -> Iterator[tuple[int, str, Json]]:
    """The picture at each width, with the pixels of its handles."""

    def if_recorded(handle: re.Match[str]) -> str:
        return handle[0] if handle[1] in plan.handles else ""

    for width in sorted(WIDTHS, key=lambda width: width != view._canvas.room):
        view._canvas.room = width  # this redraws, unless it has that width already
        spots = {key: spot for panel in view._picture.panels for key, spot in panel.spots.items()}
        svg = re.sub(r"<g data-handle='(.*?)'.*?</g>", if_recorded, view._canvas.svg)
        yield width, svg, {key: spots[key].round().tolist() for key in spots if key in plan.handles}


def texts(view: widgets.View) -> list[str]:
    """The HTML beside the picture, and under it."""
    if isinstance(view, Explorer):
        return [view._sheets["readings"].html, view._sheets["list"].html]
    return [view._report.value, ""]


def recording(plan: Plan) -> Json:
    view, values = plan.make(), dict(plan.values)
    if isinstance(view, Explorer):  # the rows on the first page of its list
        values["row"] = view.scores["distance"].nlargest(PAGE).index.tolist()
    axes = [axis(view, key, values[key]) for key in values]
    actions = {f"pick {row}": {"row": row} for row in values.get("row", [])}
    for x, y in product(values.get("x", []), values.get("y", [])):
        actions[f"show {x} {y}"] = {"x": x, "y": y}

    # Most tags, such as the axes and the dots, are in many frames. Each is stored once.
    pieces: dict[str, int] = {}

    def stored(text: str) -> list[int]:
        return [pieces.setdefault(piece, len(pieces)) for piece in re.split("(?=<[^/])", text)]

    frames: dict[int, list[Json]] = {width: [] for width in WIDTHS}
    reports = []
    view._canvas.room = WIDTHS[0]
    for state in product(*values.values()):
        move(view, dict(zip(values, state, strict=True)))
        reports.append([stored(text) for text in texts(view)])
        for width, svg, spots in pictures(view, plan):
            frames[width].append({"svg": stored(svg), "spots": spots})
    return {
        "title": view._title,
        "hint": plan.hint or view._hint,
        "call": view._call,
        "classes": view._dom_classes,
        "axes": axes,
        "handles": plan.handles,
        "pressed": plan.pressed,
        "actions": actions,
        "pieces": list(pieces),
        "frames": frames,
        "reports": reports,
    }


def record(name: str, folder: Path) -> None:
    """Write a recording. It is a script, since a page that is opened as a file cannot fetch."""
    found = recording(PLANS[name])
    found["style"] = Canvas._css + Slider._css + re.sub("</?style>", "", STYLE)
    packed = gzip.compress(json.dumps(found, separators=(",", ":")).encode(), mtime=0)
    parts = [f"(() => {{{part.script}return render;}})()" for part in (Canvas, Slider)]
    script = (
        f"playRecording(document.currentScript.parentElement, {', '.join(parts)},\n"
        f"'{base64.b64encode(packed).decode()}');\n"
    ).encode()
    if len(script) > MOST_BYTES:
        raise ValueError(f"the recording of {name} has {len(script):,} bytes: list fewer values")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.js").write_bytes(script)


def read(path: Path) -> Json:
    """What `record` has written."""
    packed = path.read_text(encoding="utf-8").rsplit("'", 2)[1]
    return dict(json.loads(gzip.decompress(base64.b64decode(packed))))
