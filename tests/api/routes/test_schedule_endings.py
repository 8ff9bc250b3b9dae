from tests.api.routes.test_schedule_evaluations import asset, request
from tests.server import finished


def crowded_line(**fields):
    """One stop cannot hold the whole group, which leaves a gap that no plan closes."""
    assets = [
        asset(i, crew="c", work_hours=2 + i % 3, group="g", age_days=5 * i, min_interval_days=5)
        for i in range(7)
    ]
    return request(
        *assets,
        horizon_days=200,
        crews=[{"id": "c", "hours_per_day": 8}],
        groups=[{"id": "g", "setup_cost": 4}],
        seed=1,
        population=2,
        **fields,
    )


def result_of(client, body):
    return finished(client, client.post("/v1/schedule-jobs", json=body)).json()


def test_a_search_without_a_time_limit_ends_when_it_stalls(client):
    one = result_of(client, crowded_line())
    assert one["stop_reason"] == "stalled"
    assert one["gap"] > 0

    beyond = one["convergence"][-1]["generation"] + 1
    timed = result_of(client, crowded_line(generations=beyond, time_limit_seconds=600))
    assert timed["stop_reason"] == "generations"
