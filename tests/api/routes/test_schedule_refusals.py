import pytest

from tests.api.routes.test_schedule_evaluations import asset, request
from tests.server import pointers

CREW = [{"id": "c", "hours_per_day": 8}]
WEEK = {"start": "2030-01-14", "end": "2030-01-20"}
WORK = [{"crew": "c", "hours": 20}]
PAIR = {"id": "pair", "asset_ids": ["a", "b"]}
PREVIOUS = [{"asset_id": "a", "dates": ["2030-01-15"]}]
PIN = "/assets/0/pinned_dates/0"


def pinned(name="a", *dates, **fields):
    return asset(name, pinned_dates=dates or ["2030-01-15"], **fields)


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        (request(assets=[]), "/assets"),
        (request(asset(1), asset("1")), "/assets/1/id"),
        (request(crews=CREW * 2), "/crews/1/id"),
        (request(asset(crew="x", work_hours=1), crews=CREW), "/assets/0/crew"),
        (request(asset(group="x")), "/assets/0/group"),
        (request(asset(crew="c"), crews=CREW), "/assets/0/work_hours"),
        (request(asset(crew="c", work_hours=8.5), crews=CREW), "/assets/0/work_hours"),
        (request(asset(min_interval_days=9, max_interval_days=8)), "/assets/0/min_interval_days"),
        (request(asset(age_days=1, last_maintained="2030-01-01")), "/assets/0/last_maintained"),
        (request(asset(last_maintained="2030-01-08")), "/assets/0/last_maintained"),
        (request(asset(lifetime={"family": "exponential", "mean": 1e-3})), "/assets/0/lifetime"),
        (
            request(asset(lifetime={"family": "uniform", "low": 1, "high": 9}, age_days=9)),
            "/assets/0/lifetime",
        ),
        (request(closures=[{"start": "2030-02-01", "end": "2030-01-01"}]), "/closures/0/end"),
        (request(working_weekdays=[]), "/working_weekdays"),
        (request(start_date="9999-12-01"), "/horizon_days"),
        (request(horizon_days=100_000), "/horizon_days"),
        (request(simulations=10**8), "/simulations"),
        (request(time_limit_seconds=1e9), "/time_limit_seconds"),
        (request(pinned("a", "2030-03-08")), PIN),
        (request(pinned(), closures=[WEEK]), PIN),
        (request(pinned(), working_weekdays=["mon"]), PIN),
        (request(pinned("a", "2030-02-01", windows=[WEEK])), PIN),
        (request(pinned(min_interval_days=9)), PIN),
        (request(pinned("a", "2030-01-16", "2030-01-15", min_interval_days=2)), PIN),
        (request(pinned(), pinned("b"), max_jobs_per_day=1), "/assets/1/pinned_dates/0"),
        (
            request(*(pinned(name, crew="c", work_hours=5) for name in "ab"), crews=CREW),
            "/assets/1/pinned_dates/0",
        ),
        (request(asset(crew="c", work_hours=1, work=WORK), crews=CREW), "/assets/0/work"),
        (request(asset(work=WORK)), "/assets/0/work/0/crew"),
        (request(asset(work=WORK * 2, duration_days=3), crews=CREW), "/assets/0/work/1/crew"),
        (request(asset(work=WORK, duration_days=2), crews=CREW), "/assets/0/work/0/hours"),
        (request(asset(duration_days=9, max_interval_days=8)), "/assets/0/duration_days"),
        (request(exclusions=[PAIR]), "/exclusions/0/asset_ids/1"),
        (request(exclusions=[PAIR, PAIR]), "/exclusions/1/id"),
        (request(previous_plan=PREVIOUS * 2), "/previous_plan/1/asset_id"),
        (request(pinned("a", "2030-01-13", duration_days=2), closures=[WEEK]), PIN),
        (request(pinned("a", "2030-03-07", duration_days=2)), PIN),
        (request(pinned("a", "2030-01-16", "2030-01-15", duration_days=2)), PIN),
        (request(pinned(), budgets=[{**WEEK, "amount": 0.5}]), PIN),
        (
            request(pinned(duration_days=2), pinned("b", "2030-01-16"), exclusions=[PAIR]),
            "/assets/1/pinned_dates/0",
        ),
        (
            request(
                pinned(work=WORK, duration_days=3),
                crews=[{**CREW[0], "working_weekdays": ["tue", "wed"]}],
            ),
            PIN,
        ),
    ],
)
def test_what_can_be_seen_at_once_is_refused(client, body, pointer):
    assert pointers(client.post("/v1/schedule-jobs", json=body)) == [pointer]


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        (request(working_weekdays=["mon"]), "/working_weekdays"),
        (request(closures=[WEEK]), "/closures"),
        (request(max_jobs_per_day=1), "/max_jobs_per_day"),
        (request(asset(crew="c", work_hours=1), crews=CREW), "/crews"),
        (request(asset(group="g"), groups=[{"id": "g", "setup_cost": 1}]), "/groups"),
        (request(objective="upper_limit"), "/objective"),
        (request(after_horizon="continue"), "/after_horizon"),
        (request(asset(min_interval_days=2)), "/assets/0/min_interval_days"),
        (request(asset(max_interval_days=20)), "/assets/0/max_interval_days"),
        (request(asset(windows=[WEEK])), "/assets/0/windows"),
        (request(pinned()), "/assets/0/pinned_dates"),
        (request(asset(duration_days=2)), "/assets/0/duration_days"),
        (request(asset(), asset("b"), exclusions=[PAIR]), "/exclusions"),
        (request(budgets=[{**WEEK, "amount": 9}]), "/budgets"),
        (request(previous_plan=PREVIOUS), "/previous_plan"),
        (request(*map(asset, range(30)), horizon_days=18_000, population=1000), "/method"),
    ],
)
def test_classic_ga_refuses_what_it_would_ignore(client, body, pointer):
    reply = client.post("/v1/schedule-jobs", json={**body, "method": "classic_ga"})
    assert pointers(reply) == [pointer]


def test_an_unknown_crew_is_answered_with_all_that_are_missing(client):
    assets = [asset(i, crew=crew, work_hours=1, group="g") for i, crew in enumerate("xcyx")]
    reply = client.post("/v1/schedule-jobs", json=request(*assets, crews=CREW))
    assert (reply.json()["missing_crews"], reply.json()["missing_groups"]) == (["x", "y"], ["g"])
