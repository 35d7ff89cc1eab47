"""What the viewer shows: a stretch of time, with its leads, gain and calipers."""

import math
from dataclasses import dataclass
from typing import Any

from afcore.export.viewer_data import Json

LAYOUTS = ("strip", "rows", "gallery", "families", "average")


def _amount(value: Any) -> float:
    if not 0 <= (number := float(value)) < math.inf:
        raise ValueError(f"expected a finite number from 0, not {number}")
    return number


def _calipers(row: Json) -> Json:
    ends = {end: _amount(row[end]) for end in ("from", "to")}
    return ends | {"lead": int(row["lead"]), "marching": bool(row["marching"])}


def _family(row: Json) -> Json:
    limit = None if row["limit"] is None else _amount(row["limit"])
    return {"number": int(row["number"]), "limit": limit}


@dataclass(frozen=True)
class View:
    """What the viewer shows, in seconds. With `hidden` None, it chooses the leads itself."""

    start: float
    width: float
    layout: str = "strip"
    gain: float = 0
    filtered: bool = True
    hidden: list[int] | None = None
    calipers: Json | None = None
    family: Json | None = None  # the one in hand, and up to where its early beats are picked

    @classmethod
    def from_json(cls, row: Json) -> "View":
        """Raises ValueError for anything that is not a view."""
        try:
            view = cls(**row)
            return cls(
                start=_amount(view.start),
                width=_amount(view.width),
                layout=LAYOUTS[LAYOUTS.index(view.layout)],
                gain=_amount(view.gain),
                filtered=bool(view.filtered),
                hidden=None if view.hidden is None else [int(lead) for lead in view.hidden],
                calipers=None if view.calipers is None else _calipers(view.calipers),
                family=None if view.family is None else _family(view.family),
            )
        except (TypeError, LookupError, OverflowError) as error:
            raise ValueError("this is not a view") from error
