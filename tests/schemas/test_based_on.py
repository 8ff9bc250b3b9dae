"""What the passing of time does to an earlier job's request. No plan is searched for."""

import json
from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from app.engine.errors import InvalidInput
from app.schemas.fits import WorkOrdersFitRequest
from app.schemas.jobs import prepare, prepare_sequel
from app.schemas.limits import Limits
from app.schemas.schedule import ScheduleAsset, ScheduleRequest
from app.schemas.schedule.based_on import EarlierJob, job_after
from app.schemas.schedule.fleet import fleet_of
from app.schemas.schedule.submission import admitted_problem
from app.store.records import Mark

START, LIMITS = date(2027, 3, 1), Limits()
OWN = {"lifetime": {"family": "weibull", "shape": 3, "scale": 200}}
OWN |= {"preventive_cost": 100, "failure_cost": 900}
CODES = {"failure_codes": ["CM"], "preventive_codes": ["PM"]}


def day(number):
    return START + timedelta(number)


def order(number, code):
    return {"asset_id": "a", "date": day(number), "type": code, "cost": 100}


PAST = [order(-700, "PM"), order(-500, "CM"), order(-300, "PM"), order(-150, "CM")]


def job(asset=(), planned=(), marks=(), orders=None, **fields):
    """An ended job with one asset. A mark is its planned day, and the days moved to and done on."""
    body = {"start_date": START, "horizon_days": 300, "assets": [{"id": "a", **dict(asset)}]}
    if orders:
        body["history"] = CODES | {"orders": orders}
    else:
        body["assets"][0] |= OWN
        body["after_horizon"] = "continue"
    return ended(ScheduleRequest.model_validate(body | fields), planned, marks)


def ended(request, planned=(), marks=()):
    result = {"seed": 1, "plan": [{"asset_id": "a", "dates": list(map(day, planned))}]}
    marks = [Mark("a", *(None if n is None else day(n) for n in mark)) for mark in marks]
    stored = request.model_dump_json(exclude_unset=True), json.dumps(result, default=str)
    return EarlierJob("old", *map(str.encode, stored), marks)


class After:
    """The next request, and its asset as the engine gets it."""

    def __init__(self, earlier, days=30, asset=None, orders=None, **sent):
        sent |= {"based_on": "old", "start_date": day(days)}
        sent |= {"assets": [{"id": "a", **asset}]} if asset else {}
        sent |= {"history": {"orders": orders}} if orders else {}
        sequel = job_after(earlier, sent, LIMITS)
        stored = sequel.request.model_dump_json(exclude_unset=True)
        self.request, self.marks = ScheduleRequest.model_validate_json(stored), sequel.marks
        self.asset = admitted_problem(fleet_of(self.request, LIMITS), LIMITS).assets[0]
        self.ages = self.asset.age_days, self.asset.days_since_service
        self.codes = {notice.code for notice in sequel.notices}
        self.sequel = sequel


USED = {"usage_per_day": 10, "age_usage": 500}
FAILED = {"age_days": 10, "last_planned_service": day(-100)}


@pytest.mark.parametrize(
    ("old", "sent", "ages"),
    [
        ({}, None, (30, 30)),
        ({"age_days": 40.5}, None, (70.5, 70.5)),
        ({"last_maintained": day(-5), "age_days": 0}, None, (35, 35)),
        (USED, None, (80, 80)),
        (USED | {"age_days": 0}, None, (80, 80)),
        (USED, {"usage_per_day": 20}, (40, 40)),
        (USED, {"last_maintained": day(25)}, (5, 5)),
        (USED | {"last_maintained": day(-60)}, {"age_usage": 700}, (70, 90)),
        (USED | {"last_maintained": day(-60)}, {"last_maintained": day(-60)}, (80, 90)),
        ({"installed_on": day(10), "age_days": 0}, None, (20, 20)),
        ({"installed_on": day(40)}, None, (-10, -10)),
        ({"age_days": 40}, {"installed_on": day(20)}, (10, 10)),
        ({"age_days": 40}, {"last_planned_service": day(20)}, (10, 10)),
        ({"last_maintained": day(-5)}, {"age_days": 3}, (3, 3)),
        (FAILED, None, (40, 130)),
        (FAILED, {"last_maintained": day(27)}, (3, 130)),  # far from the planned day: a failure
        (FAILED, {"last_maintained": day(7)}, (23, 23)),
    ],
)
def test_ages_and_the_statutory_clock_move_on(old, sent, ages):
    assert After(job(old, [5]), asset=sent).ages == ages


@pytest.mark.parametrize("old", [{}, {"age_days": 0}, {"age_days": 0.5}, USED, FAILED])
def test_time_alone_confirms_no_service(old):
    for planned in (0, 1, 20):
        assert After(job(old, [planned]), 31).codes == {"services_not_confirmed"}


@pytest.mark.parametrize("old", [{}, {"age_days": 7.25}, USED, FAILED])
def test_two_steps_come_to_the_same_as_one(old):
    earlier = job(dict(old, remaining_life={"family": "gamma", "shape": 4, "scale": 30}))
    halfway = ended(After(earlier, 17).request)
    assert After(halfway, 45).request == After(earlier, 45).request


def test_an_earlier_start_needs_ages_that_reach_back():
    assert After(job({"age_days": 40}), -7).ages == (33, 33)
    assert After(job(), -7).ages == (0, 0)
    recent = {"last_maintained": day(-3)}
    with pytest.raises(InvalidInput) as refusal:
        After(job(recent), -7)
    assert refusal.value.path == ("start_date",)
    assert After(job(recent), -7, {"age_days": 90}).ages == (90, 90)
    assert After(job(recent, orders=PAST), -7).ages == (143, 293)


@pytest.mark.parametrize(
    ("new", "marks", "ages"),
    [
        ([], [], (80, 80)),
        ([order(10, "PM")], [], (20, 20)),
        ([order(10, "CM")], [], (20, 80)),
        ([], [(5, None, 8)], (22, 22)),
        ([order(9, "PM")], [(5, None, 8)], (21, 21)),
        ([order(20, "CM")], [(5, None, 8)], (10, 22)),
        ([order(40, "PM")], [], (80, 80)),
    ],
)
def test_the_latest_of_register_orders_and_marks_counts(new, marks, ages):
    earlier = job({"last_maintained": day(-50)}, [5], marks, PAST)
    after = After(earlier, orders=PAST + new)
    assert after.ages == ages
    assert len(after.request.history.orders) == len(PAST + new)
    assert ("services_not_confirmed" in after.codes) == (ages[1] == 80)
    # The same register is sent once more, a month later.
    again = After(ended(after.request), 35, {"last_maintained": day(-50)})
    assert again.ages == (ages[0] + 5, ages[1] + 5)


def test_a_register_goes_on_overriding_the_orders_that_it_came_with():
    assert After(job({"age_days": 400}, orders=PAST), orders=PAST).ages == (430, 430)


def test_ages_that_look_stale_are_named():
    assert After(job({"age_days": 40}), asset={"age_days": 40}).codes == {"ages_not_moved"}
    assert After(job({"age_days": 40}), asset={"age_days": 400}).codes == {"ages_went_back"}
    overtaken = After(job({"age_days": 40}, [5], [(5, None, 5)]), asset={"age_days": 70})
    assert (overtaken.ages, overtaken.codes) == ((25, 25), {"ages_overtaken"})


@pytest.mark.parametrize(
    ("life", "law"),
    [
        ({"family": "weibull", "shape": 3, "scale": 50}, stats.weibull_min(3, scale=50)),
        ({"family": "poisson", "mean": 33}, stats.poisson(33)),
    ],
)
def test_a_remaining_life_is_conditioned_on_having_lasted(life, law):
    drawn = law.rvs(200_000, random_state=1)
    left = drawn[drawn > 30] - 30
    found = After(job({"remaining_life": life})).asset.remaining_life
    times, shares = np.array([0, 2, 5, 20]), np.array([0, 0.3, 0.9])
    assert found.cdf(times) == pytest.approx([np.mean(left <= t) for t in times], abs=0.005)
    assert found.quantile(shares) == pytest.approx(np.quantile(left, shares), abs=0.2)
    assert (found.mean, found.variance) == pytest.approx((left.mean(), left.var()), rel=0.02)
    assert found.restricted_mean(5) == pytest.approx(np.minimum(left, 5).mean(), rel=0.01)


def test_a_remaining_life_ends_with_a_renewal_or_is_outlived():
    asset = {"age_days": 40, "remaining_life": {"family": "fixed", "value": 20}}
    assert After(job(asset, [5], [(5, None, 5)])).asset.remaining_life is None
    assert (
        After(job(asset, orders=PAST), orders=[*PAST, order(9, "CM")]).asset.remaining_life is None
    )
    assert After(job(asset), 15).asset.remaining_life.mean == pytest.approx(5)
    assert After(job(asset)).codes == {"remaining_life_outlived"}


def test_a_service_done_early_is_not_held_on_its_date():
    old = {"age_days": 100}
    marked = After(job(old | {"pinned_dates": [day(40)]}, [40, 140], [(40, None, 25)]))
    stated = After(job(old, [40, 140]), asset={"last_maintained": day(25)})
    for after in (marked, stated):
        assert (after.asset.previous_days, after.asset.pinned_days) == ((110,), ())
    assert (marked.codes, stated.codes) == (set(), {"services_done_early"})
    pinned = After(job(old | {"pinned_dates": [day(40)]}, [40]), asset={"last_maintained": day(25)})
    assert (pinned.asset.pinned_days, pinned.codes) == ((10,), {"pins_after_service"})


def test_work_done_on_the_first_day_is_past_for_a_new_month_but_not_for_a_copy():
    month = After(job({"age_days": 9}, [30], [(30, None, 30)]))
    assert (month.ages, month.asset.previous_days, month.asset.pinned_days) == ((0, 0), (), ())
    copy = After(job({"age_days": 9}, [0], [(0, None, 0)]), 0)
    assert (copy.ages, copy.asset.pinned_days) == ((9, 9), (0,))


def test_two_done_services_never_share_a_pin():
    marks = [(3, None, 6), (9, None, 7)]  # a Sunday and the Monday after
    after = After(job((), [3, 9], marks, working_weekdays=["mon", "tue"]), 0)
    assert [(mark.planned_date, mark.done_on) for mark in after.marks] == [
        (day(8), day(6)),
        (day(7), day(7)),
    ]


def test_a_moved_service_gives_way_to_an_older_pin():
    old = {"pinned_dates": [day(100)], "min_interval_days": 20}
    after = After(job(old, [50, 100], [(50, 90)]))
    assert (after.asset.pinned_days, after.codes) == ((70,), {"moves_not_kept"})


@pytest.mark.parametrize(
    ("age", "planned", "mark", "pins", "codes"),
    [
        (80, [40, 160], (40, 46), (), {"moves_not_kept"}),
        (80, [40, 160], (160, 161), (), {"moves_not_kept"}),
        (80, [35, 155], (35, 40), (40,), set()),
        (130, [0, 120], (0, 6), (), {"moves_not_kept"}),
        (80, [40, 160], (40, None, 42), (40,), set()),
        (80, [38, 158], (38, None, 50), (38,), set()),
    ],
)
def test_a_statutory_service_marked_late_is_not_planned_twice(age, planned, mark, pins, codes):
    after = After(job({"age_days": age, "max_interval_days": 120}, planned, [mark]), 0)
    assert (after.asset.pinned_days, after.codes) == (pins, codes)
    assert after.asset.previous_days == (*(pins or planned[:1]), planned[1])
    assert [each.planned_date for each in after.marks] == [day(n) for n in pins if mark[2:]]


def test_a_pinned_service_done_a_few_days_early_is_not_demanded_again():
    earlier = job({"pinned_dates": [day(32)]}, [32], orders=PAST)
    after = After(earlier, orders=[*PAST, order(28, "PM")])
    assert (after.asset.pinned_days, after.asset.previous_days) == ((), ())
    assert after.codes == {"services_done_early"}
    assert After(earlier, orders=[*PAST, order(28, "CM")]).asset.pinned_days == (2,)
    resent = After(earlier, asset={"pinned_dates": [day(32)]}, orders=[*PAST, order(28, "PM")])
    assert (resent.asset.pinned_days, resent.codes) == ((2,), {"pins_after_service"})


def test_pins_and_windows_that_have_passed():
    old = {"pinned_dates": [day(5), day(45), day(200)]}
    after = After(job(old, [5, 45, 200]), horizon_days=100)
    assert after.asset.pinned_days == (15,)
    assert after.codes == {"pins_missed", "pins_dropped", "services_not_confirmed"}
    assert After(job({"windows": [{"start": day(0), "end": day(9)}]})).codes == {"windows_passed"}


@pytest.mark.parametrize(
    ("orders", "new", "marks", "left"),
    [
        (None, None, [], 1000),
        (None, None, [(5, None, 6), (25, None, 25)], 800),
        (PAST, [*PAST, order(7, "PM"), order(12, "CM")], [(5, None, 6)], 900),
        (PAST, [*PAST, order(7, "PM"), order(24, "PM")], [(5, None, 6)], 800),
    ],
)
def test_done_services_are_taken_off_a_budget_once(orders, new, marks, left):
    budgets = [{"start": START, "end": day(end), "amount": 1000} for end in (20, 400)]
    after = After(job((), [5, 25], marks, orders, budgets=budgets), orders=new)
    for request in (after.request, After(ended(after.request), 60).request):
        assert [(each.end, each.amount) for each in request.budgets] == [(day(400), left)]


def test_replacing_the_orders_says_what_is_lost():
    earlier = job(history=CODES | {"orders": PAST, "records_from": day(-720), "as_of": day(-1)})
    after = After(earlier, orders=[*PAST[2:], order(10, "PM")])
    assert (after.request.history.records_from, after.request.history.as_of) == (None, None)
    assert after.codes == {"history_shortened"}


def test_trades_and_a_crew_take_each_others_place():
    crews = [{"id": name, "hours_per_day": 8} for name in "xy"]
    work = [{"crew": "x", "hours": 1}, {"crew": "y", "hours": 2}]
    several = After(job({"crew": "x", "work_hours": 3}, crews=crews), asset={"work": work})
    assert several.asset.trades == ((0, 1), (1, 2))
    one = After(ended(several.request), asset={"crew": "y", "work_hours": 4})
    assert one.asset.trades == ((1, 4),)


def test_a_renewal_that_was_a_failure_confirms_no_service():
    failure = {"last_maintained": day(7), "last_planned_service": day(-100)}
    for old in (FAILED, {"age_days": 100}):
        after = After(job(old, [5]), asset=failure)
        assert (after.ages, after.codes) == ((23, 130), {"services_not_confirmed"})
    unsure = After(job(FAILED, [5]), asset={"last_maintained": day(27)})
    assert unsure.codes == {"services_not_confirmed", "renewals_taken_as_failures"}
    assert not After(ended(unsure.request), 60, {"last_maintained": day(27)}).codes


def test_a_service_long_before_its_date_confirms_it_aloud():
    earlier = job({"age_days": 100}, [25])
    assert After(earlier, asset={"last_maintained": day(2)}).codes == {"services_done_early"}
    assert not After(earlier, asset={"last_maintained": day(22)}).codes


RULED = {"max_interval_days": 400, "crew": "x", "work_hours": 2, "retired_on": day(200)}
PLANT = {"crews": [{"id": "x", "hours_per_day": 8}], "max_jobs_per_day": 3, "frozen_days": 7}
PLANT |= {"closures": [{"start": day(50), "end": day(60)}], "after_horizon": "ignore"}
PLANT |= {"history": CODES | {"orders": PAST, "as_of": day(-1), "default_failure_cost": 900}}


def test_a_null_for_every_unset_field_loses_nothing():
    earlier = job(RULED, [40], **PLANT)
    sent = dict.fromkeys(ScheduleRequest.model_fields) | {"based_on": "old", "start_date": day(30)}
    sent["assets"] = [dict.fromkeys(ScheduleAsset.model_fields) | {"id": "a"}]
    sent["history"] = dict.fromkeys(WorkOrdersFitRequest.model_fields)
    sequel = job_after(earlier, sent, LIMITS)
    assert (sequel.request, sequel.notices) == (After(earlier).request, [])


def test_clear_removes_a_value_and_an_empty_list_is_remarked():
    earlier = job(RULED, [40], **PLANT)
    clear = ["max_jobs_per_day", "closures", "default_failure_cost", "previous_plan"]
    after = After(earlier, asset={"clear": ["max_interval_days"]}, clear=clear)
    request = after.request
    assert (request.max_jobs_per_day, request.closures, request.previous_plan) == (None, [], None)
    assert (request.history.default_failure_cost, after.asset.max_interval_days) == (None, None)
    assert (request.frozen_days, request.assets[0].crew, after.codes) == (7, "x", set())
    [notice] = After(earlier, closures=[], budgets=[], previous_plan=[]).sequel.notices
    assert notice.message.endswith(": closures, previous_plan.")


def test_a_copy_keeps_room_for_the_work_that_was_under_way():
    crews = [{"id": "x", "hours_per_day": 8}]
    long_job = {"duration_days": 5, "crew": "x", "work_hours": 40}
    month = After(job(long_job, [28, 200], [(28, None, 28)], crews=crews))
    copy = After(ended(month.request, [200]))
    for after in (month, copy):
        under_way = admitted_problem(fleet_of(after.request, LIMITS), LIMITS).under_way
        assert under_way["a"].open_days == 3
    later = ended(After(ended(copy.request, [200]), 60).request, [200])
    assert After(later, 90).request.previous_plan[0].dates == [day(200)]


def test_the_records_read_for_pinning_serve_for_the_checks():
    other = [each | {"asset_id": "b"} for each in PAST]
    request = {"start_date": START, "horizon_days": 300, "max_jobs_per_day": 1}
    request = ScheduleRequest(**request, history=CODES | {"orders": PAST + other})
    after = After(ended(request, [50], [(50, 60)]))
    assert after.sequel.fleet.request == fleet_of(after.request, LIMITS).request
    assert (
        prepare_sequel(after.sequel, LIMITS, [], None).request
        == prepare(after.request, LIMITS).request
    )
    # Nobody gave a register, so none can lack an asset that the next export brings.
    newcomer = [*PAST, *other, order(40, "PM") | {"asset_id": "c"}]
    following = After(ended(after.request, [60]), 41, orders=newcomer).request
    assert "assets_not_in_register" not in {
        each.code for each in fleet_of(following, LIMITS).notices
    }


def test_a_rolling_plan_that_ignores_its_end_is_told_once():
    first = {"start_date": START, "horizon_days": 30, "assets": [{"id": "a", **OWN}]}
    earlier = ended(ScheduleRequest(**first))
    assert (After(earlier).codes, After(earlier, 0).codes) == ({"horizon_end_ignored"}, set())
    chosen = After(earlier, after_horizon="ignore")
    assert not chosen.codes | After(ended(chosen.request), 60).codes


def test_every_service_that_was_not_confirmed_is_named():
    assets = [{"id": f"P-{number}", **OWN} for number in range(40)]
    request = {"start_date": START, "horizon_days": 60, "after_horizon": "continue"}
    result = {"seed": 1, "plan": [{"asset_id": a["id"], "dates": [day(9)]} for a in assets]}
    stored = (json.dumps(each, default=str) for each in (request | {"assets": assets}, result))
    earlier = EarlierJob("old", *map(str.encode, stored))
    [notice] = job_after(earlier, {"based_on": "old", "start_date": day(30)}, LIMITS).notices
    assert all(f"{asset['id']} ({day(9)})" in notice.message for asset in assets)
