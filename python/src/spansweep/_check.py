"""Checks a design that was made elsewhere."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._command import execute
from ._design import Design
from ._flags import flags
from ._inputs import is_graph, network_file, write_design

if TYPE_CHECKING:
    import networkx as nx


@dataclass
class Verdict:
    """What `check` found. It is true if the design is valid.

    Attributes:
        valid: `None` if the design gave only modules, and the time to seek its flows ran out.
        broken: Each broken condition, with its `message`, and its `span`, `demand` or `failure`.
        design: A valid design, with the spare and the modules that its flows need.
    """

    valid: bool | None
    broken: list[dict[str, Any]]
    design: Design | None

    @property
    def cost(self) -> float | None:
        """That of a valid design."""
        return None if self.design is None else self.design.cost

    def __bool__(self) -> bool:
        return self.valid is True


def check(
    network: str | os.PathLike[str] | nx.Graph[Any],
    design: str | os.PathLike[str] | Mapping[str, Any] | Design,
    **options: object,
) -> Verdict:
    """Verifies and prices a design. One that is not valid is a result, and no error.

    Args:
        network: A file in any format that the command reads, or a networkx graph.
        design: A JSON file, a dict with its keys, or what `solve` gave.
        **options: The flags of `spansweep check`, such as `cost_scheme="6x2x"`.

    Raises:
        InputError: The network, an option or the form of the design was refused.
    """
    with tempfile.TemporaryDirectory() as folder:
        files = [network_file(network, options, Path(folder)), write_design(design, Path(folder))]
        words = flags("check", {**options, "json": True})
        outcome = execute(["check", *words, "--", *map(str, files)])
    has_verdict = outcome.status == 1 and outcome.output and not outcome.interrupted
    fields = json.loads(outcome.output if has_verdict else outcome.checked())
    graph = network if is_graph(network) else None
    valid = Design(fields, None, graph) if fields["valid"] else None
    return Verdict(fields["valid"], fields["broken"], valid)
