"""The form shared by the fitted models of radiation under cloud: a logistic function of a weighted sum of terms.

    radiation = ceiling × top of the atmosphere / (1 + exp(−Σ weight × term))

Whatever the weather and the weights, the result cannot be negative or exceed the top-of-atmosphere value.
"""

import numpy as np

from solarmet.models import late_imports
from solarmet.models.arrays import Floats, floats

CEILING = 0.85
# The built-in models' trends with latitude are not extrapolated beyond the stations that they were fitted to.
FITTED_LATITUDES = (44, 75)


def logistic(values: Floats) -> Floats:
    """The logistic function 1 / (1 + exp(−x)), in a form that cannot overflow."""
    return floats(0.5 + 0.5 * np.tanh(values / 2))


def latitude_term(latitude: float) -> float:
    """The models' term for a latitude in degrees: tens of degrees beyond 50°, toward either pole."""
    return float(np.clip(abs(latitude), *FITTED_LATITUDES) - 50) / 10


def radiation(terms: Floats, weights: Floats, top: Floats) -> Floats:
    """Predict the radiation at the ground.

    Args:
        terms: a row for each interval and a column for each term.
        weights: the weight of each term.
        top: each interval's irradiance or insolation at the top of the atmosphere.

    Returns:
        The irradiance or insolation at the ground, in the unit of ``top``.
    """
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
    """Fit the weights by ridge regression, which minimises Σ importance × error² + Σ ridge × (weight − toward)².

    Args:
        terms: a row for each measurement and a column for each term.
        top: the radiation at the top of the atmosphere, in the unit of ``measured``.
        measured: the irradiance or insolation measured at the ground.
        ridge: the strength of the penalty on the weights, as one value or one for each weight.
        toward: the values that the penalty pulls the weights toward. By default they are zero.
        importance: the weight of each measurement's squared error, as one value or one for each measurement.

    Returns:
        The weight of each term.
    """
    with late_imports.ONE_AT_A_TIME:
        from scipy.optimize import minimize

    start = np.zeros(terms.shape[1]) if toward is None else toward
    # Scaled so that one tolerance serves every unit and size of record.
    total = 1 + np.sum(importance * top**2)
    penalty, row_weights = np.broadcast_to(ridge / total, start.shape), importance / total

    def loss_and_gradient(weights: Floats) -> tuple[float, Floats]:
        share, moved = logistic(terms @ weights), weights - start
        error, slope = CEILING * top * share - measured, CEILING * top * share * (1 - share)
        loss = np.sum(row_weights * error**2) + penalty @ moved**2
        return float(loss / 2), (row_weights * error * slope) @ terms + penalty * moved

    def hessian(weights: Floats) -> Floats:
        """The Gauss-Newton Hessian. With many rows, this is far faster than passing residuals to ``least_squares``."""
        share = logistic(terms @ weights)
        slopes = terms * (np.sqrt(row_weights) * CEILING * top * share * (1 - share))[:, None]
        return floats(slopes.T @ slopes + np.diag(penalty))

    options = {"gtol": 1e-8, "initial_trust_radius": 3}
    return floats(minimize(loss_and_gradient, start, jac=True, hess=hessian, method="trust-exact", options=options).x)
