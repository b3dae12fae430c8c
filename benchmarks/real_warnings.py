"""How often each warning fires on everyday questions about real files: python -m benchmarks.real_warnings FOLDER"""

import argparse
import zlib
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import turner
from benchmarks.common import print_table
from benchmarks.real_files import real_files
from turner.notes import Note

MODELS = ("mean", "median", "proportion", "compare", "correlation", "linear", "logistic")
Answer = tuple[str, dict[str, Any], tuple[Note, ...] | None]  # the file, the question, and any warnings


def answers(folder: str, seed: int, place: int) -> list[Answer]:
    file, found = real_files(folder)[place], []
    rng = np.random.default_rng([seed, zlib.crc32(file.name.encode())])
    for call in filter(None, [file.question(model, rng) for model in MODELS]):
        try:
            warnings = turner.analyze(file.table, **call, workers=1).verdict.reasons
        except turner.TurnerError:
            warnings = None
        found.append((file.name, call, warnings))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--seed", type=int, default=1, help="chooses the columns, and the warnings to read")
    parser.add_argument("--read", type=int, default=0, metavar="N", help="print this many warnings, drawn at random")
    options = parser.parse_args()
    files = real_files(options.folder)
    with ProcessPoolExecutor() as pool:
        asked = [
            each
            for part in pool.map(partial(answers, options.folder, options.seed), range(len(files)))
            for each in part
        ]
    answered = [(name, call, warnings) for name, call, warnings in asked if warnings is not None]
    counts = Counter(code for _, _, warnings in answered for code in {note.code for note in warnings})
    counts["*Any warning*"] = sum(bool(warnings) for _, _, warnings in answered)
    print_table(
        f"{len(answered):,} answers about {len(files)} real files ({len(asked) - len(answered)} more were refused)",
        ["Warning", "Answers (%)"],
        [(code, f"{100 * count / len(answered):.1f}") for code, count in counts.most_common()],
    )
    every = [(name, call, note) for name, call, warnings in answered for note in warnings]
    for index in np.random.default_rng(options.seed).permutation(len(every))[: options.read]:
        name, call, note = every[index]
        print(f"\n{name} {call}\n{note.code}: {note.text}")


if __name__ == "__main__":
    main()
