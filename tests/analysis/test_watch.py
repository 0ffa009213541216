import math
import threading
from functools import cache

import numpy as np
import pytest

from bctseg.inference.online import Detector
from bctseg.models.context_tree import live
from bctseg.models.context_tree.prior import tree_prior
from bctseg.settings import WatchOptions
from tests import naive
from tests.models.context_tree.samples import noisy_repeats, table
from tests.process import fasta, run, start, two_halves


def detector(symbols, depth, **options):
    return Detector(tree_prior(symbols, depth), WatchOptions(**options))


def sticky_then_restless(seed, length):
    """Both symbols are equally common throughout: only the dependence changes, and changes back."""
    switching = np.repeat([0.2, 0.8, 0.2], length)
    return (np.cumsum(np.random.default_rng(seed).random(3 * length) < switching) % 2).astype("u1")


def unbounded(values, symbols, depth, rate, threshold):
    """The recursion over every start, from the definition: (probability, alarm) at each symbol."""
    positions = naive.scored(values, depth)
    evidence = cache(lambda start, end: naive.evidence(positions[start:end], symbols, depth))
    weights, reported = {}, 0
    for now, (offset, _, _) in enumerate(positions):
        weights = {s: w * (1 - rate) for s, w in weights.items()} | {now: rate}
        weights = {
            s: w * math.exp(evidence(s, now + 1) - evidence(s, now)) for s, w in weights.items()
        }
        fresh = {s: w for s, w in weights.items() if s > reported}
        probability, alarm = sum(fresh.values()) / sum(weights.values()), None
        if probability >= threshold:
            weights, reported = fresh, now
        total = sum(weights.values())
        weights = {s: w / total for s, w in weights.items()}
        if probability >= threshold:
            middle = list(weights)[np.cumsum(list(weights.values())).searchsorted(0.5)]
            alarm = (positions[middle][0] + 1, offset + 1)
        yield offset, probability, alarm


@pytest.mark.parametrize(("depth", "seed"), [(0, 1), (2, 2), (5, 3)])
def test_with_room_for_every_start_it_is_the_exact_recursion(depth, seed):
    values = np.concatenate([noisy_repeats(seed, 45, gaps=0.03), np.repeat([2, 0], 25)]).astype(
        "u1"
    )
    expected = list(unbounded(values, 3, depth, 0.02, 0.9))
    assert any(alarm for _, _, alarm in expected)
    found = detector(3, depth, change_rate=0.02, threshold=0.9, starts=len(values))
    for offset, probability, alarm in expected:
        alarms = list(found.feed(values[found.read : offset + 1]))
        assert [each[:2] for each in alarms] == [alarm] * bool(alarm)
        assert found.probability == pytest.approx(probability, abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_few_starts_raise_the_alarms_that_all_would(seed):
    values = sticky_then_restless(seed, 400)
    bounded = np.array(list(detector(2, 3).feed(values)))
    exact = np.array(list(detector(2, 3, starts=len(values)).feed(values)))
    assert bounded.shape == exact.shape == (2, 3)
    # The starts that are kept lie about a tenth of their age apart.
    spacing = 1 + (exact[:, 1] - exact[:, 0]) / 10
    assert (np.abs(bounded - exact).max(axis=1) <= spacing).all()


def test_a_change_is_found_once_after_a_long_calm():
    values = sticky_then_restless(4, 30_000)
    alarms = list(detector(2, 3).feed(values))
    assert [alarm.position for alarm in alarms] == pytest.approx([30_001, 60_001], abs=25)
    assert all(alarm.detected_at - alarm.position < 100 for alarm in alarms)


def test_full_memory_forgets_the_rare_and_pieces_make_no_difference():
    random = np.random.default_rng(5)
    values = np.concatenate([random.integers(4, size=9000), np.resize([0, 1, 2, 3, 2], 500)])
    whole, pieced = detector(4, 12, memory=1), detector(4, 12, memory=1)
    alarms = list(whole.feed(values.astype("u1")))
    pieces = np.split(values.astype("u1"), np.sort(random.integers(len(values), size=50)))
    assert [alarm for piece in pieces for alarm in pieced.feed(piece)] == alarms
    assert whole.forgot_at and whole.probability == pieced.probability
    assert [alarm.position for alarm in alarms] == pytest.approx([9001], abs=10)


def test_forgetting_leaves_a_tree_with_no_node_lost_or_shared():
    trees = live.live_trees(tree_prior(3, 8), 8, 40_000)
    starts, predicted = np.zeros(8, np.int64), np.empty(8)
    trees.history[:3000] = np.random.default_rng(6).integers(3, size=3000)
    rounds = 0
    for offset in range(8, 3000):
        if trees.spare[0] < 8:
            live.forget_rare_contexts(trees, 100)
            rounds += 1
        live.learn(trees, offset, starts, predicted)
    reached = [0]
    for node in reached:
        reached += [child for child in trees.child[node] if child > 0]
    spare = trees.spare[1 : trees.spare[0] + 1].tolist()
    assert rounds > 5 and sorted(reached + spare) == list(range(len(trees.child)))


def test_a_row_comes_while_the_stream_is_still_open(request):
    with start("watch", "--alphabet", "ok,slow,fail", "-D", 2) as process:
        (deadline := threading.Timer(120, process.kill)).start()
        request.addfinalizer(deadline.cancel)
        assert process.stdout.readline() == "#record\tposition\tdetected_at\tprobability\n"
        process.stdin.write("ok\n" * 300 + "fail\nok\nslow\n" * 100)
        process.stdin.flush()
        assert process.stdout.readline().startswith(("stdin\t30", "stdin\t29"))
        process.stdin.close()
        assert process.stdout.read() == "" and process.wait() == 0


@pytest.mark.parametrize("depth", [0, 3, 10])
def test_an_outage_and_its_end_are_reported_though_memory_could_explain_them(depth):
    found = detector(3, depth)
    alarms = list(found.feed(np.repeat([0, 2, 0], 400).astype("u1")))
    assert [alarm.position for alarm in alarms] == [401, 801]
    assert found.departures == (2 if depth else 0)
    unruled = detector(3, depth, patience=0).feed(np.repeat([0, 2, 0], 400).astype("u1"))
    assert bool(list(unruled)) == (depth == 0)


def test_one_cycle_gives_way_to_another():
    values = np.concatenate([np.resize([0, 1], 500), np.resize([0, 0, 1, 1], 500)]).astype("u1")
    assert [alarm.position for alarm in detector(2, 10).feed(values)] == pytest.approx([501], abs=3)


@pytest.mark.parametrize("depth", [3, 10, 30])
def test_steady_streams_with_long_runs_or_rare_symbols_never_leave_home(depth):
    random = np.random.default_rng(depth)
    for _ in range(5):
        rare = random.random(2000) < 0.04
        for values in (rare, np.cumsum(rare) % 2):
            found = detector(2, depth)
            list(found.feed(values.astype("u1")))
            assert not found.departures


def test_records_are_watched_apart_from_a_pipe_as_from_a_file(tmp_path):
    text = fasta(a=two_halves(1), b=two_halves(2), c="N" * 50)
    (tmp_path / "two.fa").write_text(text)
    piped = run("watch", "--alphabet=dna", "-D2", input=text)
    assert run("watch", tmp_path / "two.fa", "-D2").stdout == piped.stdout
    rows = table(piped.stdout)
    assert [row["record"] for row in rows] == ["a", "b"]
    assert [int(row["position"]) for row in rows] == pytest.approx([201, 201], abs=8)
    assert "c: no 3 known symbols in a row" in piped.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "needs --alphabet"),
        (["--alphabet=01", "--threshold=1"], "--threshold must be"),
        (["--alphabet=01", "--column=2"], "--column needs a file"),
    ],
)
def test_bad_usage_is_named(options, message):
    assert message in run("watch", *options, input="0101", status=2).stderr
