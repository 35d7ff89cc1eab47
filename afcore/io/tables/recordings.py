"""Settle the rate, and lay each signal column on the time base as a lead."""

import warnings
from dataclasses import replace

import numpy as np

from afcore.base import limits
from afcore.base.arrays import Floats
from afcore.base.errors import AfcoreError, MissingRateError
from afcore.base.wording import counted
from afcore.io import channels
from afcore.io.channels import GIVEN
from afcore.io.layout import RR
from afcore.io.tables.columns import roles as column_roles
from afcore.io.tables.columns.intervals import Intervals, intervals_in, of_intervals
from afcore.io.tables.columns.long_form import by_recording, widened
from afcore.io.tables.columns.roles import MOST_LEADS, Roles
from afcore.io.tables.table import NO_SAMPLES, Column, Table
from afcore.io.tables.timing.set_aside import lost_rows, with_gaps
from afcore.io.tables.timing.timebase import TimeBase, fit_time
from afcore.recording import Recording, Signal

RATE_TOLERANCE = 0.02
SIZEABLE_SHARE = 0.02
LARGEST_ECG_MV = 20  # more is an amplifier's output, whatever the label says
_GUESSED_INTERVALS = (
    "The file does not say what its numbers are; they were taken for RR intervals. If they are "
    "ECG samples, give the sampling rate."
)


def _time_base(
    roles: Roles, signal: Floats, stated_fs: float | None
) -> tuple[TimeBase, Column] | None:
    """The most trustworthy time column: a known unit first, then the device's own clock."""
    known = [column for column in roles.clocks if column_roles.stated_time_unit(column)]
    fits = [(base, c) for c in roles.clocks[:6] if (base := fit_time(c, signal, stated_fs))]
    steady = [fit for fit in fits if fit[0].steady]
    # An unnamed counter may run on any unit; it is the clock when another column agrees.
    agreed = [
        f for f in steady if any(c in known and abs(b.fs / f[0].fs - 1) < 0.1 for b, c in fits)
    ]
    ranked = (
        [f for f in steady if f[1] in known] + agreed + [f for f in fits if f[1] in known] + fits
    )
    ranked.sort(key=lambda fit: fit[0].steady and fit[1].is_clock and len(agreed) > 1)
    return ranked[0] if ranked else None


def _counted_base(counter: Column | None, signal: Floats, fs: float) -> TimeBase | None:
    """A sample counter that skips shows lost lines, once the rate is known."""
    if counter is None or not (np.diff(counter.values) > 1).any():
        return None
    base = fit_time(Column("seconds", counter.values / fs), signal, fs)
    usable = (
        base
        and not base.reboots
        and abs(base.fs / fs - 1) < 0.1
        and np.nanmin(np.diff(counter.values)) > -1
    )
    return replace(base, fs=fs) if base and usable else None


def _choose_rate(
    table: Table, roles: Roles, signal: Floats, fs: float | None
) -> tuple[float, str, TimeBase | None, list[str]]:
    """The rate, its source, the time base that places the rows, and any warnings."""
    if fit := _time_base(roles, signal, fs or table.stated_fs):
        base, column = fit
        other = fs or table.stated_fs or base.fs
        agree = abs(base.fs / other - 1) <= RATE_TOLERANCE
        if fs:
            note = f"The time column gives {base.fs:.4g} Hz, but {fs:g} Hz was used as given."
            return fs, GIVEN, replace(base, fs=fs) if agree else None, [] if agree else [note]
        note = (
            f"The header says {other:g} Hz but the time column gives {base.fs:.4g} Hz, which was"
            " used."
        )
        kind = "clock stamps" if column.is_clock else "time column"
        return base.fs, kind, base, [] if agree else [note]
    if rate := fs or table.stated_fs:
        limits.check_rate(rate)
        return rate, GIVEN if fs else "header", _counted_base(roles.counter, signal, rate), []
    if rate := table.default_fs:
        note = f"The file states no sampling rate; {rate:g} Hz was assumed from its layout."
        return rate, "assumed", None, [note]
    if roles.counter and column_roles.may_be_milliseconds(roles.counter):
        raise MissingRateError(
            "The file does not state its sampling rate. One column rises by 1 a line, so it may be "
            "a sample counter or milliseconds at 1,000 Hz. Give the rate in Hz: for milliseconds, "
            "1000 (--fs 1000 on the command line); for a counter, the device's own rate."
        )
    raise MissingRateError(
        "The file does not state its sampling rate and has no time column. Give the rate in Hz "
        "(--fs on the command line), or record with time stamps. If the numbers are RR intervals, "
        "put a line with RR above them."
    )


def _samples(column: Column, roles: Roles) -> tuple[Floats, str]:
    values = column_roles.without_torn_values(column_roles.signed(column.values))
    if roles.lead_off is not None:
        values = np.where(roles.lead_off, np.nan, values)
    gain = (
        1000.0 if column.told_unit == "V" else channels.millivolts_per(column_roles.unit_of(column))
    )
    values = values * gain if gain and gain != 1 else values
    probe = values[:: len(values) // 50_000 + 1]
    probe = probe[np.isfinite(probe)]
    is_real = gain and len(probe) and np.ptp(np.percentile(probe, [1, 99])) < LARGEST_ECG_MV
    return values, "mV" if is_real else ""


def _gap_warnings(base: TimeBase | None) -> list[str]:
    if base is None:
        return []
    notes = []
    if base.guessed_unit:
        notes.append(f"The time column has no unit; {base.guessed_unit} were assumed.")
    if base.reboots:
        notes.append(
            f"The device's clock restarted {counted(base.reboots, 'time')}; each restart is a gap"
            " of unknown length."
        )
    if gaps := len(base.run_starts) - 1 - base.reboots:
        notes.append(f"The time stamps show {counted(gaps, 'gap')}; no interval spans a gap.")
    return notes


def _skipped_warnings(table: Table, rows: int, unstamped: int = 0) -> list[str]:
    skipped = table.skipped_lines - table.header_lines + unstamped
    if skipped < max(5, SIZEABLE_SHARE * (rows + skipped)):
        return []
    return [
        f"{skipped:,} lines ({skipped / (rows + skipped - unstamped):.0%}) could not be used and"
        " were set aside; check that the length and the heart rate are as you expect."
    ]


def _surplus_warnings(signals: list[Column]) -> list[str]:
    if not (names := ", ".join(column.name for column in signals[MOST_LEADS:])):
        return []
    return [
        f"Not analysed, being past the limit of {MOST_LEADS} leads: {names}. Choose one by its "
        "name (--channel on the command line)."
    ]


def _waveform(table: Table, fs: float | None, channel: str | None) -> Recording:
    rows = len(table.columns[0].values)
    table, names = widened(table, channel)
    roles = column_roles.unpacked(column_roles.assign_roles(table.columns))
    names_found = tuple(column.name for column in roles.signals)
    chosen_name = roles.signals[0].name if names and channel else channel
    chosen = column_roles.signal_candidates(roles.signals, chosen_name)
    rate, source, base, notes = _choose_rate(table, roles, chosen[0].values, fs)
    if len(table.set_aside) and not (base and base.steady):
        size = len(chosen[0].values) // len(table.columns[0].values)  # samples a line
        counter = roles.counter.values if roles.counter else None
        lost = lost_rows(table.set_aside * size, chosen[0].values, counter).repeat(size)
        roles = with_gaps(replace(roles, signals=chosen), lost)
        chosen = roles.signals
        rate, source, base, notes = _choose_rate(table, roles, chosen[0].values, fs)
    limits.check_rate(rate)
    notes += [*table.warnings, *_surplus_warnings(chosen)]
    leads = []
    for column in chosen[:MOST_LEADS]:
        values, unit = _samples(column, roles)
        pieces = base.place(values) if base else [(0, values)]
        leads.append(Signal.from_pieces(pieces, rate, column.name, unit))
    unstamped = len(chosen[0].values) - len(base.rows) if base else 0
    return Recording.of_leads(
        leads,
        source,
        channels=names or names_found,
        skipped_lines=table.skipped_lines,
        warnings=(*notes, *_gap_warnings(base), *_skipped_warnings(table, rows, unstamped)),
        start_time=table.start_time,
        notes=table.notes,
        header_lines=table.header_lines,
    )


def _beat_times(table: Table, found: Intervals) -> Recording:
    stamps_s = found.clock.values if found.clock else None
    recording = of_intervals(found.seconds, stamps_s, table.start_time, table.set_aside)
    notes = [_GUESSED_INTERVALS] * found.is_guess + _skipped_warnings(table, len(found.seconds))
    notes += table.warnings
    return replace(
        recording,
        skipped_lines=table.skipped_lines,
        warnings=tuple(notes),
        notes=table.notes,
        header_lines=table.header_lines,
    )


def _recording(table: Table, fs: float | None, channel: str | None) -> Recording:
    rows = len(table.columns[0].values) if table.columns else 0
    has_rate = bool(fs or table.stated_fs or table.default_fs)
    if rows and (found := intervals_in(table, has_rate, channel)):
        return _beat_times(table, found)
    if any(column.role == RR for column in table.columns):
        raise AfcoreError(
            "The layout's column of RR intervals holds none in s or ms. Choose another column."
        )
    if rows < 2:
        raise AfcoreError(NO_SAMPLES)
    return _waveform(table, fs, channel)


def recordings_of(tables: list[Table], fs: float | None, channel: str | None) -> list[Recording]:
    """The recordings in a file's tables; `fs` (Hz) overrides their rate."""
    limits.check_count(len(tables), limits.MAX_RECORDINGS, "recordings")
    # Absurd numbers become NaN, and are dealt with as missing.
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        return [_recording(part, fs, channel) for table in tables for part in by_recording(table)]
