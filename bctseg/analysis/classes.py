"""`fit --classes`: segments that share models, within each record or across all of them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from bctseg.analysis.assemble import assemble
from bctseg.analysis.changes.findings import findings
from bctseg.analysis.class_data import ClassData, class_data
from bctseg.analysis.posterior import without_change
from bctseg.inference.classes.consensus import Consensus
from bctseg.inference.classes.fit import ClassPosterior, class_posterior
from bctseg.inference.classes.paths import Path
from bctseg.inference.classes.prior import ClassPrior
from bctseg.inference.mcmc.chains import Schedule
from bctseg.options import MAX_CLASSES
from bctseg.records import Record
from bctseg.results.types import RecordResult, SegmentClass
from bctseg.runtime import Runtime
from bctseg.settings import Settings

_CROWDED = 0.001
_LEAST_RATE = 1e-300


def classify_records(
    records: Iterable[Record], settings: Settings, runtime: Runtime
) -> Iterator[RecordResult]:
    """Each record's result, in input order."""
    if settings.share_classes:
        yield from _classify(list(records), settings, runtime)
    else:
        yield from runtime.stream(lambda one: _classify([one], settings, runtime)[0], records)


def _classify(records: list[Record], settings: Settings, runtime: Runtime) -> list[RecordResult]:
    data = class_data(records, settings)
    sizes = [len(offsets) for offsets in data.offsets]
    if not any(sizes):
        return [_unscored(data, place, settings, [], [1.0]) for place in range(len(records))]
    rate = settings.change_rate
    prior = ClassPrior(
        np.unique(np.cumsum([0, *sizes])),
        MAX_CLASSES if settings.classes == "auto" else int(settings.classes or 1),
        settings.concentration or data.concentration,
        1 / max(rate, _LEAST_RATE) - 1 if rate else data.reluctance * sum(sizes),
        settings.min_length,
    )
    posterior = _posterior(data, prior, settings, runtime)
    path = posterior.estimate.path
    classes = [
        SegmentClass(label + 1, 0.0, 0, *data.describe_class(*path.ranges(label)))
        for label in range(path.labels.max() + 1)
    ]
    results, parts = [], iter(range(prior.records))
    for place, size in enumerate(sizes):
        if size:
            results.append(_result(data, place, next(parts), prior, posterior, classes, runtime))
        else:
            number = posterior.class_number.tolist()
            results.append(_unscored(data, place, settings, classes, number))
    results = data.completed(results, posterior.paths)
    if settings.classes == "auto" and posterior.class_number[MAX_CLASSES:].sum() > _CROWDED:
        results[0].warnings.append(
            f"the data may hold more than the limit of {MAX_CLASSES} classes"
        )
    return results


def _posterior(
    data: ClassData, prior: ClassPrior, settings: Settings, runtime: Runtime
) -> ClassPosterior:
    why = data.why_constant()
    if prior.records == 1 and prior.size < 2 * prior.min_length:
        why = f"too short to hold a change ({prior.size:,} scored positions)"
    if why is None and prior.most > 1:
        posterior = class_posterior(data.model, prior, Schedule.of(settings), runtime)
        named = [replace(part, method="classes") for part in posterior.records]
        return replace(posterior, records=named)
    whole = Path(prior.bounds, np.zeros(prior.records, np.int64))
    log_joint = data.model.log_evidence_whole() + prior.log_probability(prior.steps(whole, 1))
    certain = without_change(log_joint, settings, "fit", why or "")
    parts = [certain if why else replace(certain, warnings=[])] * prior.records
    estimate = Consensus(whole, np.ones(prior.records))
    return ClassPosterior(estimate, parts, np.array([0.0, 1.0]), [whole])


def _result(
    data: ClassData,
    place: int,
    part: int,
    prior: ClassPrior,
    posterior: ClassPosterior,
    classes: list[SegmentClass],
    runtime: Runtime,
) -> RecordResult:
    """For the record at `place` in the input, which is `part` among those with scored positions."""
    path, probabilities = posterior.estimate
    first, last = path.edges.searchsorted(prior.bounds[part : part + 2])
    own = Path(path.edges[first : last + 1], path.labels[first:last])
    descriptions = [
        {"class": label + 1, "class_probability": min(probability, 1.0), **described}
        for label, probability, described in zip(
            own.labels.tolist(),
            probabilities[first:last].tolist(),
            data.describe_segments(own.edges),
            strict=True,
        )
    ]
    offsets = data.offsets[place]
    # A class is learnt from all its segments, so two of them alone have no Bayes factor.
    found = findings(data.contrasts(own.edges, runtime))
    result = assemble(
        data.records[place], offsets, posterior.records[part], descriptions, findings=found
    )
    shares = (own.sizes(len(classes)) / len(offsets)).tolist()
    runs = np.bincount(own.labels, minlength=len(classes)).tolist()
    return replace(
        result,
        classes=[replace(one, share=shares[k], segments=runs[k]) for k, one in enumerate(classes)],
        class_number=posterior.class_number.tolist(),
        parameters={
            "concentration": prior.concentration,
            "change_rate": 1 / (1 + prior.rarity),
            **data.model.parameters,
        },
        warnings=data.caveats[place] + result.warnings,
    )


def _unscored(
    data: ClassData,
    place: int,
    settings: Settings,
    classes: list[SegmentClass],
    number: list[float],
) -> RecordResult:
    nothing = without_change(0.0, settings, "fit", data.why_unscored(place))
    description = {"class": None, "class_probability": None, **data.blank}
    result = assemble(data.records[place], data.offsets[place], nothing, [description])
    return replace(result, classes=classes, class_number=number)
