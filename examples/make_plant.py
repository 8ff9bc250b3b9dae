"""Write the example files of a made-up bottling plant: python examples/make_plant.py [FOLDER].

Everything is drawn from the models below with a fixed seed, so the fits can be held against the
truth.
"""

import csv
import random
import sys
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

SEED = 7
FIRST_DAY, LAST_DAY = date(2019, 1, 1), date(2026, 12, 31)


@dataclass(frozen=True)
class AssetClass:
    name: str
    prefix: str
    assets: int
    shape: float
    scale: float  # days
    overhaul_days: int  # today's practice
    preventive_cost: float
    failure_cost: float
    part_number: str


CLASSES = (
    AssetClass("pump", "P", 16, 2.6, 420, 450, 600, 4800, "SEAL-KIT"),
    AssetClass("conveyor", "C", 12, 3.2, 650, 730, 900, 5200, "BELT"),
    AssetClass("compressor", "K", 8, 2.2, 520, 540, 1500, 12000, "VALVE-SET"),
)
DUTIES = {  # each has two assets
    "pump": (
        ("Boiler feed", "Boiler house"),
        ("Condensate", "Boiler house"),
        ("Raw water", "Water treatment"),
        ("Dosing", "Water treatment"),
        ("Syrup", "Syrup room"),
        ("Caustic", "Bottle washer"),
        ("Rinse", "Bottle washer"),
        ("Product", "Filling hall"),
    ),
    "conveyor": (
        ("Empties", "Bottle washer"),
        ("Infeed", "Filling hall"),
        ("Outfeed", "Filling hall"),
        ("Labeller", "Packing hall"),
        ("Crate", "Packing hall"),
        ("Pallet", "Warehouse"),
    ),
    "compressor": (
        ("Works air", "Utilities"),
        ("Instrument air", "Utilities"),
        ("Chiller", "Cold room"),
        ("Blower air", "Filling hall"),
    ),
}
LINER_SHAPE_RATE, LINER_SCALE = 0.1, 0.16  # millimetres of wear, with time in days
BEARING_SHAPE, BEARING_SCALE = 2.2, 9000  # hours
FILLER_SHAPE, FILLER_SCALE, FILLER_EFFECTIVENESS = 2.5, 3000, 0.6  # hours; Kijima I


def history(rng, kind):
    """One asset's breakdowns and overhauls, and its inspections, which renew nothing."""
    day = FIRST_DAY - timedelta(rng.randrange(kind.overhaul_days))
    while True:
        life = 1 + int(rng.weibullvariate(kind.scale, kind.shape))
        planned = kind.overhaul_days + rng.randint(-30, 30)
        day += timedelta(min(life, planned))
        if day > LAST_DAY:
            break
        failed = life <= planned
        cost = (kind.failure_cost if failed else kind.preventive_cost) * rng.gammavariate(25, 0.04)
        if day >= FIRST_DAY:
            yield day, "BREAKDOWN" if failed else "OVERHAUL", cost
    for year in range(FIRST_DAY.year, LAST_DAY.year + 1, 2):
        yield date(year, 3, 1) + timedelta(rng.randrange(60)), "INSPECTION", 80


def orders_and_assets(rng):
    orders, assets = [], []
    for kind in CLASSES:
        for number in range(1, kind.assets + 1):
            name, events = f"{kind.prefix}-{number:02}", list(history(rng, kind))
            orders += [
                {"asset_id": name, "date": day, "type": code, "cost": f"{cost:.2f}"}
                | {"asset_class": kind.name}
                for day, code, cost in events
            ]
            assets.append(
                {
                    "id": name,
                    "family": "weibull",
                    "shape": kind.shape,
                    "scale": kind.scale,
                    "preventive_cost": kind.preventive_cost,
                    "failure_cost": kind.failure_cost,
                    "last_maintained": max(d for d, code, _ in events if code != "INSPECTION"),
                    "part_number": kind.part_number,
                }
            )
    return sorted(orders, key=lambda order: order["date"]), assets


def register(_):
    """What a plant's register says where the orders give the rest."""
    for kind in CLASSES:
        for index in range(kind.assets):
            duty, place = DUTIES[kind.name][index // 2]
            yield {
                "id": f"{kind.prefix}-{index + 1:02}",
                "description": f"{duty} {kind.name} {'AB'[index % 2]}",
                "location": place,
            }


def wear(rng):
    """The liners of 24 chutes, fitted at different times and measured at uneven intervals."""
    for number in range(1, 25):
        day, level, age = 0, 0.0, rng.randint(150, 520)
        while day <= age:
            yield {"asset_id": f"L-{number:02}", "time": day, "level": f"{level:.3f}"}
            step = rng.randint(35, 70)
            day, level = day + step, level + rng.gammavariate(LINER_SHAPE_RATE * step, LINER_SCALE)


def lifetimes(rng):
    for _ in range(60):
        life, run = rng.weibullvariate(BEARING_SCALE, BEARING_SHAPE), rng.uniform(2000, 14000)
        yield {"time": round(min(life, run)), "failed": str(life <= run).lower()}


def repairs(rng):
    for number in range(1, 9):
        name, time, end = f"F-{number}", 0.0, rng.randrange(10000, 14000, 100)
        while True:
            age = (1 - FILLER_EFFECTIVENESS) * time
            hazard = (age / FILLER_SCALE) ** FILLER_SHAPE + rng.expovariate(1)
            time += FILLER_SCALE * hazard ** (1 / FILLER_SHAPE) - age
            if time > end:
                break
            yield {"asset_id": name, "time": round(time), "kind": "failure"}
        yield {"asset_id": name, "time": end, "kind": "end"}


def parts(rng):
    """Valves, each with its chance of needing a spare by the next delivery."""
    for number in range(1, 31):
        yield {"id": f"V-{number:02}", "probability": f"{rng.betavariate(1.2, 6):.3f}"}


def storeroom_and_issues(rng):
    """Three years of goods issues. Some parts go out in sets, and some fall out of use."""
    storeroom, issues = [], []
    for number in range(1, 61):
        name, price = f"SP-{number:03}", round(rng.lognormvariate(4, 1.3), 2)
        per_day, size = rng.lognormvariate(-4.9, 0.9), rng.choice((1, 1, 1, 2, 4))
        day, end = rng.expovariate(per_day), min(1095, rng.expovariate(1 / 8000))
        while day < end:
            when = LAST_DAY - timedelta(1095 - int(day))
            issues.append({"date": when, "part": name, "quantity": size * rng.choice((1, 1, 2))})
            day += rng.expovariate(per_day)
        minimum = rng.choice((1, 2, 2, 4))
        storeroom.append(
            {
                "part": name,
                "lead_time_days": rng.choice((7, 14, 28, 56)),
                "unit_cost": price,
                "on_hand": rng.randint(0, 2 * minimum),
                "minimum": minimum,
                "maximum": 2 * minimum,
            }
        )
    return {"storeroom": storeroom, "issues": sorted(issues, key=lambda issue: issue["date"])}


def main(folder):
    orders, assets = orders_and_assets(random.Random(SEED))
    tables = {"orders": orders, "assets": assets} | storeroom_and_issues(random.Random(SEED))
    for make in (register, wear, lifetimes, repairs, parts):
        tables[make.__name__] = list(make(random.Random(SEED)))
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, rows[0], lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
