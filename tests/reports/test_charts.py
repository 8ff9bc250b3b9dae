import re
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

from app.reports.charts import chart_of, draw
from app.reports.charts.cost_curve import CostCurve
from app.reports.charts.wear import _wear_quantile
from app.reports.drawing import new_figure
from app.reports.text import number
from app.schemas import fits
from app.schemas.limits import Limits
from app.schemas.replacement_ages import ReplacementAgeRequest, answer_replacement_age
from app.schemas.replacement_levels import ReplacementLevelRequest
from app.schemas.spare_stock import DegradationSpec, SpareStockRequest
from app.schemas.t_policy import ThresholdRequest
from tests.server import pointers

EXAMPLES = Path(__file__).parents[2] / "examples"
REQUESTS = {
    "replacement-levels": ReplacementLevelRequest,
    "t-policy-thresholds": ThresholdRequest,
    "replacement-ages": ReplacementAgeRequest,
    "spare-stock": SpareStockRequest,
    "fits/lifetime": fits.LifetimeFitRequest,
    "fits/repairs": fits.RepairsFitRequest,
    "fits/degradation": fits.DegradationFitRequest,
    "fits/work-orders": fits.WorkOrdersFitRequest,
}


def example(route, **changes):
    return REQUESTS[route].model_config["json_schema_extra"]["examples"][0] | changes


def weibull(shape, scale):
    return {"family": "weibull", "shape": shape, "scale": scale}


def words_of(reply):
    assert reply.status_code == 200, reply.text
    assert reply.headers["content-type"] == "image/svg+xml"
    root = ElementTree.fromstring(reply.content)
    words = " ".join(node.text for node in root.iter("{http://www.w3.org/2000/svg}text"))
    assert not re.search(r"\b(None|nan|inf)\b", words)
    return words


def chart(client, route, **changes):
    return words_of(client.post(f"/v1/{route}?format=svg", json=example(route, **changes)))


@pytest.mark.parametrize(
    ("route", "figures", "axes"),
    [
        ("replacement-levels", ["level", "compared_cost_rate"], ["Replacement level", "Cost per"]),
        ("t-policy-thresholds", ["threshold", "compared_cost_rate"], ["Threshold age", "Cost per"]),
        ("replacement-ages", ["age", "cost_rate", "compared_cost_rate"], ["Replacement age"]),
        ("spare-stock", ["stock", "expected_demand"], ["Spares needed", "Chance"]),
        ("fits/lifetime", ["mean", "b10"], ["Age (", "Still working", "Kaplan-Meier"]),
        ("fits/repairs", ["failures"], ["Time since new", "Failures per asset"]),
        ("fits/degradation", ["mean_rate"], ["Time since", "Wear since"]),
        ("fits/work-orders", [], ["Age (days)", "Still working", "The fit"]),
    ],
)
def test_a_chart_states_its_answer_and_labels_its_axes(client, route, figures, axes):
    answer, words = client.post(f"/v1/{route}", json=example(route)).json(), chart(client, route)
    for expected in (*(number(answer[name]) for name in figures), *axes):
        assert expected in words


def repairs(light_cost, thorough_cost):
    return [
        {"cost": light_cost, "effectiveness": 0.2},
        {"cost": thorough_cost, "effectiveness": 0.8},
    ]


@pytest.mark.parametrize(
    ("route", "changes", "expected"),
    [
        ("replacement-levels", {"preventive_cost": 1e5}, "Best: running to failure"),
        ("replacement-ages", {"lifetime": weibull(0.8, 900)}, "Best: running to failure"),
        ("replacement-ages", {"failure_cost": 1e12}, "(off the chart)"),
        (
            "replacement-ages",
            {"lifetime": weibull(3, 1e-6), "policy": "minimal_repair"},
            "Warning:",
        ),
        ("replacement-ages", {"horizon": 2000, "policy": "block"}, "Over a horizon of 2,000"),
        ("t-policy-thresholds", {"repairs": repairs(900, 800)}, "Best: only thorough repairs"),
        ("t-policy-thresholds", {"repairs": repairs(1, 1e6)}, "Best: only light repairs"),
        ("t-policy-thresholds", {"simulate_failures": 1}, "One simulated history"),
        ("t-policy-thresholds", {"simulate_failures": 5000}, "the first 60 failures"),
        (
            "fits/lifetime",
            {"observations": [{"time": t, "failed_by": t + 3} for t in (0, 2, 4, 5, 7, 9)]},
            "Turnbull",
        ),
    ],
)
def test_unusual_answers(client, route, changes, expected):
    assert expected in chart(client, route, **changes)


@pytest.mark.parametrize(
    ("chance", "count", "stock"), [(0, 1, "0"), (1, 3, "3"), (0.5, 4000, "2,052")]
)
def test_certain_and_wide_demand(client, chance, count, stock):
    body = {
        "service_level": 0.95,
        "parts": [{"id": n, "probability": chance} for n in range(count)],
    }
    assert (
        f"Stock: {stock} " in words_of(client.post("/v1/spare-stock?format=svg", json=body)) + " "
    )


def test_class_names_stay_text(client):
    names = ["$\\bad{$ <b>&\x07", "ポンプ"]
    orders = [
        order | {"asset_id": name + order["asset_id"], "asset_class": name}
        for name in names
        for order in example("fits/work-orders")["orders"]
    ]
    words = chart(client, "fits/work-orders", orders=orders)
    assert "$\\bad{$ <b>&␇: 5 failures" in words
    assert "ポンプ: 5 failures" in words


def test_one_of_several_classes_gets_the_plots_that_it_would_get_alone(client):
    request = example("fits/work-orders")
    own = [order | {"asset_class": "pump & co"} for order in request["orders"]]
    others = [order | {"asset_id": "fan", "asset_class": "fan"} for order in request["orders"]]

    def ask(orders, **more):
        query = {"format": "plots", **more}
        return client.post("/v1/fits/work-orders", params=query, json=request | {"orders": orders})

    chosen = ask(own + others, chart_class="pump & co").json()
    assert (len(chosen["classes"]), len(chosen["plots"])) == (2, 3)
    assert chosen["plots"] == ask(own).json()["plots"]
    assert pointers(ask(own, chart_class="fan")) == ["/chart_class"]


def test_an_upload_has_the_chart_too(client):
    files = {"file": (EXAMPLES / "wear.csv").read_bytes()}
    assert "Wear rises" in words_of(
        client.post("/v1/fits/degradation/upload?format=svg", files=files)
    )


def test_the_marks_lie_where_the_answer_says_and_differ_in_shape():
    axes = new_figure(5, 4).add_subplot()
    points = [(1, 1e9), (2, 5), (3, 4), (4, 6)]
    CostCurve("age", points, 3, 4, {"never": 7}, 4, 6).draw(axes, "Age")
    lines = {line.get_label().split(":")[0]: line for line in axes.lines}
    assert lines["Best"].get_xydata().tolist() == [[3, 4]]
    assert lines["Today"].get_xydata().tolist() == [[4, 6]]
    assert len({(line.get_marker(), line.get_linestyle()) for line in axes.lines}) == 4
    assert 7 < axes.get_ylim()[1] < 10


def test_the_wear_band_is_the_process_quantile():
    time = np.array([4.0, 90.0])
    gamma = DegradationSpec(process="gamma", shape_rate=0.3, scale=2)
    wiener = DegradationSpec(process="wiener", drift=0.5, volatility=3)
    assert stats.gamma.cdf(_wear_quantile(gamma, time, 0.9), 0.3 * time, scale=2) == pytest.approx(
        0.9
    )
    level = _wear_quantile(wiener, time, 0.1)
    assert stats.norm.cdf(level, 0.5 * time, 3 * time**0.5) == pytest.approx(0.1)


def test_threads_draw_the_same_charts_as_one_does():
    requests = [
        ReplacementAgeRequest(**example("replacement-ages", compare_age=a)) for a in (300, 700)
    ]
    answers = [answer_replacement_age(request) for request in requests]
    alone = list(map(draw, requests, answers))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(draw, requests * 2, answers * 2)) == alone * 2


@pytest.mark.parametrize("route", ["replacement-ages", "fits/lifetime"])
def test_one_call_gives_the_answer_and_its_plots(client, route):
    answer = client.post(f"/v1/{route}?format=plots", json=example(route)).json()
    plots = answer.pop("plots")
    assert answer == client.post(f"/v1/{route}", json=example(route)).json()
    assert len(plots) == (3 if "fits" in route else 1)
    assert all(ElementTree.fromstring(plot["svg"])[0].text == plot["title"] for plot in plots)


def life_plots(observations, **fields):
    """The axes of the probability, hazard and survival plots."""
    request = fits.LifetimeFitRequest(observations=observations, **fields)
    chart = chart_of(request, fits.answer_lifetime_fit(request, Limits()))
    panels = new_figure(5, 9).subplots(3)
    for plot, axes in zip(chart.plots, panels, strict=True):
        plot.draw(axes)
    return panels


def quantiles(law, count=40):
    return [{"time": time} for time in law.ppf((np.arange(count) + 0.5) / count)]


@pytest.mark.parametrize(
    ("family", "law", "slope"),
    [("weibull", stats.weibull_min(2.5, scale=80), 2.5), ("lognormal", stats.lognorm(0.5), 2)],
)
def test_a_familys_quantiles_lie_straight_on_its_paper(family, law, slope):
    points, fit = (
        line.get_xydata() for line in life_plots(quantiles(law), family=family)[0].lines[:2]
    )
    assert np.diff(points[:, 1]) / np.diff(np.log(points[:, 0])) == pytest.approx(slope)
    assert np.diff(fit[:, 1]) / np.diff(np.log(fit[:, 0])) == pytest.approx(slope, rel=0.03)


@pytest.mark.parametrize(
    "observations",
    [
        [*quantiles(stats.weibull_min(3)), {"time": 500, "failed": False}],
        [*quantiles(stats.weibull_min(3)), {"time": 500}],
        quantiles(stats.lognorm(2.5)),
        quantiles(stats.weibull_min(60)),
    ],
    ids=["long survivor", "late failure", "heavy tail", "very regular"],
)
def test_the_failures_are_not_squeezed_against_an_edge(observations):
    axes = life_plots(observations)[2]
    ages = np.quantile([row["time"] for row in observations], [0.1, 0.9])
    left, right = (axes.transData - axes.transAxes).transform(np.c_[ages, ages])[:, 0]
    assert 0 < left < left + 0.15 < right < 1


def test_one_long_record_does_not_squeeze_the_others(client):
    events = [*example("fits/repairs")["events"], {"asset_id": "z", "time": 50_000, "kind": "end"}]
    assert "go on to 50,000, off the chart" in chart(client, "fits/repairs", events=events)
    long = [{"asset_id": "z", "time": time, "level": 0.03 * time} for time in (0, 9000)]
    readings = example("fits/degradation")["readings"] + long
    assert "go on to 9,000, off the chart" in chart(client, "fits/degradation", readings=readings)


def test_long_tick_labels_do_not_collide():
    axes = new_figure(4.8, 3).add_subplot()
    CostCurve("age", [(1e6, 5), (1e7, 4), (2.9e7, 5)], 1e7, 4, {"never": 6}, None, None).draw(
        axes, ""
    )
    axes.figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in axes.get_xticklabels()]
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))
