"""What a channel's name and unit tell: whether it may be an ECG, and its scale."""

import re

from afcore.base.errors import AfcoreError, NoEcgError

GIVEN = "given"  # the `fs_source` of a rate that the caller supplied
_ECG = re.compile(
    r"ecg|ekg|экг|心电|心電|^(lead[ _]?(i{1,3}|\d+)|(ml)?i{1,3}|av[rlf]|v\d?|mcl\d?|cm\d|cs\d)$",
    re.I,
)
_NOT_ECG = re.compile(
    r"heart.?rate|bpm|pulse|spo2|pleth|ppg|resp|temp(?!o|s)|humid|press|eeg|emg|eog|eda\b|gsr|batt|"
    r"rssi|latitude|longitude|elevation|accel|gyro|^acc["
    r" _]?[xyz]?$|^(hr|rr|rri|ibi|hrv|abp|art|pap|"
    r"cvp|bp|nbp\w*|label|class|target|min|max|status|annotation\w*|(r_?)?peaks?)$",
    re.I,
)
_MILLIVOLTS = {"mv": 1.0, "uv": 1e-3, "µv": 1e-3, "μv": 1e-3, "microvolts": 1e-3, "millivolts": 1.0}


def bare_name(name: str) -> str:
    """A column's name without its bracketed unit."""
    return re.sub(r"\s*[(\[].*", "", name).strip()


def is_ecg_name(name: str) -> bool:
    """Whether a name says ECG, or is a lead's."""
    return bool(_ECG.search(bare_name(name))) and not is_other_signal(name)


def is_other_signal(name: str) -> bool:
    """Whether a name is that of something else, such as a heart rate or SpO2."""
    return bool(_NOT_ECG.search(bare_name(name)))


def millivolts_per(unit: str) -> float | None:
    """None for counts and for volts: a logger's volts are the amplifier's, not the heart's."""
    return _MILLIVOLTS.get(unit.strip().lower())


def unique_names(names: list[str]) -> list[str]:
    """Number the names that repeat, so that each channel can be asked for."""
    return [
        name if names.count(name) == 1 else f"{name} {names[: index + 1].count(name)}"
        for index, name in enumerate(names)
    ]


def candidates(names: list[str], channel: str | None) -> list[int]:
    """Indices of the channels that may be the ECG, or of the one that was asked for."""
    listed = ", ".join(names[:24])
    if channel is not None:
        for spelling in (str, str.casefold, lambda name: bare_name(name).casefold()):
            if found := [i for i, name in enumerate(names) if spelling(name) == spelling(channel)]:
                return found[:1]
        if f"column {channel}" in names:
            return [names.index(f"column {channel}")]
        raise AfcoreError(f"There is no channel {channel!r}. Choose one of: {listed}.")
    named = [index for index, name in enumerate(names) if is_ecg_name(name)]
    possible = named or [index for index, name in enumerate(names) if not is_other_signal(name)]
    if not possible:
        raise NoEcgError(
            f"The file holds no ECG waveform, only: {listed}. Open a recording with an ECG lead, "
            "or name the channel if one of these is the ECG."
        )
    # Lead II shows P waves best, so it goes first and wins a tie.
    return sorted(
        possible, key=lambda index: not re.search(r"(\b|_|ML)II$", bare_name(names[index]))
    )
