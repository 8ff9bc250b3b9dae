"""Made-up plants whose truth is known, and what a plan really costs there.

Most kinds break an assumption of the fit on purpose. Nothing here shares code with the engine.
"""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
from scipy import stats

START, HORIZON = date(2031, 3, 3), 730
KINDS = {
    "families": "Gamma, lognormal and Weibull lives; the interval counts from a failure too",
    "imperfect": "A repair takes away only part of the age",
    "bathtub": "Each repair renews, and may itself fail early; mode codes are only labels",
    "cliff": "Steep wear just beyond today's interval, hidden behind chance failures",
    "lemons": "The lives of one class's assets differ widely, for no recorded reason",
    "metered": "Assets age by use, which differs and is on their orders",
    "untidy": "Half a year is missing, assets come and go, and call-outs repeat",
    "sparse": "Classes of one to three assets, with two years of records",
}
_AGES = np.append(0, np.geomspace(0.05, 60_000, 1500))
_STEP = 5


@dataclass
class Machine:
    """`hazard` is the cumulative one at `_AGES`. A repair keeps the share `kept` of the age."""

    hazard: np.ndarray
    preventive_cost: float
    failure_cost: float
    interval: float
    kept: float = 0.0
    chance: float = 0.0  # failures a day that have nothing to do with age
    repeats: float = 0.0
    pace: float = 1.0
    from_failures: bool = False
    age: float = 0.0
    due: float = np.inf

    def wait(self, age, rng):
        """The days until the next failure by age, from each of these ages."""
        level = np.interp(age, _AGES, self.hazard) + rng.exponential(size=np.shape(age))
        return (np.interp(level, self.hazard, _AGES, right=1e9) - age) / self.pace

    def failures(self, age):
        """The expected count by each day of the horizon, from a Markov chain over ages."""
        step, steps = _STEP * self.pace, HORIZON // _STEP
        ages = np.arange(int(age / step) + steps + 3)
        gathered = np.diff(np.interp(np.append(ages, len(ages)) * step, _AGES, self.hazard))
        chances, counts = -np.expm1(-gathered), [0.0]
        weights = np.maximum(1 - np.abs(ages - age / step), 0)
        after = self.kept * (ages + 0.5) + 0.5
        low, share = after.astype(int), after % 1
        for _ in range(steps):
            failed = weights * chances
            counts.append(weights @ (chances + self.kept * (gathered - chances)))
            weights = np.append(0, (weights - failed)[:-1])
            weights += np.bincount(low, failed * (1 - share), len(ages) + 2)[:-2]
            weights += np.bincount(low + 1, failed * share, len(ages) + 2)[:-2]
        days = np.arange(HORIZON + 1)
        worn = np.interp(days, days[::_STEP], np.cumsum(counts))
        return (worn + self.chance * days) * (1 + self.repeats)

    def simulate(self, days, futures, rng):
        """A plan's cost in each future."""
        counts = rng.poisson(self.chance * HORIZON, futures)
        for number, length in enumerate(np.diff([0, *days, HORIZON])):
            age, left = (
                np.full(futures, 0.0 if number else self.age),
                np.full(futures, length * 1.0),
            )
            while (left > 0).any():
                wait = self.wait(age, rng)
                left = left - wait
                counts += left > 0
                age = self.kept * np.minimum(age + wait * self.pace, _AGES[-1])
        counts += rng.binomial(counts, self.repeats)
        return counts * self.failure_cost + len(days) * self.preventive_cost

    def live(self, first, rng):
        """Its events from day `first` to day 0, as (day, failed). It is left as it is on day 0."""
        now, events = float(first), []
        self.age, self.due = 0.0, first + self.interval
        while True:
            worn = now + float(self.wait(self.age, rng))
            if min(worn, self.due) >= 0:
                break
            if worn < self.due:
                self.age, now = self.kept * (self.age + (worn - now) * self.pace), worn
            else:
                self.age, now = 0.0, self.due
            events.append((now, now == worn))
            if now == self.due or self.from_failures:
                self.due = np.floor(now + self.interval * rng.uniform(0.93, 1.07))
        self.age -= now * self.pace
        events += [(day, True) for day in rng.uniform(first, 0, rng.poisson(-first * self.chance))]
        again = [day for day, failed in events if failed and rng.random() < self.repeats]
        events += [(day + 1 + rng.exponential(4), True) for day in again]
        return sorted((int(np.floor(day)), failed) for day, failed in events if day < 0)


def _usual_machine(kind, rng):
    life, spread = np.exp(rng.uniform(np.log(150), np.log(1500))), rng.uniform(0.25, 0.65)
    laws = (
        stats.gamma(spread**-2, scale=life * spread**2),
        stats.lognorm(spread, scale=life),
        stats.weibull_min(1.1 / spread, scale=life),
    )
    with np.errstate(divide="ignore"):
        hazard = np.minimum(-laws[rng.integers(3)].logsf(_AGES), 700) + 1e-9 * _AGES
    service = round(np.exp(rng.uniform(5, 8)))
    interval = life * rng.uniform(0.2, 1.3) if rng.random() < 0.7 else np.inf
    machine = Machine(hazard, service, round(service * np.exp(rng.uniform(0.7, 3))), interval)
    if kind == "imperfect":
        return replace(machine, hazard=(_AGES / life) ** (1.1 / spread), kept=rng.uniform(0.3, 0.8))
    if kind == "bathtub":
        return replace(machine, hazard=hazard + np.sqrt(_AGES / life) * rng.uniform(0.1, 0.4))
    if kind == "cliff":
        hazard, interval = (_AGES / life) ** rng.uniform(5, 9), life * rng.uniform(0.35, 0.6)
        return replace(
            machine, hazard=hazard, interval=interval, chance=rng.uniform(0.1, 0.6) / life
        )
    repeats = 0.25 * (kind == "untidy")
    return replace(machine, repeats=repeats, from_failures=kind == "families")


def make_plant(kind, seed, classes=8, size=10, years=5):
    """A schedule job's request, and the machines that it plans, by id."""
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])
    classes, years = (5 * classes, 2) if kind == "sparse" else (classes, years)
    machines, orders, register, first = {}, [], [], -365 * years
    for number in range(classes):
        usual = _usual_machine(kind, rng)
        for unit in range(rng.integers(1, 4) if kind == "sparse" else size):
            name, born, gone = f"{number}.{unit}", first - rng.integers(300, 4000), 0
            pace = rng.lognormal(0, 0.45) if kind in ("lemons", "metered") else 1.0
            machine, entry = replace(usual, pace=pace), {"id": name, "asset_class": f"c{number}"}
            if kind == "untidy" and unit % 5 == 0:
                born = rng.integers(first, -30)
                entry["installed_on"] = _date(born)
            elif kind == "untidy" and unit % 5 == 1:
                gone = rng.integers(first + 200, -30)
                entry["retired_on"] = _date(gone)
            for day, failed in machine.live(born, rng):
                if first <= day < gone and not (kind == "untidy" and -900 <= day < -720):
                    cost = machine.failure_cost if failed else machine.preventive_cost
                    order = {"asset_id": name, "date": _date(day), "type": "F" if failed else "S"}
                    order |= {"cost": cost, "asset_class": entry["asset_class"]}
                    if kind == "metered":
                        order["meter"] = round(11 * pace * (day - born))
                    if kind == "bathtub" and failed:
                        order["failure_mode"] = str(rng.choice(["leak", "noise", "trip"]))
                    orders.append(order)
            costs = {name: getattr(machine, name) for name in ("preventive_cost", "failure_cost")}
            register.append(entry | costs)
            machines |= {} if gone else {name: machine}
    history = {"orders": orders, "failure_codes": ["F"], "preventive_codes": ["S"]}
    history |= {"records_from": _date(first), "as_of": _date(0)}
    request = {
        "start_date": _date(0),
        "horizon_days": HORIZON,
        "after_horizon": "ignore",
        "seed": 1,
    }
    return request | {"history": history, "assets": register}, machines


def _date(day):
    return str(START + timedelta(int(day)))


def judge(machines, result, futures=400):
    """What the result's plan, and today's practice, cost under the truth."""
    rng, ours, today, least, totals = np.random.default_rng(0), 0.0, 0.0, 0.0, 0.0
    for planned in result["plan"]:
        machine = machines[planned["asset_id"]]
        first, later = (machine.failure_cost * machine.failures(age) for age in (machine.age, 0))

        def cost(days, first=first, later=later, service=machine.preventive_cost):
            lengths = np.diff([0, *days, HORIZON]).astype(int)
            return first[lengths[0]] + later[lengths[1:]].sum() + service * len(days)

        best = first.copy()
        for day in range(1, HORIZON + 1):
            served = (best[:day] + later[day:0:-1]).min() + machine.preventive_cost
            best[day] = min(best[day], served)
        days = [(date.fromisoformat(day) - START).days for day in planned["dates"]]
        habit = (
            np.arange(machine.due, HORIZON, round(machine.interval))
            if machine.due < HORIZON
            else []
        )
        ours, today, least = ours + cost(days), today + cost(habit), least + best[-1]
        totals = totals + machine.simulate(days, futures, rng)
    trial = result.get("backtest")
    return {
        "regret": ours / least - 1,
        "today's regret": today / least - 1,
        "true over expected": ours / result["expected_cost"] - 1,
        "budget holds": float(np.mean(totals <= result["risk"]["upper_limit"])),
        "budget over true": result["risk"]["upper_limit"] / ours - 1,
        "backtest holds": bool(trial and trial["low"] <= trial["actual_failures"] <= trial["high"]),
    }
