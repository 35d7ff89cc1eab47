"""Learn how to weigh `rhythm-unet`'s opinions, on the patients that the networks never saw.

AF and flutter each have their own evidence, and together they say whether the atria are in
disorder. Which of the two it is gets a blend of its own, since an irregular pulse speaks for both.
"""

import keras
import numpy as np
from scipy.optimize import minimize
from scipy.special import log_expit

from afcore.base.arrays import Floats, Mask
from afcore.ecg.beat_labels import Chance
from afcore.ecg.morphology.features import PICTURES, WINDOW

LAYERS = ("with_waveform", "from_times")
# Each source gives a logit for each of RHYTHMS. A blend's last row is its shift.
OPINIONS = (
    *(
        f"{source}_{rhythm}"
        for source in ("unet", "rhythm_alone", "signal_unet")
        for rhythm in ("af", "flutter", "block")
    ),
    "shift",
)
BLENDS = ("af", "flutter", "flutter_not_af", "block")  # its columns
# The weights that a fit starts from and is pulled towards. No other opinion has a say.
WITH_WAVEFORM = {
    "af": {"unet_af": 0.5, "rhythm_alone_af": 0, "signal_unet_af": 0.5, "shift": 0},
    "flutter": {"unet_flutter": 0.5, "signal_unet_flutter": 0.5, "shift": 0},
    "flutter_not_af": {"unet_flutter": 0.25, "signal_unet_flutter": 0.25, "shift": 0}
    | {"unet_af": -0.25, "signal_unet_af": -0.25, "rhythm_alone_af": 0},
}
# Most sets of beat times have no AF at all, so a shift would only cost sensitivity.
FROM_TIMES = {"af": {"unet_af": 1.0}}
# No validation patient has second-degree block, so nothing can be learned about it.
BLOCK = {"unet_block": 0.5, "signal_unet_block": 0.5}
NEVER = -20.0  # beat times alone show neither flutter nor block
# Few patients have the hard kinds of each rhythm, so many weights are held harder than one.
PULL, PULL_OF_ONE = 0.04, 0.01
Plan = dict[str, dict[str, float]]
Scored = list[tuple[Floats, Floats]]  # for each database, its beats' opinions and their labels


def _start(plan: Plan) -> tuple[Floats, Mask]:
    """The (OPINIONS, BLENDS) weights that a plan starts from, and which are to be fitted."""
    blend = np.zeros((len(OPINIONS), len(BLENDS)))
    blend[-1], is_free = NEVER, np.zeros(blend.shape, bool)
    for name, weights in plan.items():
        rows, column = [OPINIONS.index(opinion) for opinion in weights], BLENDS.index(name)
        blend[-1, column] = 0
        blend[rows, column], is_free[rows, column] = list(weights.values()), True
    return blend, is_free


def _log_likelihoods(blended: Floats, is_af: Mask, is_flutter: Mask) -> Floats:
    """Of each beat's true rhythm, given its value in each of BLENDS."""
    af, flutter, flutter_not_af, _ = blended.T
    either = np.logaddexp(af, flutter)
    which = log_expit(np.where(is_flutter, flutter_not_af, -flutter_not_af))
    return np.where(is_af | is_flutter, log_expit(either) + which, log_expit(-either))


def fit_blend(sets: Scored, plan: Plan, pull: float = PULL) -> Floats:
    """The blend under which AF, flutter and neither are likeliest. Sets count equally."""
    start, is_free = _start(plan)
    if not sets:
        return start
    opinions = np.vstack([np.column_stack([z, np.ones(len(z))]) for z, _ in sets])
    labels = np.vstack([y for _, y in sets]) == 1
    is_af, is_flutter = labels[:, Chance.AF], labels[:, Chance.FLUTTER] & ("flutter" in plan)
    shares = np.concatenate([np.full(len(z), 1 / len(z) / len(sets)) for z, _ in sets])
    pulls = pull * (np.array(OPINIONS) != "shift")[:, None]

    def filled(weights: Floats) -> Floats:
        blend = start.copy()
        blend[is_free] = weights
        return blend

    def loss(weights: Floats) -> float:
        blend = filled(weights)
        cost = -_log_likelihoods(opinions @ blend, is_af, is_flutter) @ shares
        return float(cost + np.sum(pulls * (blend - start) ** 2))

    return filled(minimize(loss, start[is_free]).x)


def opinions_of(model: keras.Model, sets: dict[str, list[Floats]], has_waveform: bool) -> Scored:
    """The opinions on each set's labelled beats, beside their labels."""
    asked, found = keras.Model(model.input, model.get_layer("opinions").output), []
    for table, *pictures, labels in sets.values():
        known = labels[0, :, Chance.AF] >= 0
        if bool(pictures) == has_waveform and known.any():
            pictures = pictures or [np.zeros((*table.shape[:2], WINDOW, PICTURES), np.float32)]
            found.append((np.asarray(asked([table, *pictures]))[0, known], labels[0, known]))
    return found


def calibrate(model: keras.Model, sets: dict[str, list[Floats]]) -> dict[str, dict[str, float]]:
    """Set the model's last layers, and return their weights for the card."""
    seeing = fit_blend(opinions_of(model, sets, has_waveform=True), WITH_WAVEFORM)
    seeing[:, BLENDS.index("block")] = [BLOCK.get(name, 0) for name in OPINIONS]
    blind = fit_blend(opinions_of(model, sets, has_waveform=False), FROM_TIMES, PULL_OF_ONE)
    card = {}
    for layer, blend in zip(LAYERS, (seeing, blind), strict=True):
        model.get_layer(layer).set_weights([blend[:-1], blend[-1]])
        for column, weights in zip(BLENDS, blend.T.round(4).tolist(), strict=True):
            named = {name: weight for name, weight in zip(OPINIONS, weights, strict=True) if weight}
            card[f"{column}_{layer}"] = named
    return card
