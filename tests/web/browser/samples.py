"""Small files for the tests to upload."""

import numpy as np

QUESTION = "What do you want to know?"
PLANTED_ROW = 17


def orders(planted=950.0):
    """An identifier first, and one mistyped amount."""
    amounts = np.random.default_rng(4).normal(50, 8, 40).round(2)
    amounts[PLANTED_ROW - 1] = planted
    lines = [f"{1000 + row},{amount},{'north' if row % 2 else 'south'}" for row, amount in enumerate(amounts, 1)]
    return "\n".join(["order_id,amount,region", *lines])
