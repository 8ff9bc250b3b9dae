"""The whole fit of a plant's records, and what it warns of."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from app.engine.arrays import Bools, Floats
from app.engine.fits.estimates import counted
from app.engine.fits.records import counts
from app.engine.fits.records.advice import Advice, Plant, advise
from app.engine.fits.records.backtest import (
    USUAL_DRIFT,
    Backtest,
    cutoff_of,
    drift_factors,
    try_out,
)
from app.engine.fits.records.costs import ClassCosts, Cost
from app.engine.fits.records.forecast import AssetForecast, Forecasts, forecasts
from app.engine.fits.records.laws import HAS_WEAR, KEPT, MODEL_LAWS
from app.engine.fits.records.likelihood import LAW
from app.engine.fits.records.logs import Entry, Log, shown
from app.engine.fits.records.plant import Records, Unit
from app.engine.fits.records.processes import Processes, processes_of
from app.engine.fits.records.sampler import Posterior, sample_posterior
from app.engine.fits.records.summary import ClassModel, Effect, class_model, effects_of
from app.engine.notice import Notice, notice_about

_WORK = 4e6  # steps of the likelihood in all sweeps, for which the effort is cut
_FEWEST_SWEEPS, _MOST_SWEEPS = 140, 220
_FEW_FAILURES = 30
_BAD_ACTOR, _SURE = 1.5, 0.9  # times its class's rate, with this chance of being above it


@dataclass(frozen=True, eq=False)
class PooledAsset:
    unit: Unit
    forecast: AssetForecast
    relative_rate: float  # its failures over those of a like asset of its class


@dataclass(frozen=True, eq=False)
class PooledClass:
    """`cost_factors` has, for each draw, the true mean cost of a failure over the recorded one."""

    model: ClassModel
    advice: Advice
    assets: list[PooledAsset]
    cost_factors: Floats


@dataclass(frozen=True, eq=False)
class PooledFit:
    """`drift` has, for each draw, the plant's coming rate of failure over that in its records."""

    classes: dict[str, PooledClass]
    effects: list[Effect]
    backtest: Backtest | None
    drift: Floats
    notices: list[Notice]


def _effort(processes: Processes, share: float) -> tuple[int, int, int]:
    """Chains, sweeps and draws. They follow the size of the records, never the clock."""
    steps, watches = len(processes.steps.kind), len(processes.steps.unit)
    chains = 8 if steps < 1500 else 4 if steps < 25_000 else 2
    # At unknown ages very different models fit alike, and a chain needs longer to visit them all.
    undated = np.average(processes.undated, weights=processes.column("failures") + 1e-9) > 0.5
    most = _MOST_SWEEPS * (2 if undated else 1)
    sweeps = int(np.clip(_WORK / (chains * steps), _FEWEST_SWEEPS, most) * share)
    return chains, sweeps, 256 if watches < 1500 else 128 if watches < 12_000 else 64


def _fit(
    records: Records, day: int, allowed: Bools, share: float, tell: Callable[[float], None]
) -> tuple[Processes, Posterior, Forecasts]:
    # One seed for all, so that a job, an evaluation and a fit of the same records agree.
    processes, rng = processes_of(records), np.random.default_rng(0)
    posterior = sample_posterior(records, processes, allowed, _effort(processes, share), rng, tell)
    return processes, posterior, forecasts(records, processes, posterior, day, rng)


def fit_pooled(
    records: Records,
    day: int,
    repairs_renew: bool | None = None,
    confidence: float = 0.95,
    tell: Callable[[float], None] = lambda _: None,
) -> PooledFit:
    """Forecasts from `day`. `tell` hears the share that is done, and may raise to end the work."""
    models, abandoned = np.ones_like(HAS_WEAR), threading.Event()
    if repairs_renew is not None:
        models = ~HAS_WEAR | (KEPT[MODEL_LAWS] == (not repairs_renew))

    def heed(_: float) -> None:
        if abandoned.is_set():
            raise CancelledError

    def backtest() -> Backtest | None:
        if (cutoff := cutoff_of(records)) is None:
            return None
        earlier = _fit(records.before(cutoff), cutoff, models, 0.6, heed)[2]
        return try_out(records, cutoff, earlier.assets, confidence, np.random.default_rng(1))

    with ThreadPoolExecutor(1, "backtest") as beside:
        try:
            trial = beside.submit(backtest)
            processes, posterior, ahead = _fit(records, day, models, 1.0, lambda x: tell(0.9 * x))
            classes = dict(_classes(records, processes, posterior, ahead, day, tell))
            while wait([trial], 0.1).not_done:
                tell(1.0)
        finally:
            abandoned.set()
    tried, draws = trial.result(), len(posterior.parameters)
    drift = drift_factors(tried.drift if tried else USUAL_DRIFT, draws, np.random.default_rng(2))
    notices = list(_notices(records, processes, classes, tried, ahead.log_frailties))
    return PooledFit(classes, effects_of(posterior, confidence), tried, drift, notices)


def _classes(
    records: Records,
    processes: Processes,
    posterior: Posterior,
    ahead: Forecasts,
    day: int,
    tell: Callable[[float], None],
) -> Iterator[tuple[str, PooledClass]]:
    rates, rng = np.exp(ahead.log_frailties).mean(axis=0).tolist(), np.random.default_rng(3)
    unrenewed = KEPT[posterior.parameters[..., LAW].astype(np.int64)] > 0
    plant = Plant(len(records.classes) > 1, bool(unrenewed.mean(axis=0).max() > _SURE))
    assets = map(PooledAsset, records.units, ahead.assets, rates)
    for number, (name, units) in enumerate(records.classes.items()):
        tell(0.9 + 0.1 * number / len(records.classes))
        members = [next(assets) for _ in units]
        running = [a for a in members if (a.unit.log.entry.retired or np.inf) > day] or members
        pairs = [(asset.unit, asset.forecast) for asset in running]
        advice = advise(pairs, units, records.costs[name], plant)
        # Each draw comes from another asset, which gives the class as a whole.
        each = np.stack([asset.forecast.parameters for asset in running[: len(ahead.in_use)]])
        draws = np.arange(len(ahead.in_use))
        usual = AssetForecast(
            np.ascontiguousarray(each[draws % len(each), :, draws].swapaxes(0, 1))
        )
        own = [index for index, each in enumerate(processes.listed) if each.asset_class == name]
        model = class_model(
            usual,
            posterior.parameters[:, own],
            ahead.in_use[:, own],
            [processes.listed[index].mode for index in own],
            2 * advice.current if advice.current < np.inf else records.as_of - records.first,
        )
        spread = np.sqrt(np.log1p(records.costs[name]["failure_cost"].doubt))
        yield name, PooledClass(model, advice, members, drift_factors(spread, len(draws), rng))


def _notices(
    records: Records,
    processes: Processes,
    classes: dict[str, PooledClass],
    tried: Backtest | None,
    log_frailties: Floats,
) -> Iterator[Notice]:
    if records.failure_count < _FEW_FAILURES:
        yield Notice(
            "few_failures",
            f"The records hold only {counted(records.failure_count, 'failure')}, so the advice "
            "leans on what is usual for machines, and its ranges are wide.",
        )
    if tried is None:
        message = "The records are too short, or their failures too recent, to try the fit on."
        yield Notice("no_backtest", message)
    elif not tried.plant.low <= tried.plant.actual <= tried.plant.high:
        yield Notice(
            "backtest_missed",
            f"Fitted on the records before {shown(tried.cutoff)}, the model expected "
            f"{tried.plant.low:,} to {tried.plant.high:,} failures after it, and there were "
            f"{tried.plant.actual:,}. The plant or its bookkeeping may have changed, so the ranges "
            "were widened. If old orders no longer apply, set records_from.",
        )
    yield from notice_about(
        "repairs_do_not_renew",
        "Failures go on rising after repairs, so only a service is taken to renew these classes",
        [
            name
            for name, each in classes.items()
            if each.model.wear_probability > _SURE and each.model.renewal_probability < 1 - _SURE
        ],
    )
    undated = {
        p.asset_class for p, flag in zip(processes.listed, processes.undated, strict=True) if flag
    }
    yield from notice_about(
        "ages_unknown",
        "These classes seem to age, but no service or installed_on says how old their assets are. "
        "What a service gains is therefore uncertain, and the budget wide. Give installed_on for",
        [n for n, c in classes.items() if n in undated and c.model.failure_model != "renewal"],
    )
    worse = (log_frailties > 1e-3).mean(axis=0)
    assets = [asset for each in classes.values() for asset in each.assets]
    found = [
        a for a, p in zip(assets, worse, strict=True) if p > _SURE and a.relative_rate > _BAD_ACTOR
    ]
    yield from notice_about(
        "bad_actors",
        "These fail far more than their class. Their plans allow for it, but look for a cause",
        [asset.unit.log.entry.id for asset in sorted(found, key=lambda a: -a.relative_rate)],
    )


def load_kernels() -> None:
    """Compile them, or load them from the cache, by a fit of one failure."""
    none, one = np.zeros(0, dtype=np.int64), np.array([20])
    log = Log(Entry("a"), "a", one, one, ("",), none, none, np.zeros(0), ((1, 40),))
    costs: ClassCosts = {"preventive_cost": Cost(1.0), "failure_cost": Cost(1.0)}
    _fit(Records([log], {"a": costs}, 1, 40), 40, HAS_WEAR, 0.01, lambda _: None)
    counts.load_kernel()
