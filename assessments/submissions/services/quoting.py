"""A submission's price in its source's own terms."""

from assessments.core.facts import Submission
from assessments.core.methodology import Series


def quoted_price(row: Submission, series: Series) -> str:
    """The price just as it was reported. It reads no other price."""
    fixed = "" if row.price is None else f"{row.price:,f}"
    basis = row.basis or (series.differential_to if row.price is None else "")
    floating = basis if row.percent in (None, 100) else f"{row.percent:f}% {basis}"
    if row.basis_period:
        floating = f"{row.basis_period.spoken} {floating}"
    if row.premium:
        floating += f" {row.premium:+f}"
    if not basis or (fixed and row.fixed_share == 100):
        return fixed
    return f"{row.fixed_share:f}% at {fixed}, rest {floating}" if fixed and row.fixed_share else floating
