"""Small results, written out by value, that fill every field."""

from dataclasses import replace

import numpy as np

from bctseg.results import types as t
from bctseg.results.choices import Layout
from bctseg.results.render import ResultStream, render

TREE = t.Tree(
    depth=1, leaves=2, posterior=0.75, log_posterior=-0.25, prior=0.5, log_prior=-0.75, odds=1.0,
    max_log_likelihood=-20.5, aic=45.0, bic=48.5, stationary=[0.25, 0.75],
    contexts=[t.Leaf("0", [3, 1], [0.7, 0.3]), t.Leaf("1", [0, 9], [0.05, 0.95])],
)  # fmt: skip

SYMBOLS = t.RecordResult(
    id="a",
    start=101,
    length=100,
    scored=98,
    alphabet=["0", "1"],
    segments=[
        t.Segment(101, 150, {"depth": 1, "gc": 0.25}, [0.25, 0.75]),
        t.Segment(151, 200, {"depth": 0, "gc": None}, [0.5, 0.5]),
    ],
    changes=[t.Change(151, 149, 152, 0.875)],
    number=[0.125, 0.875],
    locations=t.Locations(np.array([149, 150, 151]), np.array([0.125, 0.25, 0.5])),
    map_log_joint=-61.5,
    diagnostics=t.Diagnostics(
        True, "informed", 1, 2, 1, 400.0, 0.01, 1.0, [t.Trace(1, [1, 1], [-62.0, -61.5])]
    ),
    composition=t.Composition(50, np.array([[0.25, 0.75], [0.5, 0.5]])),
    warnings=["a: a caveat"],
)
CIRCLE = replace(
    SYMBOLS,
    segments=[t.Segment(101, 130), t.Segment(131, 189), t.Segment(190, 200)],
    changes=[t.Change(131, 130, 132, 1.0), t.Change(190, 188, 103, 0.5)],
)
CLASSES = replace(
    SYMBOLS,
    segments=[t.Segment(101, 160, {"class": 1}), t.Segment(161, 200, {"class": 2})],
    classes=[t.SegmentClass(1, 0.6, 1, {"depth": 1}), t.SegmentClass(2, 0.4, 1, {"depth": 0})],
    class_number=[0.0, 0.25, 0.75],
)
TREES = t.RecordResult("a", 1, 14, 13, ["0", "1"], [t.Segment(1, 14, trees=[TREE])])
STATES = replace(
    SYMBOLS,
    alphabet=["load", "save"],
    states="01" * 25 + "." + "0" * 49,
    changes=[
        t.Change(
            151, 149, 152, 0.875, log_bayes_factor=4.25,
            contrasts=[t.Contrast(0.8, 0.1, 0.75, ["save", "load"], "save", 25, 24)],
        )
    ],
)  # fmt: skip
NUMBERS = t.RecordResult(
    id="n",
    start=1,
    length=3,
    scored=2,
    alphabet=None,
    segments=[t.Segment(1, 2, {"mean": 1e9 + 0.25}), t.Segment(3, 3, {"mean": -2.0})],
    changes=[t.Change(3, 3, 3, 1.0, "1999")],
    number=[0.0, 1.0],
    locations=t.Locations(np.array([3]), np.array([1.0])),
    series=t.Series(
        np.array([1, 2, 3]),
        np.array([1e9 + 0.5, np.nan, -2.5]),
        np.array([1e9 + 0.25, 1e9 + 0.25, -2.0]),
        np.array([0.5, 0.5, 0.125]),
    ),
    labels=t.Labels([1, 2, 3], ["1997", "1998", "1999"]),
)
EMPTY = t.RecordResult("e", 1, 0, 0, ["0", "1"], [], number=[1.0])

RESULTS = {
    "symbols": t.Result("fit", {"model": "context-tree"}, [EMPTY, SYMBOLS]),
    "states": t.Result("fit", {"model": "context-tree"}, [STATES]),
    "circle": t.Result("exact", {"model": "context-tree", "circular": True}, [CIRCLE]),
    "classes": t.Result("fit", {"model": "context-tree", "classes": 2}, [CLASSES]),
    "trees": t.Result("map-trees", {"model": "context-tree"}, [TREES]),
    "numbers": t.Result("fit", {"model": "gaussian"}, [NUMBERS]),
}


def text(result, *layout, **choices):
    stream = ResultStream(result.command, result.parameters, result.records, bctseg=result.bctseg)
    return "".join(render(stream, Layout(*layout, **choices)))
