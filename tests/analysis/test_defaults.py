"""What `fit` and `exact` say with no options, above all of records without a change."""

import math

import numpy as np
import pytest

import bctseg
from bctseg.inference.prior import Prior
from bctseg.records import Record
from tests.process import ROOT, fasta, run, two_halves

LETTERS = tuple("ACDEFGHIKLMNPQRSTVWY")


def noise(symbols, length, count):
    rng = np.random.default_rng([symbols, length])
    rows = rng.integers(symbols, size=(count, length), dtype=np.uint8)
    return [Record(str(at), row, LETTERS[:symbols]) for at, row in enumerate(rows)]


def share_changed(records, **options):
    return np.mean([bool(record.changes) for record in bctseg.fit(records, **options).records])


@pytest.mark.parametrize(("symbols", "length"), [(2, 20), (2, 210), (4, 100), (20, 120)])
def test_short_noise_seldom_changes(symbols, length):
    assert share_changed(noise(symbols, length, 100)) < 0.05


def test_short_pieces_of_lambda_seldom_change():
    (phage,) = bctseg.read(ROOT / "data/lambda.fa")
    pieces = [
        Record(str(at), phage.values[at : at + 150], phage.alphabet) for at in range(0, 48_000, 480)
    ]
    assert share_changed(pieces) < 0.05


@pytest.mark.filterwarnings("ignore:.*at the cap")
def test_a_given_cap_keeps_the_flat_prior():
    assert share_changed(noise(20, 120, 10), max_changes=50) == 1


@pytest.mark.parametrize("seed", range(5))
def test_a_plain_change_in_160_bases_is_found(seed):
    (change,) = bctseg.fit(two_halves(seed, 160)).records[0].changes
    assert abs(change.position - 81) < 15


@pytest.mark.parametrize("size", [15, 399, 400, 601, 1000, 48_492])
def test_the_prior_on_the_number_follows_its_formula(size):
    prior, expected = Prior(size, learning_length=200), 0.0
    for changes in range(1, min(prior.most, 300) + 1):
        expected += 2 * math.log(min(1, size / (max(changes + 1, 3) * 200)))
        assert prior.log_number(changes) == pytest.approx(expected, abs=1e-9)


@pytest.mark.filterwarnings("ignore:.*at the cap")
def test_the_default_reweighs_the_flat_posterior():
    text = two_halves(0, 60)
    default = bctseg.exact(text, depth=2).records[0].number
    flat = bctseg.exact(text, depth=2, max_changes=8).records[0].number
    weights = np.cumprod([1, *((58 / (max(k + 1, 3) * 200)) ** 2 for k in range(1, 9))])
    assert default == pytest.approx(flat * weights / (flat * weights).sum(), rel=1e-9)


@pytest.mark.parametrize("command", ["fit", "exact"])
def test_more_changes_than_any_record_holds_are_an_error(command):
    records = fasta(a=two_halves(0, 30), b=two_halves(1, 60))
    done = run(command, "-k", "1000000", "--table", "segments", input=records, status=1)
    assert "no record can hold --changes 1000000" in done.stderr
    assert "b: 50 scored positions" in done.stderr
    assert not done.stdout.count("\na\t")


def test_a_record_too_short_for_the_changes_of_others_gets_a_warning():
    records = [*noise(4, 14, 1), Record("long", noise(4, 200, 1)[0].values, LETTERS[:4])]
    with pytest.warns(bctseg.BctsegWarning, match="no room for --changes 5"):
        assert [len(each.changes) for each in bctseg.fit(records, changes=5).records] == [0, 5]


def test_a_circle_fitted_as_a_line_gets_a_note(tmp_path):
    path = tmp_path / "plasmid.gb"
    path.write_text(
        "LOCUS       pTest                    60 bp    DNA     circular SYN 01-JAN-2020\n"
        f"ORIGIN\n        1 {two_halves(0, 60)}\n//\n"
    )
    assert "marked circular" in run("fit", path).stderr
    assert "marked circular" not in run("fit", path, "--circular").stderr
    assert "marked circular" not in run("fit", path, "--region", "pTest:5-50").stderr
