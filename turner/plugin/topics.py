"""The headings of the question menu."""

TYPICAL = "What is the typical value?"
SHARES = "What share, rate or spread?"
GROUPS = "Do these groups differ?"
DRIVERS = "What drives this number?"
CURVES = "What shape is the trend?"
