"""The colours that the circular and the linear map share."""

from bctseg.plots.style import BLUE, LIGHT_BLUE, RED, SLATE, colour

ISLAND, PROBABILITY, GROUND = RED, "#e8a088", "#eef0f2"
GC_ABOVE, GC_BELOW = colour(2), colour(8)
PLUS, MINUS = BLUE, LIGHT_BLUE
GENE, RNA = SLATE, colour(1)

KEY = [
    ("Island", ISLAND),
    ("Probability", PROBABILITY),
    ("GC over host", GC_ABOVE),
    ("GC under", GC_BELOW),
    ("Genes on +", PLUS),
    ("Genes on −", MINUS),
]
