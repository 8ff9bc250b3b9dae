"""Fits against surpyval, and how the routes' work grows with the number of rows."""

import datetime

import numpy as np
import surpyval
from surpyval.recurrent import GeneralizedRenewal

from app.engine.fits.factor_design import design_of
from app.engine.fits.histories import observed_histories
from app.engine.fits.lifetime import fit_lifetime
from app.engine.fits.lives import observed_lives
from app.engine.fits.modes_and_factors import fit_modes_and_factors
from app.engine.fits.repairs import fit_repairs
from app.schemas import fits
from app.schemas.limits import Limits
from benchmarks.timing import best_time, print_table


def censored_lives(rows):
    rng = np.random.default_rng(rows)
    life, stop = 100 * rng.weibull(2, rows), rng.uniform(0, 200, rows)
    return np.minimum(life, stop), life <= stop


def weibull_row(rows, target):
    """Each side checks its input, fits, and gives intervals for the shape and the scale."""
    time, failed = censored_lives(rows)
    censored = (~failed).astype(int)

    def ours():
        lives = observed_lives(time, failed, np.ones(rows), np.zeros(rows), np.full(rows, np.nan))
        shape = fit_lifetime(lives, "weibull").ranking.best.intervals["shape"]
        return np.array([shape.estimate, shape.low, shape.high])

    def theirs():
        model = surpyval.Weibull.fit(time, censored)
        model.param_cb("alpha")
        return np.array([model.params[1], *model.param_cb("beta")])

    repeats = 20 if rows < 100_000 else 2
    (our_time, found), (their_time, peer) = best_time(ours, repeats), best_time(theirs, repeats)
    difference = float(np.abs(found / peer - 1).max())
    return f"{rows:,}", 1e3 * our_time, 1e3 * their_time, their_time / our_time, target, difference


def regression_row(rows, factors):
    """Ours includes the checks of the factors and all intervals; surpyval's is the fit."""
    rng = np.random.default_rng(rows)
    values = rng.normal(size=(rows, factors))
    life = 100 * np.exp(values @ np.linspace(0.4, -0.3, factors)) * rng.weibull(2, rows)
    stop = rng.uniform(0, 200, rows)
    time, failed = np.minimum(life, stop), life <= stop

    def ours():
        lives = observed_lives(time, failed, np.ones(rows), np.zeros(rows), np.full(rows, np.nan))
        design = design_of(lives, {str(index): column for index, column in enumerate(values.T)})
        effects = fit_modes_and_factors(lives, None, design, "weibull").effects
        return np.log([ratio.estimate for _, ratio in effects])

    def theirs():
        model = surpyval.WeibullAFT.fit(x=time, Z=values, c=(~failed).astype(int))
        return -model.params[2:]

    (our_time, found), (their_time, peer) = best_time(ours), best_time(theirs, 2)
    difference = float(np.abs(found - peer).max())
    size = f"{rows:,} rows, {factors} factors"
    return size, 1e3 * our_time, 1e3 * their_time, their_time / our_time, 5, difference


def kijima_row(model, assets, failures):
    """Ours includes the search for the global maximum and the intervals; surpyval's is the fit."""
    rng, q, shape = np.random.default_rng(assets), 0.4, 2.5
    gaps, age = np.empty((assets, failures)), np.zeros(assets)
    for index in range(failures):
        gaps[:, index] = gap = (age**shape + rng.exponential(size=assets)) ** (1 / shape) - age
        age = age + q * gap if model == "kijima_1" else q * (age + gap)
    time, asset = 100 * gaps.cumsum(axis=1).ravel(), np.repeat(np.arange(assets), failures)
    names, kinds = asset.astype(str).tolist(), ["failure"] * len(time)
    kijima = "i" if model == "kijima_1" else "ii"
    our_time, found = best_time(
        lambda: fit_repairs(observed_histories(names, time, kinds), model).ranking.best
    )
    their_time, peer = best_time(lambda: GeneralizedRenewal.fit(time, asset, kijima=kijima), 2)
    fleet = f"{model}, {assets:,} assets"
    return fleet, 1e3 * our_time, 1e3 * their_time, their_time / our_time, 3, abs(found.q - peer.q)


def lifetime_request(rows):
    time, failed = censored_lives(rows)
    pairs = zip(time.tolist(), failed.tolist(), strict=True)
    return fits.LifetimeFitRequest(observations=[{"time": t, "failed": f} for t, f in pairs])


def orders_request(rows):
    life = 400 * np.random.default_rng(rows).weibull(2.5, (rows // 20, 20))
    days = np.minimum(life, 450).cumsum(axis=1).astype(int) + datetime.date(2000, 1, 1).toordinal()
    orders = [
        {
            "asset_id": index // 20,
            "date": datetime.date.fromordinal(day),
            "type": "CM" if failed else "PM",
            "cost": 5000 if failed else 800,
            "asset_class": index // 20 % 25,
        }
        for index, (day, failed) in enumerate(zip(days.flat, (life < 450).flat, strict=True))
    ]
    return fits.WorkOrdersFitRequest(orders=orders, failure_codes=["CM"], preventive_codes=["PM"])


def growth_row(name, make_request, answer, rows):
    def seconds(request):
        return best_time(lambda: answer(request, Limits()), 1)[0]

    small, large = (seconds(make_request(size)) for size in (rows // 10, rows))
    return name, f"{rows:,}", small, large, large / small


def main():
    columns = ("Millwright (ms)", "surpyval (ms)", "Times faster", "Target")
    print_table(
        "A censored Weibull fit with intervals",
        ("Rows", *columns, "Relative difference in the shape and its interval"),
        [weibull_row(100, 10), weibull_row(10_000, 10), weibull_row(1_000_000, 4)],
    )
    print_table(
        "A censored Weibull regression",
        ("Records", *columns, "Difference in a log life ratio"),
        [regression_row(200, 2), regression_row(10_000, 5), regression_row(100_000, 5)],
    )
    print_table(
        "A Kijima fit to 10,000 events",
        ("Model and fleet", *columns, "Difference in q"),
        [
            kijima_row(model, assets, 10_000 // assets)
            for model in ("kijima_1", "kijima_2")
            for assets in (1000, 100)
        ],
    )
    print_table(
        "From a parsed request to its whole answer, with all five families",
        ("Fit", "Rows", "A tenth of the rows (s)", "All rows (s)", "Ratio"),
        [
            growth_row("lifetime", lifetime_request, fits.answer_lifetime_fit, 1_000_000),
            growth_row("work orders", orders_request, fits.answer_work_orders_fit, 500_000),
        ],
    )


if __name__ == "__main__":
    main()
