"""Chooses which of the changed designs in ``offgrid_what_if`` to suggest to the buyer."""

import polars as pl

# A system this heavy is worth a second thought. An alternative must save this share of its mass or of its cost.
HEAVY_KG, WORTHWHILE_SAVING = 250, 0.25
MOST_SUGGESTIONS = 3


def with_suggestion_ranks(changes: pl.DataFrame, mass_kg: float | None, cost: float | None) -> pl.DataFrame:
    """Add the column ``suggestion_rank``: 1 for the cheapest alternative worth suggesting, and null for the rest.

    Args:
        changes: the changed designs, whose ``mass_kg`` and ``cost`` are null where no design works.
        mass_kg: the mass of the recommended design, or None if there is none. Then any design that works is suggested.
        cost: the cost of the recommended design, or None if there is none.
    """
    worthwhile = pl.lit(True)
    if mass_kg is not None and cost is not None:
        kept = 1 - WORTHWHILE_SAVING
        saves = (pl.col("mass_kg") <= kept * mass_kg) | (pl.col("cost") <= kept * cost)
        worthwhile = saves & (mass_kg >= HEAVY_KG)
    rank = pl.when(worthwhile).then(pl.col("cost").cast(pl.Float64)).rank("ordinal")
    return changes.with_columns(suggestion_rank=pl.when(rank <= MOST_SUGGESTIONS).then(rank))
