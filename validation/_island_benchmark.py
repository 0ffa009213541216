"""The islands and core regions of Bertelli and Brinkman (2018), and the scores of other tools."""

import csv
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from bctseg.analysis.islands.coordinates import island_of
from bctseg.inference.islands.calls import call_islands
from bctseg.inference.islands.genome import lay_out
from bctseg.inference.islands.regions import RegionChain, RegionPrior
from bctseg.inference.islands.variational import fit_genome
from bctseg.records import Record
from bctseg.results.types import RecordResult
from bctseg.runtime import Runtime
from validation._bacteria import called, islands_in, probabilities
from validation._genome_classes import genome
from validation.check import Check

_ISLAND, _CORE = 1, 2
_GRID = [
    RegionPrior(temper=temper, odd_gene=odd, ordinary_gene=ordinary)
    for temper, odd, ordinary in product((0.15, 0.25, 0.5), (250, 500, 1000), (1000, 2000, 4000))
]
BANDS = (0, 0.01, 0.1, 0.5, 0.9, 0.99, 1.001)


def scores(inside: np.ndarray, labels: np.ndarray) -> tuple[float, float, float, float]:
    """Precision, recall, F1 and MCC, over the labelled bases."""
    tp, fp, fn, tn = (
        float(np.count_nonzero(labels[side] == kind))
        for side in (inside, ~inside)
        for kind in (_ISLAND, _CORE)
    )
    spread = np.sqrt((tp + fp) * (tp + fn) * (tn + fp) * (tn + fn))
    mcc = (tp * tn - fp * fn) / spread if spread else 0.0
    return tp / max(tp + fp, 1), tp / (tp + fn), 2 * tp / (2 * tp + fp + fn), mcc


def reliability(stated: np.ndarray, true: np.ndarray) -> list[tuple[float, float]]:
    """For each band of probability that has bases, the mean stated and the share that is true."""
    band = np.digitize(stated, BANDS)
    return [(stated[band == n].mean(), true[band == n].mean()) for n in np.unique(band)]


def checks(folder: Path) -> Iterator[Check]:
    records = [genome(path) for path in sorted(folder.glob("*.fa.gz"))]
    labels = [_labels(folder, record) for record in records]
    found = [islands_in(record.values)[0] for record in records]
    own = np.array([scores(called(f), truth) for f, truth in zip(found, labels, strict=True)])
    with (folder / "peers.tsv").open() as file:
        peers = [row for row in csv.DictReader(file, delimiter="\t") if row["genome"] == "MEAN"]
    best_f1, best_mcc = (max(float(row[key]) for row in peers) for key in ("f1", "mcc"))

    def against_peers(name: str, table: np.ndarray, more: str = "") -> Check:
        precision, recall, f1, mcc = table.mean(axis=0)
        return Check(
            f"{len(records)} labelled genomes, {name}",
            f"precision {precision:.2f}, recall {recall:.2f}, F1 {f1:.2f}, MCC {mcc:.2f}{more}",
            f"above the best peers' F1 of {best_f1:.2f} and MCC of {best_mcc:.2f}",
            f1 > best_f1 and mcc > best_mcc,
        )

    each = ", ".join(
        f"{record.id} {row[2]:.2f} ({called(result).mean():.0%} called)"
        for record, row, result in zip(records, own, found, strict=True)
    )
    yield against_peers("on which the model was tuned", own, f"; F1 of {each}")
    grid = np.array([_over_grid(*pair) for pair in zip(records, labels, strict=True)])
    others = grid[..., 2].sum(axis=0) - grid[..., 2]
    left_out = grid[np.arange(len(grid)), others.argmax(axis=1)]
    means = grid[..., 2].mean(axis=0)
    yield against_peers(
        "each scored with the prior that suits the others",
        left_out,
        f"; F1 is {means.min():.2f} to {means.max():.2f} over the {len(_GRID)} priors",
    )
    pairs = np.concatenate([_ranked_pairs(*pair) for pair in zip(found, labels, strict=True)])
    yield Check(
        "foreignness ranks a call that is mostly labelled island above another in its genome",
        f"in {pairs.mean():.0%} of {len(pairs)} pairs",
        "≥ 70%",
        pairs.mean() >= 0.7,
    )
    stated = np.concatenate([probabilities(f)[t > 0] for f, t in zip(found, labels, strict=True)])
    bands = reliability(stated, np.concatenate([t[t > 0] == _ISLAND for t in labels]))
    yield Check(
        "labelled bases: stated probability → share labelled island",
        ", ".join(f"{said:.3f} → {true:.2f}" for said, true in bands),
        "the highest band at least 0.9 true",
        bands[-1][1] >= 0.9,
    )


def _ranked_pairs(record: RecordResult, labels: np.ndarray) -> np.ndarray:
    scores = np.array([island.foreignness for island in record.islands])
    known = np.array(
        [np.mean(labels[i.start - 1 : i.end] == _ISLAND) > 0.5 for i in record.islands]
    )
    return (scores[known, None] > scores[~known]).ravel()


def _labels(folder: Path, record: Record) -> np.ndarray:
    labels = np.zeros(len(record), np.uint8)
    for id, start, end, kind in map(str.split, (folder / "labels.bed").read_text().splitlines()):
        if id == record.id:
            labels[int(start) : int(end)] = _ISLAND if kind == "island" else _CORE
    return labels


def _over_grid(record: Record, labels: np.ndarray) -> list[tuple[float, ...]]:
    """The scores under each prior. The trees are fitted once, under the default."""
    laid = lay_out([record.values], [False])
    evidence, (contig,) = fit_genome(laid, Runtime(), lambda done: None).evidence, laid.contigs
    table = []
    for prior in _GRID:
        inside = np.zeros(len(record), bool)
        for call in call_islands(contig, evidence, RegionChain(evidence.shape[1], prior))[0]:
            island = island_of(call, contig, record)
            inside[island.start - 1 : island.end] = True
        table.append(scores(inside, labels))
    return table
