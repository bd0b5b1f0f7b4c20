"""Values with 95% intervals, and the one mean that the report cannot give."""

from dataclasses import dataclass

import pandas as pd
from scipy import stats


def figure(value: float, digits: int = 1, signed: bool = False) -> str:
    """A number as the page prints it. What rounds to zero has no sign."""
    text = f"{abs(value):,.{digits}f}"
    if round(value, digits) == 0:
        return text
    return ("−" if value < 0 else "+" if signed else "") + text


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float
    signed: bool

    def __str__(self) -> str:
        value = figure(self.value, signed=self.signed)
        if not self.high > self.low:
            return value
        return f"{value} [{figure(self.low)}, {figure(self.high)}]"

    def __neg__(self) -> "Estimate":
        return Estimate(-self.value, -self.high, -self.low, signed=False)


def mean(cells: pd.DataFrame, column: str = "share", signed: bool = False) -> Estimate:
    """The mean of the families' means. Unless it is signed, its interval stops at zero.

    It serves where the report has no value: for differences between unlike problems, or between two
    runs of one cell, and for an interval over fewer than five families.
    """
    sample = cells.groupby("family")[column].mean()
    if sample.empty or cells[column].isna().any():
        raise ValueError(f"some cells lack `{column}`, or there are none")
    value, half = sample.mean(), stats.t.ppf(0.975, len(sample) - 1) * sample.sem()
    low = value - half if signed else max(value - half, 0)
    return Estimate(value, low, value + half, signed)
