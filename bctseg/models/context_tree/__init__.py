"""Variable-memory Markov chains, averaged over all context trees, as in Lungu et al. (2025).

At a context with counts a of m symbols, which sum to M, the Krichevsky–Trofimov estimate is
Pe = Γ(m/2)/Γ(M + m/2) · Π Γ(a + ½)/Γ(½). Context-tree weighting (CTW; Willems, Shtarkov and
Tjalkens 1995) sets Pw = β·Pe + (1 − β)·Π Pw(children), and Pw = Pe at the full depth D. The
evidence of a segment is Pw at the root.
"""

from typing import TYPE_CHECKING, Any

from bctseg.errors import UsageError
from bctseg.models.declaration import (
    FACTORISED,
    NUMBER_OF_CHANGES,
    SYMBOLS,
    Description,
    Model,
    Setup,
)
from bctseg.options import Values

if TYPE_CHECKING:
    from bctseg.models.base import Symbols
    from bctseg.models.pooled import PooledModel


class ContextTree(Model):
    name, reads = "context-tree", SYMBOLS
    options = (
        *("depth", "beta", "circular", *NUMBER_OF_CHANGES),
        *("classes", "concentration", "pseudocount", "share_classes", "change_rate"),
    )
    blank = {"depth": 0}  # noqa: RUF012

    def methods(self, settings: Values) -> tuple[str, ...]:
        return (*FACTORISED, "classes")

    def check(self, settings: Values) -> None:
        if settings.change_rate is not None and settings.classes is None:
            raise UsageError("--change-rate needs --classes, or a numeric --model")

    def build(self, data: "Symbols", settings: Values) -> Setup:
        from bctseg.models.context_tree.model import ContextTreeModel
        from bctseg.models.context_tree.prior import tree_prior

        prior = tree_prior(len(data.alphabet), settings.context_depth, settings.beta)
        return Setup(ContextTreeModel(data.values, data.offsets, prior))

    def describe(self, model: Any, starts: Any, ends: Any, runtime: Any) -> list[Description]:
        from bctseg.models.context_tree.describe import tree_depth

        return runtime.map(
            lambda members: {"depth": tree_depth(model.index, model.prior, members)},
            map(slice, starts, ends),
        )

    def pool(self, data: "Symbols", settings: Values) -> "PooledModel":
        from bctseg.models.context_tree.pooled import pooled_trees

        return pooled_trees(data, settings)


MODEL = ContextTree()
