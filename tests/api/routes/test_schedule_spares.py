from app.reports.schedule.tables import next_orders
from app.schemas.schedule.result import MonthlySpares
from tests.server import pointers

ROUTE = "/v1/schedule-evaluations"
DATES = ["2027-01-20", "2027-02-10", "2027-03-05", "2027-03-25", "2027-04-15"]


def evaluated(client, scale=1e5, **fields):
    asset = {"id": "a", "part_number": "kit", "preventive_cost": 1, "failure_cost": 9}
    asset["lifetime"] = {"family": "weibull", "shape": 2, "scale": scale}
    body = {"start_date": "2027-01-04", "horizon_days": 110, "assets": [asset], "simulations": 50}
    return client.post(ROUTE, json=body | {"plan": [{"asset_id": "a", "dates": DATES}]} | fields)


def orders(reply):
    names = ("order_quantity", "order_by", "days_late")
    return [tuple(map(month.get, names)) for month in reply.json()["spares"]]


def codes(reply):
    return {warning["code"] for warning in reply.json()["warnings"] if "spares" in warning["code"]}


def test_stock_and_orders_are_used_first_and_the_rest_is_ordered_in_time(client):
    assert orders(evaluated(client)) == [(count, None, None) for count in (1, 1, 2, 1)]
    store = {"part_number": "kit", "on_hand": 2, "on_order": 1, "lead_time_days": 30}
    reply = evaluated(client, spares=[store])
    assert orders(reply) == [(0, None, 0), (0, None, 0), (1, "2027-02-23", 0), (1, "2027-03-16", 0)]
    assert codes(reply) == set()


def test_what_cannot_come_in_time_is_named(client):
    store = {"part_number": "kit", "on_order": 1, "on_order_due": "2027-01-23"}
    reply = evaluated(client, spares=[store | {"lead_time_days": 70}, {"part_number": "other"}])
    assert orders(reply)[:3] == [(0, None, 3), (1, "2027-01-04", 33), (2, "2027-01-04", 10)]
    assert codes(reply) == {"spares_late", "unused_spares"}
    (first,) = next_orders(MonthlySpares(**month) for month in reply.json()["spares"])
    assert (first.order_quantity, first.days_late) == (3, 33)


def test_the_cover_for_failures_is_needed_when_the_month_begins(client):
    reply = evaluated(client, 25, spares=[{"part_number": "kit", "lead_time_days": 5}])
    assert orders(reply)[0][1:] == ("2027-01-04", 5)


def test_a_part_is_listed_once(client):
    reply = evaluated(client, spares=[{"part_number": "kit"}] * 2)
    assert pointers(reply) == ["/spares/1/part_number"]
