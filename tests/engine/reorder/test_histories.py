import numpy as np
import pytest
from scipy import stats

from app.engine.reorder.demand import learn_demand
from app.engine.reorder.occurrence import _Chain, _Records
from app.engine.reorder.solve import Part, solve_storeroom
from tests.engine.reorder import storerooms
from tests.engine.reorder.oracles import replay


@pytest.mark.parametrize("kind", [storerooms.lumpy, storerooms.dying])
def test_the_fill_rate_holds_in_later_periods(kind):
    rng = np.random.default_rng(0)
    demand, leads = kind(rng, (600, 60)), rng.integers(0, 3, 600)
    parts = [Part(str(i), demand[i, :48], leads[i], rng.lognormal()) for i in range(600)]
    store = solve_storeroom(parts, fill_rate=0.95)
    low, high = np.array([advice.outcome[:2] for advice in store.parts]).T
    issued, _ = replay(low, high, demand[:, 48:], leads)
    assert issued[:, 2:].sum() / demand[:, 50:].sum() == pytest.approx(0.95, abs=0.03)


def policies(histories):
    parts = [Part(str(i), history, 1, 1.0) for i, history in enumerate(histories)]
    store = solve_storeroom(parts, fill_rate=0.95)
    return np.array([a.outcome[:2] for a in store.parts]).T, {n.code for n in store.notices}


def test_one_freak_issue_does_not_swell_the_storeroom():
    histories = np.random.default_rng(0).poisson(1, (15, 24))
    (_, plain), codes = policies(histories)
    histories[0, 20] = 5000
    (_, high), more = policies(histories)
    assert (codes, more) == (set(), {"freak_issue"})
    assert high == pytest.approx(plain, abs=1)


def test_short_lumpy_histories_are_doubted():
    rng = np.random.default_rng(0)
    sizes = np.ceil(rng.lognormal(1.5, 1, (300, 1)) * rng.lognormal(0, 0.9, (300, 200)))
    demand = (sizes * (rng.random((300, 200)) < rng.beta(1, 5, (300, 1)))).astype(int)
    (low, high), codes = policies(demand[:, :12])
    issued, _ = replay(low, high, demand[:, 12:], np.ones(300, int))
    assert "sizes_uncertain" in codes
    assert issued.sum() / demand[:, 12:].sum() == pytest.approx(0.95, abs=0.03)


def test_a_long_history_gives_the_deciles_of_its_law():
    learned = learn_demand(np.random.default_rng(0).poisson(4, (20, 100)), [2] * 20, 12)
    assert np.mean([part.mean for part in learned]) == pytest.approx(4, rel=0.03)
    deciles = np.mean([part.deciles() for part in learned], axis=0)
    assert deciles == pytest.approx(stats.poisson(4).ppf(np.arange(1, 10) / 10), abs=0.7)


def test_each_kind_of_part_is_told_from_the_others():
    others = list(storerooms.dying(np.random.default_rng(0), (150, 40)))
    busy = [1, 2, 0, 1] * 5
    special = (
        [0] * 20 + busy,
        busy + [0] * 20,
        [0] * 40,
        [],
        [0, 4, 0, 0, 4] * 8,
        busy[:4],
        busy * 2,
    )
    histories = [*(np.array(each, dtype=np.int64) for each in special), *others]
    woken, dead, unused, new, in_sets, short, long = learn_demand(histories, [5] * 157, 12)[:7]
    assert 0 < dead.mean < woken.mean / 10
    assert 0 < unused.mean < new.mean / 3
    assert set(in_sets.deciles()) == {0, 4}

    def spread(learned):
        masses = learned.tables(0).through
        counts = np.arange(len(masses))
        return (counts**2 @ masses) / (counts @ masses) ** 2

    assert spread(short) > spread(long)


def test_the_gradient_is_that_of_the_likelihood():
    rng, chain = np.random.default_rng(0), _Chain(24)
    records = _Records([rng.random(length) < 0.3 for length in (9, 3, 12, 1)], chain.chance)
    start, moves = chain.laws(chain.usual)
    nudge = 1e-7 * rng.random(len(start) + moves.size)
    fit, gradient = records.score(start, moves)
    moved, _ = records.score(
        start + nudge[: len(start)], moves + nudge[len(start) :].reshape(moves.shape)
    )
    assert moved - fit == pytest.approx(gradient @ nudge, rel=1e-3)
