"""Planted differences come first among the contrasts, with their true values."""

import numpy as np
import pytest

import bctseg
from bctseg.analysis.changes.estimates import estimates
from bctseg.analysis.changes.numbers import Observed, number_contrasts
from bctseg.models.base import Numbers
from bctseg.models.declaration import Setup


def chain(rng, rule, length, symbols):
    """`rule` gives the probabilities of the next symbol from the last two."""
    drawn = list(symbols[:2])
    for _ in range(length):
        drawn.append(symbols[np.searchsorted(np.cumsum(rule(*drawn[-2:])), rng.random())])
    return drawn[2:]


def only_change(data, run=bctseg.exact, **options):
    [change] = run(data, **options).records[0].changes
    return change


def test_one_transition_of_a_machine():
    states, rng = ["idle", "load", "run", "save"], np.random.default_rng(0)

    def rule(saving):
        return lambda _, last: (0.1, 0.1, 0.8 - saving, saving) if last == "load" else [0.25] * 4

    log = chain(rng, rule(0.7), 800, states) + chain(rng, rule(0.1), 800, states)
    change = only_change(log)
    found = {(*each.context, each.symbol): each for each in change.contrasts[:2]}
    assert found.keys() == {("load", "save"), ("load", "run")}
    saving = found["load", "save"]
    assert (saving.before, saving.after) == pytest.approx((0.7, 0.1), abs=0.08)
    assert saving.after_visits == log[change.position - 2 : -1].count("load")
    assert 0.95 < sum(each.share for each in found.values()) <= 1.0001


def test_a_change_that_keeps_the_composition_has_its_context_oldest_first():
    rng = np.random.default_rng(1)

    def rule(tilt):
        # Whatever gains after "ab" loses after "cb", so each symbol and pair keeps its frequency.
        signs = {("a", "b"): 1, ("c", "b"): -1}
        return lambda *past: 1 / 3 + signs.get(past, 0) * tilt * np.array([1, 0, -1])

    halves = ["".join(chain(rng, rule(tilt), 1200, "abc")) for tilt in (0.25, -0.25)]
    assert max(abs(halves[0].count(x) - halves[1].count(x)) for x in "abc") < 50
    contrasts = only_change("".join(halves)).contrasts
    rising = {("".join(c.context), c.symbol): c.after > c.before for c in contrasts[:4]}
    assert rising == {("ab", "a"): False, ("ab", "c"): True, ("cb", "a"): True, ("cb", "c"): False}


def test_a_change_of_composition_alone_needs_no_context():
    rng = np.random.default_rng(2)
    [contrast] = only_change((rng.random(800) < np.repeat([0.2, 0.6], 400)).astype(int)).contrasts
    assert (contrast.context, contrast.symbol, contrast.share) == ([], "1", 1)
    assert (contrast.before, contrast.after) == pytest.approx((0.2, 0.6), abs=0.06)


def test_segments_with_no_state_in_common_are_compared_by_composition():
    contrasts = only_change("ab" * 100 + "cd" * 100, changes=1).contrasts
    assert {(*each.context, each.symbol) for each in contrasts} == {(x,) for x in "abcd"}


def correlated(rng, size, correlation):
    values = rng.normal(size=size)
    for t in range(1, size):
        values[t] = correlation * values[t - 1] + np.sqrt(1 - correlation**2) * values[t]
    return values


def planted(quantity, rng, size=200):
    before, after = rng.normal(size=(2, size))
    later = {
        "level": after + 2,
        "spread": 3 * after,
        "slope": after + 0.05 * np.arange(size),
        "dependence": correlated(rng, size, 0.9),
    }
    return np.append(before, later[quantity])


TRUTH = {"level": (0, 2), "spread": (1, 3), "slope": (0, 0.05), "dependence": (0, 0.9)}


@pytest.mark.parametrize(
    ("model", "quantity"),
    [
        *(("auto", quantity) for quantity in ("level", "spread", "slope")),
        *(("gaussian", "spread"), ("autoregressive", "level"), ("trend", "slope")),
        *(("barry-hartigan", "level"), ("moving-sum", "level"), ("moving-sum", "dependence")),
    ],
)
def test_the_planted_quantity_comes_first(model, quantity):
    changes = (
        bctseg.exact(planted(quantity, np.random.default_rng(4)), model=model).records[0].changes
    )
    first = min(changes, key=lambda change: abs(change.position - 201)).contrasts[0]
    assert first.quantity == quantity and first.share > 0.7
    # Twice the 95% interval is four standard errors.
    assert abs(first.before - TRUTH[quantity][0]) < first.before_upper - first.before_lower
    assert abs(first.after - TRUTH[quantity][1]) < first.after_upper - first.after_lower


def test_counts_and_a_stretch_of_zeros():
    counts = np.append(np.zeros(80), np.random.default_rng(5).poisson(6, 80))
    level, spread = only_change(counts, model="counts").contrasts
    assert (level.quantity, spread.quantity, spread.before) == ("level", "spread", 0)
    assert level.before < 0.1 and level.after_lower < counts[80:].mean() < level.after_upper


def test_neither_units_nor_an_outlier_alter_what_differs():
    values = planted("level", np.random.default_rng(6))
    [plain] = only_change(values).contrasts
    values[50] = 300
    [moved] = only_change(1e9 - 0.01 * values).contrasts
    assert moved.quantity == "level"
    assert (1e9 - moved.after) * 100 == pytest.approx(plain.after, abs=0.1)


def test_several_variables_name_the_one_that_changed():
    rng = np.random.default_rng(7)
    table = {"steady": rng.normal(size=400), "moving": planted("spread", rng)}
    table["steady"][::7] = np.nan
    with pytest.warns(bctseg.BctsegWarning, match="missing"):
        first = only_change(table, column=list(table), model="gaussian").contrasts[0]
    assert (first.variable, first.quantity) == ("moving", "spread")


def test_a_variable_with_no_value_on_one_side_is_not_compared_there():
    data = Numbers(np.repeat([0.0, 5.0], 20) + np.tile([-1, 1], 20), np.arange(40))
    found = number_contrasts({"x": Observed(data, Setup(None), np.array([0, 20, 40]))})
    assert [[(each.before, each.after) for each in own] for own in found] == [[], [(0, 5)], []]


@pytest.mark.parametrize("numeric", [False, True])
def test_classes_have_contrasts_and_no_bayes_factor(numeric):
    rng, means = np.random.default_rng(8), np.repeat([0.1, 0.9, 0.1], 100)
    data = rng.normal(means, 0.1) if numeric else (rng.random(300) < means).astype(int)
    options = {"model": "gaussian"} if numeric else {"depth": 1}
    changes = bctseg.fit(data, classes=2, **options).records[0].changes
    assert [change.log_bayes_factor for change in changes] == [None, None]
    afters = [change.contrasts[0].after for change in changes]
    assert afters == pytest.approx([0.9, 0.1], abs=0.08)


@pytest.mark.parametrize("correlation", [0.0, 0.6])
def test_intervals_cover_the_truth_and_no_difference_is_seldom_clear(correlation):
    segments, size = 600, 150
    values = correlated(np.random.default_rng(9), segments * size, correlation)
    data = Numbers(values, np.arange(len(values)))
    found = estimates(data, Setup(None), np.arange(size, len(values), size))
    for quantity, truth in {"level": 0, "spread": 1, "dependence": correlation}.items():
        _, lower, upper, z = found[quantity]
        assert 0.92 < np.mean((lower[0] < truth) & (truth < upper[0])) < 0.98, quantity
        assert 0.02 < np.mean(np.abs(z) > 1.96) < 0.08, quantity


def test_spread_and_dependence_are_those_of_each_segment_alone():
    values = np.random.default_rng(10).normal(np.repeat([0, 50, 7], [30, 2, 45]))
    found = estimates(Numbers(values, np.arange(77)), Setup(None), np.array([30, 32]))
    for part, place in ((values[:30], (0, 0)), (values[32:], (1, 1))):
        rest = part - part.mean()
        r = rest[1:] @ rest[:-1] / (rest @ rest)
        assert found["level"].values[place] == pytest.approx(part.mean())
        assert found["spread"].values[place] == pytest.approx(part.std(ddof=1))
        assert found["dependence"].values[place] == pytest.approx(r + (1 + 3 * r) / len(part))
    assert np.isnan([found[name].values[1, 0] for name in ("spread", "dependence")]).all()


@pytest.mark.parametrize("model", ["gaussian", "autoregressive"])
@pytest.mark.parametrize(("length", "depth"), [(6, 0.0), (40, 0.1)])
def test_a_deletion_is_a_change_of_level_although_its_noise_goes_too(model, length, depth):
    means = np.repeat([30, depth, 30], [300, length, 300])
    values = np.random.default_rng(11).gamma(50, means / 50)
    changes = bctseg.exact(values, model=model).records[0].changes
    assert [change.position for change in changes] == [301, 301 + length]
    for change in changes:
        assert [each.quantity for each in change.contrasts[:2]] == ["level", "spread"]
