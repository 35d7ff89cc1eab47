"""Clean labelled ECG of any length, real or recombined, for every network's examples."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from afcore.base.arrays import Floats
from afcore.base.errors import AfcoreError
from afcore.ecg.filtering import WORK_FS
from afcore.training.augmentation import arrhythmias, rhythms, synthesis
from afcore.training.augmentation.augment import NoiseSource, log_uniform
from afcore.training.augmentation.synthesis import Rhythm, Shapes
from afcore.training.data.corpus import Excerpt
from afcore.training.data.diagnoses import PACED, WIDE

REAL_SHARE = 0.42  # of the rhythms in a scene
EXERCISE_SHARE = 0.09  # of the scenes
REAL_PACED_SHARE = 0.3  # few people with a pacemaker are known; the rest are ventricular beats


class Mixer:
    """Holds one side of the patient split, and never mixes in a patient from the other."""

    def __init__(self, corpus: list[Excerpt], validation: bool = False) -> None:
        own = [e for e in corpus if e.validates == validation and e.database != "noise"]
        self.noise = NoiseSource(corpus, validation)
        self.strips = [e for e in own if e.kind]
        self.holters = [e for e in own if e.wave is not None and e.af is not None]
        marked = [e for e in self.strips if e.beats_s is not None]
        sinus = [e for e in marked if e.kind == "sinus" and PACED not in e.diagnoses]
        # Bundle-branch block and Holter leads are rare among the strips, and common in use.
        rare = [e for e in sinus if WIDE in e.diagnoses] + self.holters
        self.donors = [d for e in sinus + rare * 4 if (d := synthesis.make_donor(e))]
        paced = (synthesis.paced_beats(e) for e in marked if PACED in e.diagnoses)
        self.paced = [beats for beats in paced if beats is not None]
        ectopic = map(synthesis.ventricular_beats, self.holters)
        self.ectopic = [beats for beats in ectopic if beats is not None]
        if not (self.holters and self.donors and self.ectopic):
            side = "validation" if validation else "training"
            raise AfcoreError(
                f"The {side} patients include no annotated waveform with sinus and ventricular "
                "beats. Add a database such as svdb."
            )
        self.rhythms = rhythms.RhythmSampler(own)

    def _shapes(self, rng: Generator) -> Shapes:
        paced = self.paced if self.paced and rng.random() < REAL_PACED_SHARE else self.ectopic
        sinus, focus = (self.donors[at] for at in rng.integers(len(self.donors), size=2))
        ventricular = self.ectopic[rng.integers(len(self.ectopic))]
        return Shapes(sinus, focus, ventricular, paced[rng.integers(len(paced))])

    def _rendered(self, rng: Generator, rhythm: Rhythm) -> tuple[Floats, Rhythm]:
        length = int((rhythm.times_s[-1] + rng.uniform(0.15, 0.6)) * WORK_FS)
        wave, p_times_s = synthesis.render(rng, rhythm, self._shapes(rng), length)
        return wave, replace(rhythm, drawn_p_s=p_times_s)

    def recombine(self, rng: Generator, beats: int) -> tuple[Floats, Rhythm]:
        """One person's beats in another's real rhythm, and now and then in flutter."""
        if rng.random() < 0.03:
            return self._rendered(rng, arrhythmias.flutter(rng, 0.7 * beats, 0.8))
        return self._rendered(rng, self.rhythms.draw(rng, beats))

    def _real_rhythm(self, rng: Generator, seconds: float) -> Rhythm:
        """AF is also played much slower, faster and steadier than the databases hold it."""
        drawn = self.rhythms.draw(rng, min(64, max(6, round(seconds / 0.7))))
        rr_s = np.diff(drawn.times_s, prepend=0)
        if drawn.af.min() == 1 and rng.random() < 0.7:
            spread = (rr_s / rr_s.mean()) ** min(1, rng.uniform(0.3, 1.4))
            rr_s = (spread * log_uniform(rng, 0.33, 2.1)).clip(0.24, 4)
        return Rhythm.conducted(np.cumsum(rr_s), drawn.origins, drawn.af)

    def changing_rhythm(self, rng: Generator, seconds: float) -> Rhythm:
        """A few rhythms, real or made up, that take turns for about `seconds`."""
        if rng.random() < EXERCISE_SHARE:
            return arrhythmias.exercise(rng, seconds)
        shares = np.array(list(arrhythmias.SHARES.values()))
        rr_s, makers = log_uniform(rng, 0.58, 1.3), list(arrhythmias.SHARES)
        rhythm = arrhythmias.sinus(rng, rng.uniform(0, 8), rr_s)
        while rhythm.times_s[-1] < seconds:
            length_s = log_uniform(rng, 5, 45)
            if rng.random() < REAL_SHARE:
                rhythm = rhythm.then(self._real_rhythm(rng, length_s))
            else:
                make = makers[rng.choice(len(makers), p=shares / shares.sum())]
                rhythm = rhythm.then(make(rng, length_s, rr_s))
            if rng.random() < 0.5:
                rhythm = rhythm.then(arrhythmias.sinus(rng, rng.uniform(2, 12), rr_s))
        return rhythm

    def scene(self, rng: Generator, seconds: float) -> tuple[Floats, Rhythm]:
        """One person's beats in a changing rhythm."""
        return self._rendered(rng, self.changing_rhythm(rng, seconds))

    def holter(self, rng: Generator, beats: int) -> tuple[Floats, Rhythm]:
        """A stretch of a long annotated waveform; half are centred on an ectopic beat."""
        item = self.holters[rng.integers(len(self.holters))]
        assert item.wave is not None and item.beats_s is not None
        assert item.symbols is not None and item.af is not None
        ectopic = np.flatnonzero(item.symbols != "N")
        on_ectopic = len(ectopic) > 5 and rng.random() < 0.5
        centre = rng.choice(ectopic) if on_ectopic else rng.integers(len(item.beats_s))
        first = int(np.clip(centre - beats // 2, 1, max(1, len(item.beats_s) - beats - 1)))
        taken = slice(first, min(first + beats, len(item.beats_s) - 1))
        start = int(item.beats_s[first - 1 : first + 1].mean() * WORK_FS)
        stop = int(item.beats_s[taken.stop - 1 : taken.stop + 1].mean() * WORK_FS)
        origins = synthesis.origins_of(item.symbols[taken])
        times_s = item.beats_s[taken] - start / WORK_FS
        return item.wave[start:stop], Rhythm.conducted(times_s, origins, item.af[taken])
