"""The order and the places in which a recording's leads are shown."""

from afcore.recording import Recording, Signal

# The usual four columns of a twelve-lead ECG. Each shows its own quarter of the time.
TWELVE_LEADS = (("I", "II", "III"), ("AVR", "AVL", "AVF"), ("V1", "V2", "V3"), ("V4", "V5", "V6"))
RHYTHM_LEAD = "II"


def shown_leads(recording: Recording) -> list[Signal]:
    """In the file's order, whichever was analysed."""
    order = {name: index for index, name in enumerate(recording.channels)}
    return sorted(recording.leads, key=lambda lead: order.get(lead.name, 0))


def lead_rows(recording: Recording) -> list[list[int]]:
    """Rows of places in `shown_leads`; the leads of one row share its time, from left to right.

    A twelve-lead ECG has three rows of four, a rhythm strip, and a row for each further lead.
    """
    leads = shown_leads(recording)
    names = [lead.name.upper().removeprefix("LEAD").strip(" _") for lead in leads]
    if not all(name in names for column in TWELVE_LEADS for name in column):
        return [[place] for place in range(len(leads))]
    grid = [[names.index(name) for name in row] for row in zip(*TWELVE_LEADS, strict=True)]
    placed = {place for row in grid for place in row}
    further = [[place] for place in range(len(leads)) if place not in placed]
    return [*grid, [names.index(RHYTHM_LEAD)], *further]
