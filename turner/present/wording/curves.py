"""A curve's shape, in words."""

from collections.abc import Callable
from typing import Any

import numpy as np

from turner.inference.curves import Curves
from turner.inference.turns import Stretch
from turner.numbers import rounded
from turner.plugin.encoding import Predictor

NEAR_THE_EDGE = 0.1  # of the range; a rise that starts or ends within it is said to run all the way
MAX_STRETCHES = 4


def _placer(predictor: Predictor, grid: np.ndarray) -> Callable[[int], str]:
    """A grid's point, no more exactly than the grid knows it."""
    steps = np.gradient(grid)

    def value(index: int) -> str:
        if predictor.first_date is None:
            return rounded(grid[index], 10 * steps[index]).replace(",", "")
        date: Any = predictor.as_cell(grid[index])
        return date.strftime("%Y-%m" if steps[index] >= 28 else "%Y-%m-%d" if steps[index] >= 1 else "%Y-%m-%d %H:%M")

    return lambda index: f"{predictor.column} = {value(index)}"


def _leg(stretch: Stretch, found: list[Stretch], curves: Curves, place: Callable[[int], str]) -> str:
    words, edge = ["rises" if stretch.rises else "falls"], NEAR_THE_EDGE * (len(curves.grid) - 1)
    if len(found) == 1 and stretch.start > edge:  # with turns to name, the flat ends would only lengthen it
        words.append(f"after about {place(stretch.start)}")
    if stretch is not found[-1]:
        heights = curves.fitted[[found[0].start, *(each.end for each in found)]] * (1 if stretch.rises else -1)
        is_furthest = heights[1 + found.index(stretch)] == heights.max()
        turn = (
            ("its highest" if is_furthest else "a peak")
            if stretch.rises
            else ("its lowest" if is_furthest else "a dip")
        )
        words.append(f"to {turn} near {place(stretch.end)}")
    elif stretch.end < len(curves.grid) - 1 - edge:
        words.append(f"until about {place(stretch.end)}")
    return " ".join(words)


def shape_sentence(outcome: str, predictor: Predictor, curves: Curves, found: list[Stretch]) -> str:
    passes = "grows" if predictor.first_date is None else "advances"
    if not found:
        return f"These data show no clear rise or fall in {outcome} as {predictor.column} {passes}."
    place = _placer(predictor, curves.grid)
    legs = [_leg(each, found, curves, place) for each in found]
    if len(found) > MAX_STRETCHES:
        turns = sorted([found[0].start, *(each.end for each in found)], key=lambda index: curves.fitted[index])
        legs = [
            f"goes up and down several times. It is highest near {place(turns[-1])} and lowest near {place(turns[0])}"
        ]
    return f"As {predictor.column} {passes}, {outcome} {', then '.join(legs)}."
