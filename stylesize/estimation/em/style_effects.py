"""From the fitted style curves to a market's size effects."""

import numpy as np

from stylesize.arrays import Floats
from stylesize.choice import size_numbers
from stylesize.estimation.em.style_curves import StyleCurves
from stylesize.estimation.evidence.panel import Panel, lanes_of
from stylesize.estimation.parameters import StyleEffects
from stylesize.tolerances import TINY

_DECIMALS = 4  # a model file holds one effect for each style and size


def style_effects(panel: Panel, styles: StyleCurves, fitted_around: Floats, moved: Floats) -> StyleEffects:
    """The same curves, as effects on the shares that they were `fitted_around` times `moved`.

    A style's effects average 1 over the sizes that it is made in.
    """
    made, shares = panel.made_by_curve + TINY, fitted_around * moved + TINY
    effects = styles.effects(fitted_around) / moved
    scale = np.average(effects, axis=1, weights=made * shares)
    effects /= scale[:, None]
    curves = made * shares * effects
    curves /= curves.sum(axis=1, keepdims=True)
    number = size_numbers(lanes_of(panel.history).tolist())
    errors = styles.errors(curves * (number - (curves @ number)[:, None]))
    of_style = panel.curve_of_style
    return StyleEffects(effects.round(_DECIMALS)[of_style], scale[of_style], errors[of_style])
