"""The order and the places in which a recording's leads are shown."""

from collections.abc import Sequence
from dataclasses import replace

from afcore.base.arrays import Floats
from afcore.recording import Recording, Signal

# The usual four columns of a twelve-lead ECG. Each shows its own quarter of the time.
TWELVE_LEADS = (("I", "II", "III"), ("AVR", "AVL", "AVF"), ("V1", "V2", "V3"), ("V4", "V5", "V6"))
RHYTHM_LEAD = "II"
# Many carts store only I, II and V1 to V6. The rest are sums of I and II, with these weights.
LIMB_WEIGHTS = {"III": (-1, 1), "aVR": (-0.5, -0.5), "aVL": (1, -0.5), "aVF": (-0.5, 1)}
STORED_LEADS = {"I", "II", *TWELVE_LEADS[2], *TWELVE_LEADS[3]}


def _usual_name(lead: Signal) -> str:
    return lead.name.upper().removeprefix("LEAD").strip(" _")


def _limb_lead(name: str, first: Signal, second: Signal) -> Signal:
    def fetch(start: int, stop: int) -> Floats:
        of_first, of_second = LIMB_WEIGHTS[name]
        return of_first * first.read(start, stop) + of_second * second.read(start, stop)

    return replace(first, name=name, fetch=fetch)


def _derived_leads(leads: Sequence[Signal]) -> list[Signal]:
    """Those that a twelve-lead ECG of eight stored leads lacks."""
    by_name = {_usual_name(lead): lead for lead in leads}
    if not by_name.keys() >= STORED_LEADS:
        return []
    first, second = by_name["I"], by_name["II"]
    if (first.fs, first.length, first.unit) != (second.fs, second.length, second.unit):
        return []
    return [_limb_lead(name, first, second) for name in LIMB_WEIGHTS if name.upper() not in by_name]


def shown_leads(recording: Recording) -> list[Signal]:
    """In the file's order, whichever was analysed; and then the derived ones."""
    order = {name: index for index, name in enumerate(recording.channels)}
    leads = sorted(recording.leads, key=lambda lead: order.get(lead.name, 0))
    return leads + _derived_leads(leads)


def lead_rows(recording: Recording) -> list[list[int]]:
    """Rows of places in `shown_leads`; the leads of one row share its time, from left to right.

    A twelve-lead ECG has three rows of four, a rhythm strip, and a row for each further lead.
    """
    leads = shown_leads(recording)
    names = [_usual_name(lead) for lead in leads]
    if not all(name in names for column in TWELVE_LEADS for name in column):
        return [[place] for place in range(len(leads))]
    grid = [[names.index(name) for name in row] for row in zip(*TWELVE_LEADS, strict=True)]
    placed = {place for row in grid for place in row}
    further = [[place] for place in range(len(leads)) if place not in placed]
    return [*grid, [names.index(RHYTHM_LEAD)], *further]
