"""One network's design."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import polars as pl

from ._errors import InputError

if TYPE_CHECKING:
    import networkx as nx

MONEY = [
    *("cost", "cost_modules", "cost_km", "cost_channels", "cost_fixed"),
    *("cost_if_kept", "bound_if_kept", "cost_if_dropped", "bound_if_dropped"),
]


class Design:
    """What `solve` found. Each field of `spansweep solve --json` is an attribute.

    Attributes:
        status: `optimal`, `feasible`, `infeasible`, `no_solution` or `failed`.
        cost: In the unit of the prices, or `None` if there is no design.
        lower_bound: No design does better. For PMSCP it bounds the spare total.
        gap: How far the design may be from the best, as a share.
        svg: The drawing, which a notebook shows, or `None` if there is no design.
        fields: The command's JSON.
    """

    def __init__(
        self,
        fields: dict[str, Any],
        svg: str | None = None,
        graph: nx.Graph[Any] | None = None,
    ) -> None:
        self.fields = fields
        self.svg = svg
        self.status: str = fields["status"]
        self.cost: float | None = fields["cost"]
        self.lower_bound: float | None = fields["lower_bound"]
        self.gap: float | None = fields["gap"]
        self._nodes: dict[str, tuple[Hashable, dict[str, Any]]] = {}
        if graph is not None:
            for name, node in nodes_by_name(graph).items():
                self._nodes[as_read(name)] = (node, dict(graph.nodes[node]))

    @property
    def spans(self) -> pl.DataFrame:
        """Every span, with the columns of a campaign's `spans` but for `job_key`."""
        modules = [name for name in self.fields if name.startswith("modules_")]
        rows = []
        for span in self.fields["spans"]:
            row = span | {
                "span": span["id"],
                "link_ids": ", ".join(span.get("link_ids", [])) or None,
            }
            row["cell"] = self.fields.get("cell")
            if (counts := span["modules"]) is not None:
                row |= {name: counts.get(name.removeprefix("modules_"), 0) for name in modules}
                new = sum(int(size) * count for size, count in counts.items())
                row["capacity"] = span["installed"] + new
            rows.append(row)
        types: dict[str, pl.DataType] = {"span": pl.Int64()}
        types |= {"source": pl.String(), "target": pl.String(), "length": pl.Float64()}
        types |= dict.fromkeys(["protected", "eliminated", "kept", "dropped"], pl.Boolean())
        types |= dict.fromkeys(["cell", "link_ids", "verdict"], pl.String())
        types |= dict.fromkeys(MONEY, pl.Float64())
        types |= dict.fromkeys(["working", "spare", "installed", "capacity", *modules], pl.Int64())
        # Any further field of a span becomes a column too.
        added = {name for row in rows for name in row} - {"id", "modules", *types}
        columns = {name: [row.get(name) for row in rows] for name in [*types, *sorted(added)]}
        return pl.DataFrame(columns, schema_overrides=types, strict=False)

    @property
    def working_routes(self) -> pl.DataFrame:
        """Each route of a demand that carries flow. Its `spans` are rows of `spans`."""
        return self._routes("working_routes", {"source": pl.String(), "target": pl.String()})

    @property
    def restoration_routes(self) -> pl.DataFrame:
        """Each route that stands in for the span `failed`."""
        return self._routes("restoration_routes", {"failed": pl.Int64()})

    @property
    def multiple_restoration_routes(self) -> pl.DataFrame:
        """The same when all the spans in `cut` fail: a risk group, or a pair under a dual level."""
        first = {"cut": pl.List(pl.Int64), "failed": pl.Int64()}
        return self._routes("multiple_restoration_routes", first)

    @property
    def worst_failures(self) -> pl.DataFrame:
        """The ten failures that lose most working wavelengths, worst first."""
        return self._failures("worst_failures")

    @property
    def downtime_failures(self) -> pl.DataFrame:
        """The ten failures that add most to `downtime_minutes`. Empty without rates of cuts."""
        return self._failures("downtime_failures")

    def _failures(self, name: str) -> pl.DataFrame:
        schema = {"name": pl.String(), "is_group": pl.Boolean(), "spans": pl.List(pl.Int64)}
        schema |= {"working": pl.Int64(), "lost": pl.Float64(), "downtime_minutes": pl.Float64()}
        return pl.DataFrame(self.fields[name] or [], schema=schema)

    def _routes(self, name: str, first: dict[str, pl.DataType]) -> pl.DataFrame:
        schema = first | {"spans": pl.List(pl.Int64), "flow": pl.Int64()}
        return pl.DataFrame(self.fields.get(name, []), schema=schema)

    def to_networkx(self, *, eliminated: bool = False) -> nx.Graph[Any]:
        """The spans that the design keeps, as edges with the columns of `spans` as attributes.

        With `eliminated`, the other spans are edges too. The nodes of a graph that
        was given to `solve` keep their keys and attributes.
        """
        import networkx as nx

        graph: nx.Graph[Any] = nx.Graph(name=self.network, status=self.status, cost=self.cost)
        for span in self.spans.iter_rows(named=True):
            names = span.pop("source"), span.pop("target")
            ends = [self._nodes.get(as_read(name), (name, {})) for name in names]
            graph.add_nodes_from(ends)
            if eliminated or span["eliminated"] is False:
                graph.add_edge(ends[0][0], ends[1][0], **span)
        return graph

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["fields"][name]
        except KeyError:
            raise AttributeError(f"a design has no {name!r}; see its `fields`") from None

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.fields})

    def __repr__(self) -> str:
        result = self.message if self.cost is None else f"cost {self.cost}"
        cell = f"{self.network}, {self.method}, {self.cost_scheme}"
        return f"<Design of {cell}: {self.status}, {result}>"

    def _repr_svg_(self) -> str | None:
        return self.svg


def nodes_by_name(graph: nx.Graph[Any]) -> dict[str, Hashable]:
    """The graph's nodes, under the names that the command is given."""
    nodes: dict[str, Hashable] = {}
    for node in graph:
        if not isinstance(node, str) and str(node).lower() in ("nan", "<na>", "nat"):
            raise InputError(
                f"the node {node!r} is a missing value; fill in or drop the edges with a blank end"
            )
        if (other := nodes.setdefault(as_read(str(node)), node)) is not node:
            raise InputError(f"the nodes {other!r} and {node!r} have one name; relabel one")
    return {str(node): node for node in nodes.values()}


def as_read(name: str) -> str:
    """A name without what the command passes over: odd spaces, and how a whole number is spelt."""
    name = re.sub("[\u200b\u00ad\u200e\u200f]", "", unicodedata.normalize("NFC", name))
    name = " ".join(name.split())
    if re.fullmatch(r"\d+(\.\d*)?[eE]\+\d+", name) and float(name).is_integer():
        return str(int(float(name)))
    return re.sub(r"^(\d+)\.0$", r"\1", name)
