"""Means and slopes with 95% intervals, where the family of networks is the unit."""

from dataclasses import dataclass

import numpy as np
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


def mean(cells: pd.DataFrame, column: str = "share", signed: bool = False) -> Estimate:
    """The mean of the families' means. Unless it is signed, its interval stops at zero."""
    sample = cells.groupby("family")[column].mean()
    if sample.empty or cells[column].isna().any():
        raise ValueError(f"some cells lack `{column}`, or there are none")
    value, half = sample.mean(), stats.t.ppf(0.975, len(sample) - 1) * sample.sem()
    low = value - half if signed else max(value - half, 0)
    return Estimate(value, low, value + half, signed)


def sizes_differ(cells: pd.DataFrame) -> float:
    """The p-value of an analysis of variance of the families' mean shares, by number of nodes."""
    means = cells.groupby(["nodes", "family"]).share.mean()
    return float(stats.f_oneway(*(own for _, own in means.groupby("nodes"))).pvalue)


def fit(cells: pd.DataFrame, terms: list[str]) -> dict[str, Estimate]:
    """The slopes of the share, by least squares with the same weight for each family.

    Their errors come from leaving out each family in turn. A few large networks carry the slope of
    size, so its degrees of freedom are Satterthwaite's for this layout, and not the families' count.
    """
    roots = cells.groupby("family").share.transform("size").to_numpy() ** -0.5
    design = np.column_stack([cells[terms], np.ones(len(cells))]) * roots[:, None]
    shares = cells.share.to_numpy() * roots
    whole = np.linalg.pinv(design)
    others = [(cells.family != name).to_numpy() for name in cells.family.unique()]
    without = np.array([np.linalg.pinv(design * kept[:, None]) for kept in others])

    def slope(place: int) -> Estimate:
        own = whole[place]
        shifts = without[:, place] - own
        spectrum = np.linalg.eigvalsh(shifts @ shifts.T) / (own @ own)
        error = np.linalg.norm(shifts @ shares) / np.sqrt(spectrum.sum())
        half = stats.t.ppf(0.975, spectrum.sum() ** 2 / (spectrum**2).sum()) * error
        value = float(own @ shares)
        return Estimate(value, value - half, value + half, signed=True)

    return {term: slope(place) for place, term in enumerate(terms)}
