"""The smallest changes after which rules that cannot hold do hold. Each is tried, not guessed."""

import math
import time
from collections.abc import Sequence

from app.engine.errors import Infeasible, NoPlanFound, Remedy
from app.engine.schedule.problem import Budget, Monitor, Problem
from app.engine.schedule.rules.easings import Easing, easings
from app.engine.schedule.search.feasibility.obligations import obliged, only
from app.engine.schedule.search.feasibility.settlement import can_hold
from app.engine.schedule.search.threads import Threads

MOST_REMEDIES = 5


def with_remedies(
    problem: Problem, refusal: Infeasible, seconds: float, monitor: Monitor
) -> Infeasible:
    """If no single change mends the whole plant, those that mend the assets at fault."""
    deadline, necessary = time.monotonic() + seconds, obliged(problem)
    named = set(refusal.asset_ids)
    faulty = [index for index in necessary if problem.assets[index].id in named]
    scopes = [(necessary, "Any one of these changes gives a plan")]
    if 0 < len(faulty) < len(necessary):
        scopes.append(
            (faulty, "Any one of these changes mends that, but other conflicts may remain")
        )
    for indices, lead in scopes:
        listed = list(easings(only(problem, indices), refusal.asset_ids, refusal.rules))
        if remedies := _remedies(listed, deadline, monitor):
            message = f"{refusal} {lead}: {'; '.join(each.message for each in remedies)}."
            return Infeasible(message, refusal.asset_ids, refusal.rules, remedies)
    return refusal


def _remedies(listed: Sequence[Easing], deadline: float, monitor: Monitor) -> tuple[Remedy, ...]:
    found: list[Remedy] = []
    for position, easing in enumerate(listed):
        left = deadline - time.monotonic()
        if left <= 0 or len(found) == MOST_REMEDIES:
            break
        if len(easing.ids) > 1 and any(each.rule == easing.rule for each in found):
            continue  # one of them is enough
        with Threads(Budget(left / min(len(listed) - position, 2)), monitor) as threads:
            steps = _fewest_steps(easing, threads)
        if steps is not None:
            change = round(steps * easing.step, 12)
            found.append(Remedy(easing.rule, easing.ids, change, easing.words(change)))
    return tuple(found)


def _fewest_steps(easing: Easing, threads: Threads) -> int | None:
    """The fewest that were shown to be enough when the time ran out, if it does."""

    def holds(steps: int) -> bool:
        try:
            return can_hold(easing.eased(steps * easing.step), threads)
        except NoPlanFound:
            return False

    too_few, enough = 0, math.ceil(easing.most / easing.step)
    if not holds(enough):
        smaller = range(1, enough if easing.can_overshoot else 0)
        return next((steps for steps in smaller if not threads.halted and holds(steps)), None)
    while enough - too_few > 1 and not threads.halted:
        # Small changes are the likeliest, so a wide range is halved by ratio.
        steps = (
            math.isqrt((too_few + 1) * enough) if enough > 4 * too_few else (too_few + enough) // 2
        )
        too_few, enough = (too_few, steps) if holds(steps) else (steps, enough)
    return enough
