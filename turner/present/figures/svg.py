"""A figure as a still picture, for the report, which must be readable where no script may run.

It draws only the few marks that figure.py makes. Plotly needs a browser to export a picture, and matplotlib would
need every figure translated anyway.
"""

import html
import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from turner.present.figures.figure import INK, MUTED, Figure, Spec
from turner.present.figures.scales import Scale

THEME = Path(__file__).parents[1] / "assets" / "theme.css"
WIDTH, HEIGHT, FONT_SIZE = 600, 300, 12
LETTER_WIDTH = 6.6  # on average, at that size
LINE_HEIGHT = 18
_DASHES = {"dot": "2 3", "dash": "7 4", "dashdot": "7 3 2 3", "longdash": "12 4"}


@cache
def _light_colours() -> dict[str, str]:
    return dict(re.findall(r"(--[\w-]+): ([#r][^;]*);", THEME.read_text("utf-8").partition("}")[0]))


def _tag(name: str, content: str = "", **attributes: Any) -> str:
    """An SVG element. Its colours are written out, since mail programs drop style sheets."""
    written = ""
    for key, value in attributes.items():
        if isinstance(value, str) and value.startswith("var(") and key in ("fill", "stroke"):
            value = _light_colours()[value[4:-1]]
        if value is not None:
            text = f"{value:.1f}" if isinstance(value, float) else html.escape(str(value))
            written += f' {key.replace("_", "-")}="{text}"'
    return f"<{name}{written}>{content}</{name}>"


def _text(markup: str, x: float, y: float, anchor: str = "middle", colour: str = INK, **more: Any) -> str:
    """A text element. The markup is already escaped for Plotly, but is done afresh so that none can slip through."""
    parts = [html.escape(html.unescape(part)) for part in re.split("</?b>", markup)]
    content = "".join(
        _tag("tspan", part, font_weight="bold") if place % 2 else part for place, part in enumerate(parts)
    )
    return _tag("text", content, x=float(x), y=float(y + FONT_SIZE / 3), text_anchor=anchor, fill=colour, **more)


def _width_of(markup: str) -> float:
    return LETTER_WIDTH * len(html.unescape(markup))


def _path(x: np.ndarray, y: np.ndarray, style: Spec, fill: str = "none") -> str:
    known = np.isfinite(x) & np.isfinite(y)
    starts = known & ~np.append(False, known[:-1])
    steps = zip(x[known], y[known], starts[known], strict=True)
    return _tag(
        "path",
        d="".join(f"{'M' if starts_anew else 'L'}{across:.1f} {up:.1f}" for across, up, starts_anew in steps),
        fill=fill,
        stroke=style.get("color"),
        stroke_width=style.get("width"),
        stroke_dasharray=_DASHES.get(style.get("dash", "")),
    )


def _box(x: Any, y: Any, fill: str) -> str:
    return _path(np.repeat(x, 2), np.array([*y, *y[::-1]]), {}, fill)


def _markers(x: np.ndarray, y: np.ndarray, marker: Spec) -> str:
    symbol, r = marker.get("symbol", "circle"), marker["size"] / 2
    outlines = {"diamond": f"m0 {-r}l{r} {r} {-r} {r} {-r} {-r}z", "square": f"m{-r} {-r}h{2 * r}v{2 * r}h{-2 * r}z"}
    outline = outlines.get(symbol, f"m{-r} 0a{r} {r} 0 1 0 {2 * r} 0a{r} {r} 0 1 0 {-2 * r} 0")
    path = "".join(
        f"M{across:.1f} {up:.1f}{outline}" for across, up in zip(x, y, strict=True) if np.isfinite(across + up)
    )
    if symbol.endswith("-open"):
        return _tag("path", d=path, fill="none", stroke=marker["color"])
    return _tag("path", d=path, fill=marker["color"])


def _trace(trace: Spec, across: Scale, up: Scale) -> list[str]:
    x, y = across.pixels(trace["x"]), up.pixels(trace["y"])
    if trace["type"] == "bar":
        half = (up.pixel(trace["width"]) - up.pixel(0)) / 2
        boxes = [
            _box([across.pixel(0), end], [at - half, at + half], trace["marker"]["color"])
            for end, at in zip(x, y, strict=True)
        ]
        return boxes + [_text(text, across.start + 6, at, "start") for text, at in zip(trace["text"], y, strict=True)]
    marks = []
    if "lines" in trace["mode"]:
        marks.append(_path(x, y, trace["line"], trace.get("fillcolor", "none")))
    if "markers" in trace["mode"]:
        marks.append(_markers(x, y, trace["marker"]))
    if "text" in trace["mode"]:
        anchors = [{"top left": "end", "top right": "start"}.get(each, "middle") for each in trace["textposition"]]
        named = zip(trace["text"], x, y, anchors, strict=True)
        marks += [
            _text(text, at, height - 14, anchor) for text, at, height, anchor in named if np.isfinite(at + height)
        ]
    return marks


def _shape(shape: Spec, across: Scale, up: Scale, frame: dict[str, tuple[float, float]]) -> str:
    x, y = (
        np.array(frame[key])
        if shape.get(f"{key}ref") == "paper"
        else scale.pixels([shape[f"{key}0"], shape[f"{key}1"]])
        for key, scale in (("x", across), ("y", up))
    )
    return _box(x, y, shape["fillcolor"]) if shape["type"] == "rect" else _path(x, y, shape["line"])


def _legend(named: list[Spec]) -> tuple[list[str], float]:
    """The legend's marks, and the height that they take."""
    marks, x, y = [], 8.0, LINE_HEIGHT / 2
    for each in named:
        if x + 26 + _width_of(each["name"]) > WIDTH:
            x, y = 8.0, y + LINE_HEIGHT
        if "fillcolor" in each:
            marks.append(_box([x, x + 18], [y - 5, y + 5], each["fillcolor"]))
        elif "marker" in each:
            marks.append(_markers(np.array([x + 9]), np.array([y]), each["marker"]))
        else:
            marks.append(_path(np.array([x, x + 18]), np.array([y, y]), each["line"]))
        marks.append(_text(each["name"], x + 24, y, "start"))
        x += 38 + _width_of(each["name"])
    return marks, y + LINE_HEIGHT


def _scale(figure: Spec, name: str) -> Scale:
    """The scale of the axis "x", "y" or "y2", wide enough for every mark on it."""
    key, layout = name[0], figure["layout"]
    values = [value for trace in figure["data"] if trace.get(f"{key}axis", key) == name for value in trace[key]]
    on_it = [shape for shape in layout.get("shapes", ()) if shape.get(f"{key}ref", key) == name]
    values += [shape[f"{key}{end}"] for shape in on_it for end in "01"]
    return Scale.holding(layout.get(f"{key}axis{name[1:]}", {}), values)


def _axes(across: Scale, up: Scale, frame: dict[str, tuple[float, float]], slanted: bool, height: float) -> list[str]:
    (left, right), (bottom, top), grid = frame["x"], frame["y"], {"color": "var(--chart-grid)", "width": 1}
    marks = []
    for place, text in across.ticks():
        x = across.pixel(place)
        marks.append(_path(np.array([x, x]), np.array([bottom, top]), grid))
        turn = f"rotate(-45 {x:.1f} {bottom + 12:.1f})" if slanted else None
        marks.append(_text(text, x, bottom + 12, "end" if slanted else "middle", MUTED, transform=turn))
    for place, text in up.ticks():
        y = up.pixel(place)
        marks += [_path(np.array([left, right]), np.array([y, y]), grid), _text(text, left - 6, y, "end", MUTED)]
    marks.append(_path(np.array([left, right]), np.array([bottom, bottom]), {"color": "var(--rule)", "width": 1}))
    middle = (up.start + up.end) / 2
    marks.append(_text(across.axis.get("title", {}).get("text", ""), (left + right) / 2, height - 10))
    marks.append(_text(up.axis.get("title", {}).get("text", ""), 10, middle, transform=f"rotate(-90 10 {middle:.1f})"))
    return marks


def as_svg(figure: Figure) -> str:
    spec = figure.to_dict()
    layout, shapes = spec["layout"], spec["layout"].get("shapes", [])
    legend, top = _legend([each for each in (*spec["data"], *shapes) if each.get("showlegend")])
    across, ups = _scale(spec, "x"), {name: _scale(spec, name) for name in ("y", "y2")}
    left = 30 + max((_width_of(text) for _, text in ups["y"].ticks()), default=-10)
    right = WIDTH - max(20, layout.get("margin", {}).get("r", 0))
    tick_widths = [_width_of(text) for _, text in across.ticks()] or [0]
    slanted = max(tick_widths) * len(tick_widths) > right - left
    below = 44 + slanted * 0.7 * max(tick_widths)
    height = layout.get("height", HEIGHT) + below - 44
    bottom, across = height - below, replace(across, start=left, end=right)
    for name, scale in ups.items():
        start, end = (bottom + share * (top - bottom) for share in scale.axis.get("domain", (0, 1)))
        ups[name] = replace(scale, start=start, end=end)
    frame = {"x": (left, right), "y": (bottom, top)}

    marks = [*legend, *_axes(across, ups["y"], frame, slanted, height)]
    marks += [_shape(shape, across, ups["y"], frame) for shape in shapes if shape.get("layer") == "below"]
    marks += [mark for trace in spec["data"] for mark in _trace(trace, across, ups[trace.get("yaxis", "y")])]
    marks += [_shape(shape, across, ups["y"], frame) for shape in shapes if shape.get("layer") != "below"]
    halo = {"stroke": "var(--surface)", "stroke_width": 4, "paint_order": "stroke"}
    for note in (each for each in layout.get("annotations", ()) if each["y"] is not None):
        x, y = left + note["x"] * (right - left) + 2, ups["y"].pixel(note["y"]) - note.get("yshift", 0)
        marks.append(_text(note["text"], x, y, "start", INK, **halo))
    about = {"role": "img", "aria_label": figure.title, "font_family": "Arial, sans-serif", "font_size": FONT_SIZE}
    return _tag("svg", "".join(marks), viewBox=f"0 0 {WIDTH} {height:.0f}", width="100%", **about)
