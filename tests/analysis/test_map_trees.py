import json
import math
import shlex
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from bctseg.analysis.segmentation import segment_records
from bctseg.analysis.trees import inherit_options, tree_records
from bctseg.errors import BctsegWarning, DataError, UsageError
from bctseg.inference.prior import Prior
from bctseg.models.context_tree.contexts import Contexts
from bctseg.models.context_tree.index import scored_offsets
from bctseg.models.context_tree.prior import tree_prior
from bctseg.readers import as_records
from bctseg.results.tree_text import tree_lines
from bctseg.results.types import Change, Leaf, RecordResult, Result, Segment, SegmentClass
from bctseg.runtime import Reporter, Runtime
from bctseg.settings import ReadOptions, Settings
from tests import naive
from tests.models.context_tree.samples import noisy_repeats, record_of, table
from tests.process import ROOT, fasta, run, two_halves

DEPTH = 3


def trees(records, circular=False, **options):
    settings = Settings(depth=DEPTH, circular=circular)
    return list(tree_records(records, settings, Runtime(), **options))


def saved(record, changes, classes=None, circular=False):
    starts = sorted({record.start, *changes})
    ends = [start - 1 for start in starts[1:]] + [record.end]
    descriptions = [{"class": number} for number in classes] if classes else [{}] * len(starts)
    return RecordResult(
        record.id,
        record.start,
        len(record),
        len(naive.scored(record.values, DEPTH, circular)),
        list(record.alphabet),
        list(map(Segment, starts, ends, descriptions)),
        [Change(position, position, position, 1.0) for position in changes],
        classes=classes and [SegmentClass(number, 0.5, 1) for number in sorted(set(classes))],
    )


def result_of(*records, **parameters):
    return Result("fit", {"depth": DEPTH} | parameters, list(records))


def scored_in(record, *spans, circular=False):
    positions = naive.scored(record.values, DEPTH, circular)
    return [p for p in positions if any(a <= p[0] + record.start <= b for a, b in spans)]


def assert_describes(part, positions):
    assert part.description["log_evidence"] == pytest.approx(naive.evidence(positions, 3, DEPTH))
    assert sum(sum(leaf.counts) for leaf in part.trees[0].contexts) == len(positions)


def test_a_position_starts_its_segment_and_contexts_reach_back():
    record = record_of(noisy_repeats(1, 200, gaps=0.02), start=1001)
    (found,) = trees([record], at=[1150, 1060, 1060])
    assert [(s.start, s.end) for s in found.segments] == [(1001, 1059), (1060, 1149), (1150, 1200)]
    for segment in found.segments:
        assert_describes(segment, scored_in(record, (segment.start, segment.end)))


@pytest.mark.parametrize("changes", [[40, 100], [1, 100], [1, 40, 100], []])
def test_the_ends_of_a_circle_are_one_segment_unless_it_is_cut_there(changes):
    record = record_of(noisy_repeats(2, 150))
    fit = result_of(saved(record, changes, circular=True), circular=True)
    (direct,) = trees([record], True, at=changes)
    again = result_of(direct, circular=True)
    for (found,) in (
        [direct],
        trees([record], True, result=fit),
        trees([record], True, result=again),
    ):
        first, last = found.segments[0], found.segments[-1]
        spans = [(1, first.end)] + [(last.start, 150)] * (1 not in changes)
        assert_describes(first, scored_in(record, *spans, circular=True))
        assert (first.trees == last.trees) == (1 not in changes)


def test_a_circle_has_the_trees_that_exact_described():
    text = two_halves(3, 80)
    (record,) = as_records(text[20:] + text[:20], ReadOptions(alphabet="dna"), Reporter())
    settings = Settings(depth=DEPTH, circular=True, changes=2)
    (fit,) = segment_records([record], settings, "exact", Runtime())
    (found,) = tree_records([record], settings, Runtime(), result=result_of(fit, circular=True))
    assert len(found.segments) == 3
    evidence = sum(segment.description["log_evidence"] for segment in found.segments[1:])
    places = Prior(80, circular=True).log_places(np.array([c.position - 1 for c in fit.changes]))
    assert evidence + places == pytest.approx(fit.map_log_joint)


def test_a_circle_may_be_shorter_than_the_depth():
    record = record_of(np.array([0, 1], np.uint8))
    (found,) = trees([record], True)
    assert_describes(found.segments[0], scored_in(record, (1, 2), circular=True))


@pytest.mark.parametrize("shared", [False, True])
def test_a_class_pools_its_segments(shared):
    x, y = record_of(noisy_repeats(3, 150)), record_of(noisy_repeats(4, 90), "y")
    fit = result_of(saved(x, [50, 100], [1, 2, 1]), saved(y, [30], [2, 1]), share_classes=shared)
    found, _ = trees([x, y], result=fit)
    assert [segment.description["class"] for segment in found.segments] == [1, 2, 1]
    elsewhere = scored_in(y, (30, 90)) * shared
    assert_describes(found.classes[0], scored_in(x, (1, 49), (100, 150)) + elsewhere)


def test_a_result_of_a_region_finds_it_in_the_whole_record():
    whole = record_of(noisy_repeats(5, 200))
    region = record_of(whole.values[50:150], start=51)
    other = replace(whole, id="other")
    (found,) = trees([other, whole], result=result_of(saved(region, [100])))
    assert_describes(found.segments[0], scored_in(region, (51, 99)))
    (part,) = trees([region], result=result_of(saved(whole, [20, 100])), regions=True)
    assert part.segments == found.segments


@pytest.mark.parametrize(
    ("values", "name", "message"),
    [
        (noisy_repeats(6, 90), "x", "ends at 90"),
        (noisy_repeats(6, 100), "y", "that the input lacks"),
        (noisy_repeats(6, 100, gaps=0.1), "x", "scored positions"),
    ],
)
def test_a_result_of_other_data_is_refused(values, name, message):
    fit = result_of(saved(record_of(noisy_repeats(6, 100)), [50]))
    with pytest.raises(DataError, match=message):
        trees([record_of(values, name)], result=fit)


@pytest.mark.parametrize(
    "options",
    [{"top": 0}, {"top": 1.5}, {"at": 5}, {"at": "5"}, {"at": [5], "result": result_of()}],
)
def test_bad_arguments_are_refused_before_reading(options):
    with pytest.raises(UsageError):
        tree_records(None, Settings(), Runtime(), **options)


def test_given_options_override_those_of_the_result():
    fit = result_of(beta=0.7, alphabet="gc", column="v", circular=True)
    assert inherit_options(fit, Settings(depth=0), ReadOptions(column="w")) == (
        Settings(depth=0, beta=0.7, circular=True),
        ReadOptions(alphabet="gc", column="w"),
    )


def test_a_segment_without_data_says_so():
    with pytest.warns(BctsegWarning, match="x:1-3 has no scored position"):
        (found,) = trees([record_of(noisy_repeats(7, 50))], at=[4])
    assert found.segments[0].trees[0].posterior == pytest.approx(0.75)


def test_odds_stay_finite():
    (found,) = trees([record_of(np.resize(np.arange(3, dtype=np.uint8), 5000))], top=1000)
    assert all(1 <= tree.odds < math.inf for tree in found.segments[0].trees)


@pytest.mark.parametrize("seed", range(4))
def test_counts_and_the_greatest_likelihood_of_all_contexts(seed):
    values = noisy_repeats(seed, 120, gaps=0.02)
    positions = naive.scored(values, 5)
    pairs = Counter((c[:d], symbol) for _, c, symbol in positions for d in range(6))
    expected = [(c, [pairs[c, s] for s in range(3)]) for c in sorted({c for c, _ in pairs})]
    contexts = Contexts(values, scored_offsets(values, 5), tree_prior(3, 5))
    ((names, counts),) = contexts.seen()
    assert list(zip(names, counts.tolist(), strict=True)) == expected
    likelihood = sum(math.log(pairs[c, s] / sum(dict(expected)[c])) for _, c, s in positions)
    assert contexts.max_log_likelihood == pytest.approx(likelihood)


def test_a_tree_is_drawn_as_deep_as_fits():
    leaves = [Leaf(name, [3, 1], [0.7, 0.3]) for name in ("no", "yes,no", "yes,yes")]
    assert tree_lines(leaves, ["no", "yes"], 9) == [
        "context             seen     no    yes",
        "(root)",
        "├─ no                  4  0.700  0.300",
        "└─ yes",
        "   ├─ yes,no           4  0.700  0.300",
        "   └─ yes,yes          4  0.700  0.300",
    ]
    assert tree_lines(leaves, ["no", "yes"], 4, False)[-1] == "`- yes           8  (2 leaves)"


def test_lambda_has_the_trees_of_the_paper():
    done = run("map-trees", ROOT / "data/lambda.fa", "--at", "22607,27832,38340,46731")
    rows = table(done.stdout)
    assert [int(row["depth"]) for row in rows] == [5, 1, 2, 3, 0]
    posteriors = [0.394953526, 0.984643848, 0.996072679, 0.919240652, 0.999988768]
    assert [float(row["posterior"]) for row in rows] == pytest.approx(posteriors, abs=1e-6)
    assert "CGCGA" in done.stderr


def test_a_saved_result_gives_the_segments_and_the_options(tmp_path):
    (source := tmp_path / "two.fa").write_text(fasta(a=two_halves(1), b=two_halves(2)))
    options = ["-D", 2, "--alphabet", "gc"]
    run("map-trees", source, *options, "--at", 201, "-o", tmp_path / "first.json")
    again = run("map-trees", source, "--result", tmp_path / "first.json", "--format=json", "-j2")
    assert again.stdout == (tmp_path / "first.json").read_text()
    rows = table(
        run("map-trees", source, "--result", tmp_path / "first.json", "--table=counts").stdout
    )
    roots = [row["counts"].split(",") for row in rows if row["context"] == "(root)"]
    assert [sum(map(int, counts)) for counts in roots] == [198, 200, 198, 200]


@pytest.mark.parametrize("name", ["three_changes", "pewee_top3"])
def test_the_trees_of_the_r_package(outside, name):
    case = json.loads((outside / "reference/trees.json").read_text())[name]
    options = shlex.split(case["options"])
    done = run("map-trees", outside / "data" / case["input"], *options, "--format=json")
    (record,) = json.loads(done.stdout)["records"]
    found = [tree for segment in record["segments"] for tree in segment["trees"]]
    for key in ("depth", "leaves", "posterior"):
        assert [tree[key] for tree in found] == pytest.approx(case[key], rel=1e-8)
    if "first_contexts" in case:
        assert {leaf["context"] for leaf in found[0]["contexts"]} == set(case["first_contexts"])
        for key in ("aic", "bic", "max_log_likelihood"):
            assert found[0][key] == pytest.approx(case[f"first_{key}"], rel=1e-9)
