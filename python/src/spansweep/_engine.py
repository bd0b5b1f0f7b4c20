"""Turns one function into an engine."""

from __future__ import annotations

import json
import math
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import networkx as nx

Submission = Mapping[str, Any]


class Problem(dict[str, Any]):
    """What an engine is to solve, with the fields that `spansweep schema problem` gives."""

    def allows(self, owner: Mapping[str, Any], route: Sequence[int]) -> bool:
        """Whether a simple path may carry a demand, or restore a span.

        Args:
            owner: An item of `demands` or of `spans`.
            route: The ids of the path's spans, from either end.
        """
        route = list(route)
        if route in owner["routes"] or route[::-1] in owner["routes"]:
            return True
        km = self["limits"]["restoration" if "id" in owner else "working"]["max_length"]
        metres = sum(math.floor(1000 * self["spans"][span]["length"] + 0.5) for span in route)
        return (
            owner.get("id") not in route
            and (owner["max_hops"] is None or len(route) <= owner["max_hops"])
            and (km is None or metres <= round(1000 * km))
        )

    def to_networkx(self) -> nx.Graph[str]:
        """The network. Each edge has its span's fields, such as `id` and `length`."""
        import networkx as nx

        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from(node["name"] for node in self["nodes"])
        graph.add_edges_from((span["source"], span["target"], span) for span in self["spans"])
        return graph


def engine(design: Callable[[Problem], Submission | Iterable[Submission] | None]) -> None:
    """Runs a function as this process's engine.

    Whatever the function or a library prints goes to standard error, so it may log freely.

    Args:
        design: Takes the problem. It returns a design, or yields one whenever it has a better one.
            A design is a dict with `working_routes` and `restoration_routes`, and may have
            `multiple_restoration_routes` and a `lower_bound`.
    """
    sys.stdout.flush()
    with os.fdopen(os.dup(1), "w") as designs:
        os.dup2(2, 1)
        found = design(Problem(json.load(sys.stdin.buffer)))
        for own in [found] if isinstance(found, Mapping) else found or []:
            line = dict(own)
            # A solver's bound is infinite until it has one, and JSON has no such number.
            if not math.isfinite(line.get("lower_bound") or 0):
                del line["lower_bound"]
            print(json.dumps(line, default=plain), file=designs, flush=True)


def plain(value: Any) -> object:
    """A NumPy value, or any collection, in JSON's types."""
    return value.tolist() if hasattr(value, "tolist") else list(value)
