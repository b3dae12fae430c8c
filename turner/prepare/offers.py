"""Notes that offer the level that a user probably meant, where the alphabet chose another."""

from collections.abc import Iterator

from turner.notes import Note, Remedy
from turner.plugin import Model, Sample
from turner.plugin.levels import likely_level


def offers(model: Model, sample: Sample, levels_of: dict[str, tuple[str, ...]]) -> Iterator[Note]:
    """A note for each level that was probably meant. `levels_of` has the levels of the column parameters."""
    for parameter in model.parameters():
        if parameter.kind != "level" or getattr(model, parameter.name) is not None or parameter.of not in levels_of:
            continue
        likely = likely_level(parameter.name, levels_of[parameter.of])
        used = sample.labels[parameter.of][0]
        if likely is None or likely == used:
            continue
        if parameter.name == "success":
            text = f"Turner counted {used!r}, the last value in alphabetical order. Did you mean to count {likely!r}?"
            yield Note("other-success", "info", text, Remedy(f"Count {likely}", {parameter.name: likely}))
        else:
            text = f"Turner compared against {used!r}, which comes first. Did you mean to compare against {likely!r}?"
            yield Note("other-reference", "info", text, Remedy(f"Compare against {likely}", {parameter.name: likely}))
