"""Python's objects as the files that the command reads."""

from __future__ import annotations

import json
import os
import re
import tempfile
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard, cast

import tomli_w

from ._design import Design, nodes_by_name
from ._errors import InputError
from ._flags import key

if TYPE_CHECKING:
    import networkx as nx


def is_graph(value: object) -> TypeGuard[nx.Graph[Any]]:
    return hasattr(value, "is_multigraph")


def network_file(network: object, options: dict[str, object], scratch: Path) -> Path:
    """The file of a path or a graph. Demands among the options become a file too."""
    if holds_demands(options.get("demands")):
        options["demands"] = write_demands(options["demands"], scratch)
    if is_graph(network):
        return write_graph(network, scratch)
    if not isinstance(network, str | os.PathLike):
        raise TypeError(f"give a path or a networkx graph, not {type(network).__name__}")
    return Path(network)


def write_design(design: object, scratch: Path) -> Path:
    """The file of a path, a dict or a `Design`."""
    if isinstance(design, str | os.PathLike):
        return Path(design)
    return write_json(design.fields if isinstance(design, Design) else design, scratch, "design")


def write_graph(graph: nx.Graph[Any], scratch: Path) -> Path:
    """Writes node-link JSON, in a file that is named as the graph is."""
    own = dict(graph.graph)
    if "demands" in own:
        own["demands"] = demands(own["demands"])
    # A node's first name counts, so its key wins over any label.
    nodes = [
        [name, {"name": name} | {k: v for k, v in graph.nodes[node].items() if k != "name"}]
        for name, node in nodes_by_name(graph).items()
    ]
    edges = [[str(a), str(b), data] for a, b, data in graph.edges(data=True)]
    stem = re.sub(r"[^\w-]+", "-", str(graph.name))[:50].strip("-") or "graph"
    return write_json({"graph": own, "nodes": nodes, "edges": edges}, scratch, stem)


def holds_demands(value: object) -> bool:
    """Whether it is a dict of demands or a data frame of them, and not the name of a file."""
    return isinstance(value, Mapping) or hasattr(value, "columns")


def write_demands(table: Any, scratch: Path) -> Path:
    """Writes a dict as JSON, and a frame of Polars or pandas as CSV."""
    if isinstance(table, Mapping):
        return write_json(demands(table), scratch, "demands")
    path = Path(tempfile.mkdtemp(dir=scratch)) / "demands.csv"
    (table.write_csv if hasattr(table, "write_csv") else table.to_csv)(path)
    return path


def demands(table: object) -> object:
    """`{(a, b): units}` or `{a: {b: units}}` as a list. Any other form stays as it is."""
    if not isinstance(table, Mapping):
        return table
    rows: list[tuple[object, object, object]] = []
    for left, right in table.items():
        if isinstance(right, Mapping):
            rows += [(left, target, units) for target, units in right.items()]
        elif isinstance(left, tuple) and len(left) == 2:
            rows.append((left[0], left[1], right))
        else:
            raise InputError(
                f"the demand {left!r} is of neither form: {{(a, b): units}} or {{a: {{b: units}}}}"
            )
    return [{"source": str(a), "target": str(b), "demand": units} for a, b, units in rows]


def write_json(content: object, scratch: Path, stem: str) -> Path:
    path = Path(tempfile.mkdtemp(dir=scratch)) / f"{stem}.json"
    path.write_text(json.dumps(plain(content, scratch), indent=1))
    return path


def sweep_text(sweep: Mapping[str, object], scratch: Path) -> str:
    """The sweep as TOML, with a file in place of each graph and each table of demands."""
    return tomli_w.dumps(plain(sweep, scratch, in_sweep=True))


def plain(value: object, scratch: Path, in_sweep: bool = False) -> Any:
    """The value in JSON's types. In a sweep, a key that is `None` is left out."""
    if in_sweep and is_graph(value):
        return str(write_graph(value, scratch))
    if str(getattr(value, "dtype", "")) in ("float16", "float32"):
        # Widened as it is, 1.2 would become 1.2000000476837158.
        value = cast(Any, value).astype(str).astype(float)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str | int | float) or value is None and not in_sweep:
        return value
    if isinstance(value, Mapping):
        table = {key(k): v for k, v in value.items() if v is not None or not in_sweep}
        if in_sweep and holds_demands(table.get("demands")):
            table["demands"] = write_demands(table["demands"], scratch)
        if in_sweep and "module_sizes" in table:
            # Here a tuple is a list of sizes, and no span.
            table["module_sizes"] = plain(table["module_sizes"], scratch)
        return {name: plain(item, scratch, in_sweep) for name, item in table.items()}
    if isinstance(value, bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Iterable):
        if in_sweep:
            value = [key(item) if isinstance(item, tuple) else item for item in value]
        return [plain(item, scratch, in_sweep) for item in value]
    # A sweep takes a fraction as its text, which keeps it exact.
    if isinstance(value, Decimal) or isinstance(value, Fraction) and not in_sweep:
        return float(value)
    return str(value)
