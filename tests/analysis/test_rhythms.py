"""From probabilities and the pulse to AF, flutter and a close call."""

from dataclasses import replace

import numpy as np
import pytest

from afcore.analysis.lead_reading import Reading
from afcore.analysis.rhythms import rhythms_of
from afcore.ecg.beat_labels import Chance
from afcore.presentation.description import Description
from afcore.review.edit import Edit
from afcore.review.edits import Review
from tests.support import kinds, made_up

IRREGULAR = np.random.default_rng(0).uniform(0.45, 1.1, 38)
REGULAR, RACING = np.full(38, 0.78), np.full(70, 0.42)


def judged(rr_s, af, flutter, leads=1):
    strip = made_up(30, beats_s=rr_s.cumsum() * 29.5 / rr_s.sum())
    recording = replace(strip.recording, leads=strip.recording.leads * leads)
    chances = np.zeros((len(rr_s), len(Chance)))
    chances[:, [Chance.AF, Chance.FLUTTER]] = af, flutter
    reading = Reading(strip.beat_times_s, chances, None, strip.quality)
    return replace(strip, **rhythms_of(reading, recording)._asdict())


@pytest.mark.parametrize(
    ("rr_s", "af", "flutter", "leads", "verdict", "found"),
    [
        (IRREGULAR, 0.2, 0.6, 1, "af", []),
        (IRREGULAR, 0.2, 0.6, 12, "inconclusive", ["flutter", "possible_af"]),
        (IRREGULAR, 0.02, 0.95, 1, "no_af", ["flutter"]),
        (IRREGULAR, 0.35, 0, 1, "inconclusive", ["possible_af"]),
        (IRREGULAR, 0.15, 0, 1, "no_af", []),
        (REGULAR, 0.35, 0, 1, "no_af", []),
        (REGULAR, 0.2, 0.6, 1, "no_af", ["flutter"]),
        (RACING, 0.52, 0.03, 1, "no_af", ["fast"]),
        (RACING, 0.05, 0.5, 1, "no_af", ["fast"]),
        (RACING, 0.4, 0.4, 1, "no_af", ["fast", "flutter"]),
    ],
)
def test_the_pulse_settles_doubt_between_af_and_flutter(rr_s, af, flutter, leads, verdict, found):
    analysis = judged(rr_s, af, flutter, leads)
    assert (analysis.verdict, sorted(kinds(analysis))) == (verdict, found)


@pytest.mark.parametrize(("action", "verdict"), [("accept", "af"), ("reject", "no_af")])
def test_a_close_call_is_possible_af_until_a_reader_decides_it(action, verdict):
    model = judged(IRREGULAR, 0.35, 0)
    assert (model.headline[1], model.segments[0].verdict) == ("Possible AF", "inconclusive")
    (item,) = Description(model).items
    reviewed = Description(model, Review("d", (Edit(action, item.start_s, item.end_s),)))
    assert (reviewed.analysis.verdict, all(i.decision for i in reviewed.items)) == (verdict, True)
