"""Classes on simulated series, beside independent segments and hidden Markov models."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from bctseg.analysis.segmentation import segment_records
from bctseg.models.context_tree.chain import Chain
from bctseg.models.context_tree.draw import draw_chain, draw_symbols
from bctseg.models.context_tree.prior import tree_prior
from bctseg.records import Record
from bctseg.results.types import RecordResult
from bctseg.runtime import Reporter, Runtime
from bctseg.settings import Settings
from validation.check import Check, Skipped
from validation.scores import f1, location_errors, true_positives

_REGIMES, _SYMBOLS = 3, 3
_SHORT_RUN = {"chains": 2, "iterations": 100, "burn_in": 20}


class _Quiet(Reporter):
    def warn(self, message: str) -> None:
        """Only point estimates are scored here."""


def segmented(record: Record, command: str = "fit", **options: Any) -> RecordResult:
    (result,) = segment_records([record], Settings(**options), command, Runtime(0, _Quiet()))
    return result


def _changes(record: Record, command: str = "fit", **options: Any) -> list[int]:
    return [change.position - 1 for change in segmented(record, command, **options).changes]


def _recurring_labels(count: int, random: np.random.Generator) -> np.ndarray:
    return np.cumsum(random.integers(1, _REGIMES, count)) % _REGIMES


def _hidden_markov(values: np.ndarray, kind: str, step: int = 1) -> list[int] | None:
    """The changes in hmmlearn's Viterbi path: the best of five fits, told the number of states."""
    try:
        from hmmlearn import hmm
    except ImportError:
        return None
    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    column, fits = values[:, None], []
    for seed in range(5):
        model = getattr(hmm, kind)(
            _REGIMES, n_iter=50, random_state=seed, init_params="semc", implementation="scaling"
        )
        model.transmat_ = 0.98 * np.eye(_REGIMES) + 0.02 / _REGIMES
        with suppress(ValueError):  # A state can lose all its data.
            fits.append((model.fit(column).score(column), seed, model))
    return (step * (np.flatnonzero(np.diff(max(fits)[2].predict(column))) + 1)).tolist()


def homogeneous(repeats: int) -> Check:
    random, found = np.random.default_rng(1), []
    for _ in range(repeats):
        chain = draw_chain(tree_prior(4, 4, 0.6), random)
        dna = Record("dna", draw_symbols([chain], [30_000], random), tuple("ACGT"))
        noise = Record("noise", random.standard_normal(1000), None)
        found.append(segmented(dna, classes="auto", **_SHORT_RUN))
        found.append(segmented(noise, model="gaussian", classes="auto", **_SHORT_RUN))
    plain = sum(not one.changes and np.argmax(one.class_number) == 1 for one in found)
    name = "homogeneous DNA and noise with one class and no change"
    return Check(name, f"{plain} of {len(found)}", "all", plain == len(found))


def regimes(repeats: int) -> Iterator[Check | Skipped]:
    """Thirty segments of 100 to 400 symbols, from three random chains of order 2."""
    random, scores = np.random.default_rng(2), defaultdict(list)
    contexts = [(a, b) for a in range(_SYMBOLS) for b in range(_SYMBOLS)]
    for _ in range(repeats):
        tables = random.dirichlet(np.full(_SYMBOLS, 2.0), (_REGIMES, len(contexts)))
        chains = [Chain(contexts, table) for table in tables]
        lengths = random.integers(100, 401, 30)
        values = draw_symbols([chains[k] for k in _recurring_labels(30, random)], lengths, random)
        record = Record("regimes", values, tuple("012"))
        triples = values[: len(values) // 3 * 3].reshape(-1, 3) @ _SYMBOLS ** np.arange(3)
        found = {
            "classes": _changes(record, depth=5, classes="auto", **_SHORT_RUN),
            "independent segments": _changes(record, "exact", depth=5),
            "hmmlearn on symbols": _hidden_markov(values, "CategoricalHMM"),
            "hmmlearn on triples": _hidden_markov(triples, "CategoricalHMM", step=3),
        }
        for method, changes in found.items():
            if changes is not None:
                scores[method].append(f1(np.cumsum(lengths)[:-1], changes, 25))
    yield from _compared("recurring regimes, F1 within 25", scores)


def means(repeats: int) -> Iterator[Check | Skipped]:
    """The experiment of Ahrabian et al.: about 8 segments of 20 to 70 values.

    They do not give their levels. Here the noise is 1, and recurring levels are 0, 1.5 and 3.
    """
    random = np.random.default_rng(3)
    for scenario in ("random", "recurring"):
        pairs = defaultdict(list)
        for _ in range(repeats):
            lengths = random.integers(20, 71, random.integers(6, 11))
            levels = 1.5 * _recurring_labels(len(lengths), random)
            if scenario == "random":
                levels = 3 * random.standard_normal(len(lengths))
            values = np.repeat(levels, lengths) + random.standard_normal(lengths.sum())
            record = Record("means", values, None)
            found = {
                "classes": _changes(record, model="gaussian", classes="auto", **_SHORT_RUN),
                "independent segments": _changes(record, "exact", model="gaussian"),
                "hmmlearn": _hidden_markov(values, "GaussianHMM") if scenario != "random" else None,
            }
            for method, changes in found.items():
                if changes is not None:
                    pairs[method].append((np.cumsum(lengths)[:-1], changes))
        rates = {method: _as_in_the_paper(outcomes) for method, outcomes in pairs.items()}
        ours = [rates[method] for method in ("classes", "independent segments")]
        yield Check(
            f"{scenario} means: true positives, false positives and error",
            "; ".join(f"{m} {t:.1%}, {f:.1%}, {e:.2f}" for m, (t, f, e) in rates.items()),
            "for both of ours, ≥ 60% and ≤ 10%",
            all(true >= 0.6 and false <= 0.1 for true, false, _ in ours),
        )
    scores = {method: [f1(*pair, 5) for pair in outcomes] for method, outcomes in pairs.items()}
    yield from _compared("recurring means, F1 within 5", scores)


def _as_in_the_paper(outcomes: list[tuple[np.ndarray, list[int]]]) -> tuple[float, float, float]:
    hits = sum(true_positives(*pair, 10) for pair in outcomes)
    true, found = (sum(len(pair[side]) for pair in outcomes) for side in (0, 1))
    errors = [error for pair in outcomes for error in location_errors(*pair) if error <= 10]
    return hits / true, 1 - hits / max(found, 1), float(np.mean(errors or [np.nan]))


def _compared(name: str, scores: dict[str, list[float]]) -> Iterator[Check | Skipped]:
    mean = {method: float(np.mean(values)) for method, values in scores.items()}
    shown = ", ".join(f"{method} {score:.3f}" for method, score in mean.items())
    beats = mean["classes"] > mean["independent segments"]
    yield Check(name, shown, "classes above independent segments", beats)
    if not any(method.startswith("hmmlearn") for method in mean):
        yield Skipped(f"{name}, hmmlearn", "not installed")
