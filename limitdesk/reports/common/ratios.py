"""The columns of the ratios that several reports show. Only profit after the hurdle over the limit is called RAROC."""

from limitdesk.formats import Kind

from .table import Column

DEFINITION = "Yearly profit after the hurdle, over the capital factor times"
STAND_IN = "A parent's limit that is missing, or that its books' limits can break, counts as the risk that they allow."

RAROC = Column("rapm", "RAROC", Kind.RATE, f"{DEFINITION} the proposed limit.")
RAROC_TODAY = Column("today_rapm", "RAROC today", Kind.RATE, f"{DEFINITION} today's limit. {STAND_IN}")
ON_ECONOMIC = Column(
    "rorac",
    "Return on economic capital",
    Kind.RATE,
    "Profit before the hurdle, over its share of the total risk times the capital factor (RORAC).",
)
