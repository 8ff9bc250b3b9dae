"""Runs the engine for a request, and writes what it finds in the caller's terms."""

import math
import secrets
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from app.engine.errors import NoPlanFound
from app.engine.notice import Notice, notice_about
from app.engine.schedule import search
from app.engine.schedule.appraisal import Appraisal, Appraiser, CostedPlan, evaluate, share
from app.engine.schedule.changes import changes
from app.engine.schedule.concessions import concessions_of
from app.engine.schedule.load import budget_use, crew_days
from app.engine.schedule.options import DEFAULT_PATIENCE, Options, default_seconds
from app.engine.schedule.problem import Monitor, Problem
from app.engine.schedule.solve import solve
from app.schemas.base import warnings_of
from app.schemas.limits import ANY_SIZE, Limits
from app.schemas.schedule.fleet import fleet_of
from app.schemas.schedule.from_records import fit_of, learned, with_records
from app.schemas.schedule.mapping import plan_of, problem_of
from app.schemas.schedule.move_basis import pack_basis
from app.schemas.schedule.request import EvaluationRequest, ScheduleRequest
from app.schemas.schedule.result import EvaluationResult, RuleViolation, ScheduleResult
from app.schemas.schedule.services import services_of
from app.schemas.schedule.spares import spares_rows
from app.schemas.schedule.submission import admitted_problem, request_notices

_DRAWN_SEED_BITS = 31  # fits an ERP's integer field
_FITTING_SHARE = 0.6  # of the progress


def warm_up() -> None:
    """Compile the kernels, so that no job spends its time limit on that."""
    from app.engine.fits.records.pooled import load_kernels

    search.warm_up()
    load_kernels()


def run_schedule(
    request: ScheduleRequest,
    report: Monitor,
    limits: Limits | None = None,
    keep_basis: Callable[[bytes], None] | None = None,
) -> ScheduleResult:
    """Solve a request that `check_schedule` has passed. `limits` caps the defaults.

    `report(progress, best_cost)` returns True to stop, which gives the best plan so far. Raises
    `Infeasible` or `NoPlanFound`. `keep_basis` is given what move checks will need.
    """
    limits = limits or Limits()
    fleet = fleet_of(request, ANY_SIZE)
    fitting = _FITTING_SHARE if request.history else 0.0

    def tell(progress: float) -> None:
        if report(fitting * progress, None):
            raise NoPlanFound("The job was cancelled before it had a plan.")

    fit = fit_of(fleet, tell)
    problem = with_records(problem_of(fleet.request), fleet, fit)
    notices = [*(fit.notices if fit else ()), *request_notices(fleet, problem)]
    options = _options(fleet.request, limits)
    solution = solve(
        problem, options, lambda done, best: report(fitting + (1 - fitting) * done, best)
    )
    if keep_basis and (costing := solution.appraisal.costing):
        keep_basis(pack_basis(problem, solution.appraisal.costed.plan, costing))
    spares, of_spares = _spares(request, problem, solution.appraisal)
    notices += [*solution.appraisal.notices, *of_spares]
    stability = {
        "cost_of_stability": solution.cost_of_stability,
        "cost_of_stability_at_most": solution.cost_of_stability_at_most,
    }
    return ScheduleResult.model_validate(
        {
            **_appraised(problem, options, solution.appraisal),
            **learned(problem, fleet, fit),
            **_under_rules(request, problem, solution.appraisal.costed),
            **({} if request.previous_plan is None else stability),
            "method": request.method,
            "lower_bound": solution.lower_bound,
            "gap": solution.gap,
            "stop_reason": solution.ending,
            "solve_seconds": solution.seconds,
            "cost_without_rules": solution.cost_without_rules,
            "cost_of_rules": solution.cost_of_rules,
            "cheapest_plan": solution.cheapest and _summary(solution.cheapest, options),
            "convergence": [
                {
                    "generation": step.generation,
                    "seconds": step.seconds,
                    "best_cost": step.best,
                    "lower_bound": step.lower_bound,
                }
                for step in solution.convergence
            ],
            "warnings": warnings_of([*solution.notices, *notices]),
            "spares": spares,
        }
    )


def answer_schedule_evaluation(request: EvaluationRequest, limits: Limits) -> EvaluationResult:
    fleet = fleet_of(request, limits)
    plan = plan_of(request, admitted_problem(fleet, limits))
    fit, options = fit_of(fleet), _options(fleet.request, limits)
    problem = with_records(problem_of(fleet.request), fleet, fit)
    with fleet.tracing_faults():
        appraisal, verdict = evaluate(problem, plan, options)
    listed = {entry.asset_id for entry in request.plan}
    notices = [
        *notice_about(
            "assets_not_in_plan",
            "Missing from the plan, and taken as never served",
            [asset.id for asset in problem.assets if asset.id not in listed],
        ),
        *notice_about(
            "late_but_unavoidable",
            "Past max_interval_days, but served as soon as the rules allow",
            [problem.assets[index].id for index in verdict.excused],
        ),
        *(fit.notices if fit else ()),
        *request_notices(fleet, problem),
        *appraisal.notices,
    ]
    if (concessions := concessions_of(problem)) and isinstance(concessions.failure, NoPlanFound):
        message = (
            "Time ran out before the late and frozen work was fitted into the capacity. Some of "
            "the violations of max_interval_days and frozen_days may be unavoidable."
        )
        notices.append(Notice("concessions_unsettled", message))
    violations = [RuleViolation.of(problem, violation) for violation in verdict.violations]
    spares, of_spares = _spares(request, problem, appraisal)
    return EvaluationResult.model_validate(
        {
            **_appraised(problem, options, appraisal),
            **learned(problem, fleet, fit),
            **_under_rules(request, problem, appraisal.costed),
            "violations": violations,
            "warnings": warnings_of([*notices, *of_spares]),
            "spares": spares,
        }
    )


def rebuilt_basis(request: ScheduleRequest, dates: Mapping[str, Sequence[date]]) -> bytes:
    """What `run_schedule` keeps for a plan with these dates. It repeats the fit and the tables."""
    fleet = fleet_of(request, ANY_SIZE)
    problem = with_records(problem_of(fleet.request), fleet, fit_of(fleet))
    start = problem.start_date
    plan = tuple(tuple((day - start).days for day in dates.get(a.id, ())) for a in problem.assets)
    return pack_basis(problem, plan, Appraiser(problem, _options(fleet.request, Limits())).costing)


def _options(request: ScheduleRequest, limits: Limits) -> Options:
    counted = request.generations is not None or request.method == "classic_ga"
    seconds = default_seconds(len(request.assets) * request.horizon_days, counted)
    return Options(
        seed=secrets.randbits(_DRAWN_SEED_BITS) if request.seed is None else request.seed,
        seconds=request.time_limit_seconds or min(seconds, limits.max_solve_seconds),
        classic=request.method == "classic_ga",
        cautious=request.objective == "upper_limit",
        charge_wear=request.after_horizon == "continue",
        generations=request.generations,
        population=request.population,
        patience=None if request.time_limit_seconds else DEFAULT_PATIENCE,
        simulations=request.simulations,
        most_simulations=limits.max_simulations,
        confidence=request.confidence,
        service_level=request.service_level,
        target_gap=request.target_gap or 0.0,
    )


def _summary(costed: CostedPlan, options: Options) -> dict[str, Any]:
    cost, risk = costed.cost, costed.risk
    return {
        "expected_cost": cost.expected,
        "cost_breakdown": {
            "preventive": cost.preventive.sum(),
            "failure": cost.failure.sum(),
            "setup": cost.setup,
        },
        "service_count": sum(map(len, costed.plan)),
        "expected_failures": cost.failures.sum(),
        "risk": {
            "mean": risk.mean,
            "variance": risk.variance,
            "upper_limit": risk.upper_limit,
            "confidence": options.confidence,
            "simulations": risk.simulations,
            "histogram": [
                {"low": low, "high": high, "count": count, "probability": count / risk.simulations}
                for low, high, count in risk.histogram
            ],
        },
    }


def _appraised(problem: Problem, options: Options, appraisal: Appraisal) -> dict[str, Any]:
    """The fields that a job's result and an evaluation share."""
    costed, baseline = appraisal.costed, appraisal.baseline
    net, current = appraisal.saving, appraisal.current
    dates = [problem.start_date + timedelta(day) for day in range(problem.horizon_days)]
    saving = baseline.cost.expected - costed.cost.expected
    own_costs = (costed.cost.preventive + costed.cost.failure).tolist()
    services = services_of(problem, options, appraisal, dates)
    by_asset = zip(
        problem.assets, costed.plan, own_costs, costed.cost.failures, services, strict=True
    )
    return {
        **_summary(costed, options),
        "objective": "upper_limit" if options.cautious else "expected_cost",
        "objective_value": costed.upper_objective if options.cautious else costed.mean_objective,
        "wear_charge": costed.wear if options.charge_wear else None,
        "b10_baseline": {
            **_summary(baseline, options),
            "violation_count": appraisal.baseline_violations,
        },
        "saving": saving,
        "saving_fraction": share(saving, baseline.cost.expected),
        "net_saving": net
        and {
            "against": net.against,
            "expected": net.expected,
            "low": net.low,
            "high": net.high,
            "fraction": share(net.expected, net.whole),
        },
        "current_practice": current and {**_summary(current, options), "wear_charge": current.wear},
        "caution_charge": costed.cost.caution if any(a.doubt for a in problem.assets) else None,
        "seed": options.seed,
        "plan": [
            {
                "asset_id": asset.id,
                "dates": [dates[day] for day in days],
                "expected_cost": cost,
                "expected_failures": failures,
                "services": own_services,
            }
            for asset, days, cost, failures, own_services in by_asset
        ],
        "crew_load": _crew_load(problem, costed, dates),
    }


def _spares(
    request: ScheduleRequest, problem: Problem, appraisal: Appraisal
) -> tuple[list[dict[str, Any]] | None, list[Notice]]:
    start = problem.start_date
    services = (
        (asset.part_number, [start + timedelta(day) for day in days])
        for asset, days in zip(problem.assets, appraisal.costed.plan, strict=True)
        if asset.part_number and request.spares
    )
    rows, notices = spares_rows(appraisal.spares, services, request.spares, start)
    return rows or None, notices


def _under_rules(request: ScheduleRequest, problem: Problem, costed: CostedPlan) -> dict[str, Any]:
    def dated(day: int | None) -> date | None:
        return None if day is None else problem.start_date + timedelta(day)

    spent = zip(request.budgets, budget_use(problem, costed.plan), strict=True)
    fields: dict[str, Any] = {
        "budget_use": [{**budget.model_dump(), "spent": used} for budget, used in spent] or None
    }
    if request.previous_plan is not None:
        fields["change_charge"] = costed.cost.change
        fields["changes"] = [
            {"asset_id": name, "from_date": dated(was), "to_date": dated(now)}
            for name, was, now in changes(problem, costed.plan)
        ]
    return fields


def _crew_load(problem: Problem, costed: CostedPlan, dates: Sequence[date]) -> list[dict[str, Any]]:
    loads = zip(problem.crews, problem.crew_hours, crew_days(problem, costed.plan), strict=True)
    return [
        {
            "crew_id": crew.id,
            "hours_per_day": crew.hours_per_day,
            "available_hours": math.fsum(hours[problem.open_days]),
            "total_hours": sum(work.hours for work in days),
            "peak_hours": max((work.hours for work in days), default=0),
            "days": [
                {
                    "date": dates[work.day],
                    "hours": work.hours,
                    "jobs": work.jobs,
                    "available_hours": hours[work.day] if crew.varies else None,
                }
                for work in days
            ],
        }
        for crew, hours, days in loads
    ]
