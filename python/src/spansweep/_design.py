"""One network's design."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from ._command import execute
from ._errors import Interrupted
from ._flags import flags
from ._inputs import is_graph, nodes_by_name, write_demands, write_graph

if TYPE_CHECKING:
    import networkx as nx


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
                self._nodes[name] = (node, dict(graph.nodes[node]))

    @property
    def spans(self) -> pl.DataFrame:
        """Every span, with the columns of a campaign's `spans` but for `job_key`."""
        modules = [name for name in self.fields if name.startswith("modules_")]
        rows = []
        for span in self.fields["spans"]:
            row = span | {"span": span["id"]}
            if (counts := span["modules"]) is not None:
                row |= {name: counts.get(name.removeprefix("modules_"), 0) for name in modules}
                new = sum(int(size) * count for size, count in counts.items())
                row["capacity"] = span["installed"] + new
            rows.append(row)
        types: dict[str, pl.DataType] = {"span": pl.Int64()}
        types |= {"source": pl.String(), "target": pl.String(), "length": pl.Float64()}
        types |= dict.fromkeys(["protected", "eliminated", "kept"], pl.Boolean())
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

    def _routes(self, name: str, first: dict[str, pl.DataType]) -> pl.DataFrame:
        schema = first | {"spans": pl.List(pl.Int64), "flow": pl.Int64()}
        return pl.DataFrame(self.fields[name], schema=schema)

    def to_networkx(self, *, eliminated: bool = False) -> nx.Graph[Any]:
        """The spans that the design keeps, as edges with the columns of `spans` as attributes.

        With `eliminated`, the other spans are edges too. The nodes of a graph that
        was given to `solve` keep their keys and attributes.
        """
        import networkx as nx

        graph: nx.Graph[Any] = nx.Graph(name=self.network, status=self.status, cost=self.cost)
        for span in self.spans.iter_rows(named=True):
            names = span.pop("source"), span.pop("target")
            ends = [self._nodes.get(name, (name, {})) for name in names]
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


def solve(
    network: str | os.PathLike[str] | nx.Graph[Any],
    **options: object,
) -> Design:
    """Designs one network. An infeasible one is a result, with that `status`.

    Args:
        network: A file in any format that the command reads, or a networkx graph.
        **options: The flags of `spansweep solve`, such as `method="mscp"`, `cost_scheme="6x2x"`
            or `time_limit=10`. `demands` may be `{(a, b): units}`, and `verbose=True` prints
            each better design and bound.

    Raises:
        InputError: The network or an option was refused.
        RunError: The solver failed.
        Interrupted: After Ctrl-C, with the best design so far.
    """
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(options.get("demands"), Mapping):
            options["demands"] = write_demands(options["demands"], Path(folder))
        if is_graph(network):
            return designed("solve", write_graph(network, Path(folder)), options, network)
        if not isinstance(network, str | os.PathLike):
            raise TypeError(f"give a path or a networkx graph, not {type(network).__name__}")
        return designed("solve", Path(network), options)


def designed(
    command: str,
    path: Path,
    options: Mapping[str, object],
    graph: nx.Graph[Any] | None = None,
) -> Design:
    """Runs a command that prints and draws a design."""
    with tempfile.TemporaryDirectory() as folder:
        asked = options.get("draw")
        drawing = Path(str(asked)) if asked else Path(folder, "design.svg")
        words = flags(command, {**options, "json": True, "draw": drawing})
        outcome = execute(
            [command, *words, "--", str(path)],
            progress=True,
            ignored=None if asked else "there is no design to draw",
        )

        def design() -> Design:
            fields = json.loads(outcome.output)
            is_drawn = fields["cost"] is not None and drawing.is_file()
            return Design(fields, drawing.read_text("utf-8") if is_drawn else None, graph)

        try:
            outcome.checked()
        except Interrupted as interruption:
            if outcome.status >= 0 and outcome.output:
                interruption.design = design()
            raise
        return design()
