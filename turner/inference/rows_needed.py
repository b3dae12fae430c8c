"""How much more data would narrow an interval to a given margin."""

import math

from scipy import special

MAX_POWERS_OF_TEN = 12
TAIL_POWER = 0.25  # about how an exponential's largest value shrinks against the root of the sample's size


def growth_needed(width: float, se: float, unseen: float, level: float, margin: float) -> float:
    """The factor on the amount of data at which half an interval's `width` would be `margin`.

    That half is a normal part, which shrinks as the root of the amount, and an allowance for few or skewed rows,
    which shrinks faster: as the amount itself, relative to the normal part. The room for a tail's `unseen` rows shrinks
    slowest, since a larger sample has a more extreme row.
    """
    from scipy.optimize import brentq

    now = width / 2
    normal = min(special.ndtri((1 + level) / 2) * se, now) or now
    unseen = min(unseen / 2, now - normal) / normal
    allowance = now / normal - 1 - unseen

    def excess(log_factor: float) -> float:
        factor = 10**log_factor
        return normal / factor**0.5 * (1 + allowance / factor + unseen / factor**TAIL_POWER) / margin - 1

    if excess(MAX_POWERS_OF_TEN) > 0:
        return math.inf
    return 10 ** brentq(excess, -MAX_POWERS_OF_TEN, MAX_POWERS_OF_TEN) if excess(-MAX_POWERS_OF_TEN) > 0 else 0.0
