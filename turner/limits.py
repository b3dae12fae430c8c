"""The most that one analysis will attempt. Anything larger is refused before work starts."""

MIN_ROWS = 3
MIN_RESAMPLES = 99
MAX_RESAMPLES = 1_000_000
MAX_TERMS = 200
MAX_REPLICATES = 50_000_000  # resamples x terms: 400 MB, held a few times over while they are sorted
MAX_CELLS = 50_000_000  # rows x terms, for the design and the jackknife
MAX_OBSERVATIONS = 10**10  # in counted rows; one of them must still move a sum of floats
MAX_SEED = 2**53 - 1  # survives JSON and a browser
MAX_MAGNITUDE = 1e70  # fourth powers must neither overflow nor vanish
MAX_CASES = 10_000  # predictions in one call; each has an interval of its own
