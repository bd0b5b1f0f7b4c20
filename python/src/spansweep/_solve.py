"""Designs one network."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._command import Interrupted, execute
from ._design import Design
from ._flags import flags, items
from ._inputs import is_graph, network_file, write_design

if TYPE_CHECKING:
    import networkx as nx


def solve(
    network: str | os.PathLike[str] | nx.Graph[Any],
    **options: object,
) -> Design:
    """Designs one network. An infeasible one is a result, with that `status`.

    Args:
        network: A file in any format that the command reads, or a networkx graph.
        **options: The flags of `spansweep solve`, such as `method="mscp"`, `cost_scheme="6x2x"`
            or `time_limit=10`. `demands` may be `{(a, b): units}` or a data frame, `start` may be
            a `Design` or a dict, and `verbose=True` prints each better design and bound.

    Raises:
        InputError: The network or an option was refused.
        RunError: The solver failed.
        Interrupted: After Ctrl-C, with the best design so far.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = network_file(network, options, Path(folder))
        if options.get("start") is not None:
            options["start"] = write_design(options["start"], Path(folder))
        return designed("solve", path, options, network if is_graph(network) else None)


def designed(
    command: str,
    path: Path,
    options: Mapping[str, object],
    graph: nx.Graph[Any] | None = None,
) -> Design:
    """Runs a command that prints and draws a design."""
    with tempfile.TemporaryDirectory() as folder:
        asked = options.get("draw")
        drawing = Path(folder, "design.svg")
        drawings = [*items(asked), drawing] if asked else drawing
        words = flags(command, {**options, "json": True, "draw": drawings})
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
