"""What `turner run` prints."""

from functools import partial
from typing import Any

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.cli.replies import replies
from turner.cli.terminal import printable
from turner.inference.intervals import Request
from turner.present.document import document
from turner.present.document.blocks import Asked, Detail
from turner.present.families import answer_for
from turner.present.writers.json_values import as_json
from turner.present.writers.text import Terminal


def _asked(options: dict[str, Any]) -> Asked:
    return Asked(
        plain_scale=True,
        tests=options["tests"],
        alternative=options["alternative"],
        fit_test=options["fit_test"] or None,
        jackknife=options["jackknife"],
        qq=options["qq"],
        margin=options.get("rows_needed"),
        tipping_point=options.get("tipping_point", False),
        prediction=bool(options.get("predict")),
    )


def as_dict(result: Result | SegmentResults, request: Request, options: dict[str, Any]) -> dict[str, Any]:
    return as_json(answer_for(result, request, options.get("predict")), _asked(options))


def as_text(result: Result | SegmentResults, request: Request, options: dict[str, Any]) -> str:
    whole = document(answer_for(result, request, options.get("predict")), Detail.ROWS, _asked(options))
    return Terminal(printable, partial(replies, result, request)).write(whole)
