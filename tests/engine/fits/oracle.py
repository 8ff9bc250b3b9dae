"""Made-up lives, and their likelihood written out with scipy.stats, sharing no code with app."""

from dataclasses import astuple

import numpy as np
from scipy import optimize, stats

from app.engine.fits.lives import Lives

TRUTHS = {
    "weibull": (2.3, 100),
    "exponential": (80,),
    "gamma": (3.5, 25),
    "lognormal": (4.3, 0.6),
    "gompertz": (0.15, 45),
}


def scipy_form(family, parameters):
    if family == "exponential":
        return stats.expon, (0, parameters[0])
    if family == "lognormal":
        return stats.lognorm, (parameters[1], 0, np.exp(parameters[0]))
    model = {"weibull": stats.weibull_min, "gamma": stats.gamma, "gompertz": stats.gompertz}
    return model[family], (parameters[0], 0, parameters[1])


def lives_of(lower, upper=None, entry=0, count=1):
    columns = np.broadcast_arrays(lower, lower if upper is None else upper, entry, count)
    return Lives(*(column.astype(float) for column in columns))


def draw(family, size, seed, *, censored=True, inspected=0.0, late=0.0, counts=False):
    """`inspected` and `late` are the shares of units seen only at checks, and entering late."""
    rng = np.random.default_rng(seed)
    model, arguments = scipy_form(family, TRUTHS[family])
    entry = rng.uniform(0, 80, size) * (rng.random(size) < late)
    life = model.isf(rng.random(size) * model.sf(entry, *arguments), *arguments)
    step = rng.uniform(15, 60, size)
    stop = entry + step * rng.integers(1, 7, size) if censored else np.inf
    last_check = entry + step * np.floor((life - entry) / step)
    is_checked = rng.random(size) < inspected
    lower = np.where(life > stop, stop, np.where(is_checked, last_check, life))
    upper = np.where(life > stop, np.inf, np.where(is_checked, last_check + step, life))
    return lives_of(lower, upper, entry, rng.integers(1, 5, size) if counts else 1)


def log_likelihood(lives, family, parameters):
    model, arguments = scipy_form(family, parameters)
    with np.errstate(all="ignore"):
        lower, upper, entry = model.logsf([lives.lower, lives.upper, lives.entry], *arguments)
        chance = lower + np.log(-np.expm1(upper - lower))
        terms = np.where(lives.lower == lives.upper, model.logpdf(lives.lower, *arguments), chance)
        return float(lives.count @ (terms - entry))


def best_fit(lives, family, start):
    def loss(logs):
        value = log_likelihood(lives, family, np.exp(logs))
        return -value if np.isfinite(value) else 1e300

    options = {"xatol": 1e-7, "fatol": 1e-10}
    found = optimize.minimize(loss, np.log(start), method="Nelder-Mead", options=options)
    return np.exp(found.x), -found.fun


def parameters_of(fit):
    return astuple(fit.lifetime)
