"""Where a curve rises and falls, as far as its resamples support."""

from typing import NamedTuple

import numpy as np

from turner.inference.curves import Curves

MIN_SHARE_DEFINED = 0.9  # of the resamples, for a point to count
NEARLY_LEVEL = 0.05  # of a stretch's rise or fall; its ends are trimmed of as much
DRIFT_CAUTION = 1.4  # a second look at the same curve; this much stricter, it adds under 1% of false alarms at 95%


class Stretch(NamedTuple):
    """A rise or a fall, by indexes into the grid."""

    start: int
    end: int
    rises: bool
    is_drift: bool = False  # only the curve's two halves differ clearly, and no two points of it


def _clear_changes(curves: Curves, level: float) -> np.ndarray:
    """The sign of each clear change between two points, or 0, as grid x grid. All hold at once with chance `level`."""
    errors = curves.replicates - curves.fitted
    usable = np.flatnonzero(np.isfinite(errors).mean(axis=0) >= MIN_SHARE_DEFINED)
    errors = errors[:, usable][np.isfinite(errors[:, usable]).all(axis=1)]
    signs = np.zeros((len(curves.grid),) * 2)
    if len(usable) < 2 or len(errors) < 2:
        return signs
    first, second = np.triu_indices(len(usable), 1)
    errors = errors[:, second] - errors[:, first]
    first, second = usable[first], usable[second]
    sizes = np.sqrt((errors**2).mean(axis=0)) + 1e-12 * np.abs(curves.fitted[usable]).max() + np.finfo(float).tiny
    reach = curves.widening * max(np.quantile((np.abs(errors) / sizes).max(axis=1), level), 1)
    changes = curves.fitted[second] - curves.fitted[first]
    signs[first, second] = np.sign(changes) * (np.abs(changes) > reach * sizes)
    return signs


def later_minus_earlier(heights: np.ndarray) -> np.ndarray:
    """For each of some curves x points, how far the later half of the points lies above the earlier half."""
    half = heights.shape[1] // 2
    return np.median(heights[:, -half:], axis=1) - np.median(heights[:, :half], axis=1)


def _drift(curves: Curves, level: float) -> list[Stretch]:
    """The whole curve as one stretch, if its later half lies clearly above or below its earlier half."""
    drifts = later_minus_earlier(np.vstack([curves.fitted, curves.replicates]))
    errors = np.abs(drifts[1:] - drifts[0])
    if np.isfinite(errors).mean() < MIN_SHARE_DEFINED:
        return []
    reach = max(curves.widening, DRIFT_CAUTION) * np.nanquantile(errors, level) + 1e-12 * np.abs(curves.fitted).max()
    return [Stretch(0, len(curves.grid) - 1, bool(drifts[0] > 0), is_drift=True)] if abs(drifts[0]) > reach else []


def _trimmed(fitted: np.ndarray, stretch: Stretch, at_start: bool, at_end: bool) -> Stretch:
    part = fitted[stretch.start : stretch.end + 1]
    done = (part - part[0]) / (part[-1] - part[0])
    end = int(np.argmax(done >= 1 - NEARLY_LEVEL)) if at_end else len(part) - 1
    start = int(np.flatnonzero(done[:end] <= NEARLY_LEVEL)[-1]) if at_start else 0
    return stretch._replace(start=stretch.start + start, end=stretch.start + end)


def _clear_stretches(signs: np.ndarray) -> list[Stretch]:
    """The clear rises and falls from left to right, each starting no sooner than the last one's end."""
    found = list[Stretch]()
    for point in range(len(signs)):
        since = found[-1].end if found else 0
        if (earlier := np.flatnonzero(signs[since:point, point])).size:
            start = since + int(earlier[0])
            rises = bool(signs[start, point] > 0)
            found.append(Stretch(found.pop().start if found and found[-1].rises == rises else start, point, rises))
    return found


def stretches(curves: Curves, level: float) -> list[Stretch]:
    """Rises and falls in turn, each holding a change that is clear. They meet at the curve's peaks and troughs."""
    signs, fitted = _clear_changes(curves, level), curves.fitted
    if not (clear := _clear_stretches(signs)):
        return _drift(curves, level)  # single points of a wiggly curve can be too little known to show a plain trend

    def extreme(start: int, end: int, highest: bool) -> int:
        part = fitted[start : end + 1]
        return start + int(np.nanargmax(part) if highest else np.nanargmin(part))

    # The ends go as far as some change in the same direction is clear: a curve's edges are often little known.
    first, last = clear[0], clear[-1]
    final = np.flatnonzero((signs[last.start :] == (1 if last.rises else -1)).any(axis=0))[-1]
    turns = [first.start]
    for stretch, following in zip(clear, [*clear[1:], None], strict=True):
        turns.append(extreme(turns[-1] + 1, following.end - 1 if following else final, highest=stretch.rises))
    found = [Stretch(start, end, each.rises) for start, end, each in zip(turns, turns[1:], clear, strict=False)]
    return [_trimmed(fitted, each, each is found[0], each is found[-1]) for each in found]
