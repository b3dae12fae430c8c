"""Time zones. A table holds each time as it was written, so that its day and hour are the local ones."""

import re
from collections.abc import Collection, Mapping

from turner.reading.journal import Journal

Zone = float | str  # hours ahead of UTC, or a name such as AST, CST or IST, which may stand for several zones

ZONE = "z|utc|msk|wib|[a-z]{2}t|[a-z]{2,3}[sd]t|(?:utc|gmt)?[-+]\\d\\d?(?::?\\d\\d)?"  # in lower case
_HOURS_AHEAD = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
_HOURS_AHEAD |= {"edt": -4, "est": -5, "cdt": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8}


def zone_of(text: str) -> Zone:
    if found := re.search(r"([-+])(\d\d??):?(\d\d)?$", text):
        return (int(found[2]) + int(found[3] or 0) / 60) * (-1 if found[1] == "-" else 1)
    return _HOURS_AHEAD.get(text, text)


def tell_of_zones(columns: Mapping[str, Collection[Zone]], journal: Journal) -> None:
    """Note each column that has zones. It is a warning if they differ by more than one place's summer time."""
    zones = {zone for each in columns.values() for zone in each}
    hours = [zone for zone in zones if not isinstance(zone, str)] or [0]
    have_one_in_common = any(all(zone in each for each in columns.values()) for zone in zones)
    is_one_place = have_one_in_common and len(zones) <= 2 and max(hours) - min(hours) <= 1
    for name in columns:
        text = f"Kept the times in {name!r} as written, so days and hours are those of each time's own zone."
        if len(zones) > 1:
            text += (
                f" The table has {len(zones)} zones or offsets, and the order of times in different ones, or the gap "
                "between them, ignores that. If it matters, convert them all to one zone."
            )
        journal.inform("time-zones", text, column=name, sure=is_one_place)
