"""The form of every fitted model of radiation under cloud: a logistic curve in a weighted sum of terms.

    radiation = ceiling × top of the atmosphere / (1 + exp(−Σ weight × term))

Whatever the weather and the weights, it cannot be negative or pass the top of the atmosphere.
"""

import numpy as np

from solarmet.models import late_imports
from solarmet.models.arrays import Floats, floats

CEILING = 0.85
# The shipped models do not follow their trends with latitude beyond the northern stations that show them.
FITTED_LATITUDES = (44, 75)


def logistic(values: Floats) -> Floats:
    return floats(0.5 + 0.5 * np.tanh(values / 2))


def latitude_term(latitude: float) -> float:
    """Tens of degrees beyond 50°, toward either pole."""
    return float(np.clip(abs(latitude), *FITTED_LATITUDES) - 50) / 10


def radiation(terms: Floats, weights: Floats, top: Floats) -> Floats:
    """In the unit of ``top``. ``terms`` has a column for each weight."""
    return floats(CEILING * top * logistic(terms @ weights))


def fit_weights(
    terms: Floats,
    top: Floats,
    measured: Floats,
    *,
    ridge: Floats | float,
    toward: Floats | None = None,
    importance: Floats | float = 1.0,
) -> Floats:
    """Minimise Σ importance × error² + Σ ridge × (weight − toward)².

    Args:
        terms: a row for each measurement.
        top: the radiation at the top of the atmosphere, in the unit of ``measured``.
        ridge: how firmly the weights are held, as one number or one for each.
        toward: the weights to keep where the measurements say nothing. By default, zeros.
        importance: one number, or one for each measurement.
    """
    with late_imports.ONE_AT_A_TIME:
        from scipy.optimize import minimize

    start = np.zeros(terms.shape[1]) if toward is None else toward
    # Scaled so that one tolerance serves every unit and size of record.
    total = 1 + np.sum(importance * top**2)
    holds, counts = np.broadcast_to(ridge / total, start.shape), importance / total

    def loss_and_gradient(weights: Floats) -> tuple[float, Floats]:
        share, moved = logistic(terms @ weights), weights - start
        error, slope = CEILING * top * share - measured, CEILING * top * share * (1 - share)
        loss = np.sum(counts * error**2) + holds @ moved**2
        return float(loss / 2), (counts * error * slope) @ terms + holds * moved

    def curvature(weights: Floats) -> Floats:
        """Gauss and Newton's. With many rows, this is far quicker than giving ``least_squares`` every error."""
        share = logistic(terms @ weights)
        slopes = terms * (np.sqrt(counts) * CEILING * top * share * (1 - share))[:, None]
        return floats(slopes.T @ slopes + np.diag(holds))

    options = {"gtol": 1e-8, "initial_trust_radius": 3}
    return floats(minimize(loss_and_gradient, start, jac=True, hess=curvature, method="trust-exact", options=options).x)
