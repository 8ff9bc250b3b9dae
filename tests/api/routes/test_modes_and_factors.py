import numpy as np
import pytest

from tests.server import pointers

ROUTE = "/v1/fits/lifetime"


def rows(size=80):
    """Age, mode (empty for a survivor), site and load."""
    rng = np.random.default_rng(1)
    site, load = np.arange(size) % 2, rng.integers(20, 80, size)
    ends = np.array([300 * rng.weibull(0.7, size), 100 * rng.weibull(4, size)])
    ends = np.vstack([ends * np.exp(0.5 * site - 0.01 * (load - 50)), np.full(size, 150)])
    modes = np.array(["seal", "bearing", ""])[ends.argmin(axis=0)].tolist()
    sites = np.array(["quay", "<mill> $a$"])[site].tolist()
    return list(zip(ends.min(axis=0).round(2).clip(0.01), modes, sites, load.tolist(), strict=True))


def observations():
    return [
        {
            "time": age,
            "failed": bool(mode),
            "failure_mode": mode,
            "factors": [{"name": "site", "value": site}, {"name": "load", "value": load}],
        }
        for age, mode, site, load in rows()
    ]


def upload(client, codes=None, **form):
    lines = [f"{a},{(codes or {}).get(mode, mode)},{site},{load}" for a, mode, site, load in rows()]
    file = "\n".join(["hours,failure_mode,site,load", *lines])
    return client.post(f"{ROUTE}/upload", files={"file": ("lives.csv", file)}, data=form)


def test_the_fit_goes_into_a_decision_and_a_chart(client):
    body = {"observations": observations()}
    answer = client.post(ROUTE, json=body).json()
    assert [mode["id"] for mode in answer["modes"]] == ["bearing", "seal"]
    assert sum(mode["failures"] for mode in answer["modes"]) == answer["failures"]
    assert answer["lifetime"]["modes"] == [mode["lifetime"] for mode in answer["modes"]]
    quay, mill, load = answer["effects"]
    assert (quay["value"], quay["life_ratio"], "value" in load) == ("quay", 1, False)
    assert mill["low"] < np.exp(0.5) < mill["high"]
    assert float(answer["reference"][1]["value"]) == pytest.approx(np.mean([r[3] for r in rows()]))
    ages = {"lifetime": answer["lifetime"], "preventive_cost": 1, "failure_cost": 10}
    assert client.post("/v1/replacement-ages", json=ages).json()["decision"] == "replace_at_age"
    chart = client.post(f"{ROUTE}?format=svg", json=body).text
    assert "Only bearing" in chart
    assert "&lt;mill&gt; $a$" in chart


@pytest.mark.parametrize(
    ("codes", "form"),
    [
        ({}, {}),
        ({"": "Suspended"}, {}),
        ({"": "0", "bearing": "1", "seal": "2"}, {}),
        ({"": "S", "bearing": "B", "seal": "C"}, {"survivor_codes": "S"}),
    ],
)
def test_an_upload_gives_the_same_fit(client, codes, form):
    expected = client.post(ROUTE, json={"observations": observations(), "family": "weibull"}).json()
    named = {"failure_mode_column": "failure_mode", "factor_columns": "site,load"}
    answer = upload(client, codes, family="weibull", **named, **form).json()
    assert (answer["lifetime"], answer["effects"]) == (expected["lifetime"], expected["effects"])


def test_an_upload_asks_about_a_letter_and_uses_only_what_is_named(client):
    reply = upload(client, {"": "S"}, failure_mode_column="failure_mode")
    assert pointers(reply) == ["/failure_codes"]
    assert not {"modes", "effects"} & upload(client, failed_column="none").json().keys()


def test_gaps_in_the_rows_are_named(client):
    given = observations()
    next(row for row in given if row["failed"])["failure_mode"] = None
    answer = client.post(ROUTE, json={"observations": given}).json()
    assert (answer["modes"][-1]["id"], answer["modes"][-1]["failures"]) == ("uncoded", 1)
    assert "failures_without_mode" in {warning["code"] for warning in answer["warnings"]}
    given[7]["factors"].pop()
    assert pointers(client.post(ROUTE, json={"observations": given})) == ["/observations/7/factors"]
