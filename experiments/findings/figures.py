"""The page's figures, laid out for a journal's column."""

import io
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from report import BY_DEGREE, BY_SIZE, Report
from tables import HOP_LIMITS, SCHEMES, where

WIDTH = 3.5
LARGEST_MODULE = 96
# The report's colours and markers for cost schemes.
LOOKS = dict(zip(SCHEMES, [("#0072b2", "o"), ("#e69f00", "s"), ("#009e73", "^")]))
STYLE: dict[Any, Any] = {
    "font.size": 7,
    "axes.titlesize": 7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "svg.fonttype": "none",
    "svg.hashsalt": "spansweep",
}
# The label and the ticks of each column that a figure runs along.
ALONG = {
    "nodes": ("Nodes", [6, 10, 20, 50, 100]),
    "load": ("Working wavelengths on a mean span", [10, 20, 40, 80]),
}


def lines(axes: Axes, means: pd.DataFrame, along: str) -> None:
    """A line for each scheme. A marker is filled where every cell is proved."""
    for scheme, (colour, marker) in LOOKS.items():
        own = where(means, cost_scheme=scheme).sort_values(along)
        axes.plot(own[along], own.eliminated_percent, color=colour, linewidth=0.9)
        dot: dict[str, Any] = {
            "color": colour,
            "marker": marker,
            "markersize": 3,
            "markeredgewidth": 0.7,
        }
        axes.plot([], [], linewidth=0.9, label=scheme, **dot)
        for _, mean in own.iterrows():
            ends = mean.eliminated_percent_low, mean.eliminated_percent_high
            axes.vlines(mean[along], *ends, color=colour, linewidth=0.7)
            fill = colour if mean.optimal == mean.cells else "white"
            axes.plot(mean[along], mean.eliminated_percent, markerfacecolor=fill, **dot)
    axes.set_xscale("log")
    _, ticks = ALONG[along]
    axes.set_xticks(ticks, list(map(str, ticks)))
    axes.minorticks_off()
    axes.grid(axis="y", color="#e6e6e6", linewidth=0.5)
    axes.set_axisbelow(True)


def panels(groups: dict[str, pd.DataFrame], along: str = "nodes") -> str:
    """The share against a column, with a titled panel for each group of means, as SVG."""
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(WIDTH, 2.6))
        figure.subplots_adjust(0.12, 0.15, 0.98, 0.83, wspace=0.14)
        row = figure.subplots(1, len(groups), sharex=True, sharey=True)
        for axes, (title, means) in zip(row, groups.items()):
            lines(axes, means, along)
            axes.set_title(title)
        row[0].set_ylim(bottom=0)
        row[0].set_ylabel("Spans eliminated (%)")
        figure.supxlabel(ALONG[along][0], x=0.55, fontsize=STYLE["font.size"])
        legend = row[0].get_legend_handles_labels()
        figure.legend(*legend, loc="upper center", ncols=3, frameon=False)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()


def by_load(loads: Report) -> str:
    """A panel for each size at which the traffic varies, and a point for each kind of traffic."""
    means = loads.rows("elimination-by-nodes-and-traffic", hop_limit="none")
    means = means.assign(load=means.load_of_module_percent * LARGEST_MODULE / 100)
    sizes = means.groupby("nodes")
    groups = {
        f"{nodes} nodes": own for nodes, own in sizes if own.traffic.nunique() > 1
    }
    return panels(groups, "load")


def draw(study: Report, loads: Report) -> dict[str, str]:
    """Each figure under its name."""
    sizes, degrees = (
        study.rows(name).query("nodes <= 100") for name in (BY_SIZE, BY_DEGREE)
    )
    unlimited = where(degrees, hop_limit="none").groupby("degree")
    return {
        "size": panels(
            {f"Hop limit {hops}": where(sizes, hop_limit=hops) for hops in HOP_LIMITS}
        ),
        "degree": panels({f"Degree {degree:g}": means for degree, means in unlimited}),
        "load": by_load(loads),
    }
