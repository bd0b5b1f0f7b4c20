"""A spansweep engine: p-cycle design (Grover and Stamatelakis, 1998) on HiGHS.

Demands take their shortest paths. A copy of a cycle reserves one unit on each of its spans, and
restores one unit of a span on it, or two of a span that has only its ends on it.
"""

import json
import math
import sys
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import highspy

MOST_CYCLES = 5000

problem = json.load(sys.stdin)
if problem["format"] != 1:
    sys.exit(
        "p-cycles restore one span at a time, and take no bounds on the count of spans"
    )
spans = problem["spans"]
ends = [(span["source"], span["target"]) for span in spans]
neighbours = defaultdict(list)
for number, (a, b) in enumerate(ends):
    neighbours[a].append((b, number))
    neighbours[b].append((a, number))


def close(nodes: list[str], cycle: list[int], hops: int) -> Iterator[list[int]]:
    """The cycles of so many hops that begin with these spans, of which the first is the lowest."""
    for node, span in neighbours[nodes[-1]]:
        if span > cycle[0] and len(cycle) + 1 == hops and node == nodes[0]:
            yield [*cycle, span]
        elif span > cycle[0] and len(cycle) + 1 < hops and node not in nodes:
            yield from close([*nodes, node], [*cycle, span], hops)


def restored_by(cycle: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Each span that the cycle can restore, with each eligible way round."""
    at = next(node for node in ends[cycle[0]] if node not in ends[cycle[1]])
    places = {}
    for place, span in enumerate(cycle):
        places[at] = place
        at = next(node for node in ends[span] if node != at)
    km = problem["limits"]["restoration"]["max_length"] or math.inf
    for span, own in enumerate(spans):
        if all(node in places for node in ends[span]):
            first, last = sorted(places[node] for node in ends[span])
            hops = math.inf if own["max_hops"] is None else own["max_hops"]
            for route in cycle[first:last], cycle[last:] + cycle[:first]:
                length = round(sum(round(spans[s]["length"], 3) for s in route), 3)
                is_listed = route in own["routes"] or route[::-1] in own["routes"]
                is_within = len(route) <= hops and length <= km
                if route != [span] and (is_within or is_listed):
                    yield span, route


# The shortest cycles, and one through each span's first eligible route.
cycles = [[span["id"], *span["routes"][0][::-1]] for span in spans if span["routes"]]
for hops in range(3, len(neighbours) + 1):
    if len(cycles) < MOST_CYCLES:
        cycles += [c for s, own in enumerate(ends) for c in close([*own], [s], hops)]

working_routes = [
    {key: demand[key] for key in ("source", "target")}
    | {"spans": demand["routes"][0], "flow": demand["units"]}
    for demand in problem["demands"]
]
working = [0] * len(spans)
for route in working_routes:
    for span in route["spans"]:
        working[span] += route["flow"]

model = highspy.Highs()
model.silent()
model.setOptionValue("time_limit", 0.9 * problem["time_limit"])
model.setOptionValue("threads", problem["threads"])
model.setOptionValue("random_seed", problem["seed"] % 2**31)
model.setOptionValue("mip_rel_gap", problem["gap"])
ways = [list(restored_by(cycle)) for cycle in cycles]
reserving, restoring = defaultdict(list), defaultdict(list)
for cycle, own_ways in zip(cycles, ways, strict=True):
    weight = sum(spans[span]["spare_weight"] for span in cycle)
    copies = model.addIntegral(obj=weight if problem["objective"] == "spare" else 0)
    for span in cycle:
        reserving[span].append(copies)
    for span, _ in own_ways:
        restoring[span].append(copies)

for span, own in enumerate(spans):
    numerator, denominator = own["restoration_fraction"]
    if need := -(-working[span] * numerator // denominator):
        model.addConstr(model.qsum(restoring[span]) >= need)
    if problem["objective"] == "cost":
        sizes = {m["size"]: model.addIntegral(obj=m["price"]) for m in own["modules"]}
        bought = model.qsum(size * count for size, count in sizes.items())
        spare = model.qsum(reserving[span])
        model.addConstr(working[span] + spare <= own["installed"] + bought)
        if own["max_modules"] is not None:
            model.addConstr(model.qsum(sizes.values()) <= own["max_modules"])


def show(values: Any) -> None:
    """Prints a design. spansweep works out the spare and the modules that it needs."""
    used = [(c, round(values[c])) for c in range(len(cycles)) if values[c] > 0.5]
    design: dict[str, Any] = {"working_routes": working_routes}
    design["restoration_routes"] = [
        {"failed": span, "spans": route, "flow": copies}
        for c, copies in used
        for span, route in ways[c]
    ]
    design["reserved"] = sum(
        copies * spans[span]["spare_weight"] for c, copies in used for span in cycles[c]
    )
    print(json.dumps(design), flush=True)


# No bound is claimed: one on p-cycles does not hold for other designs.
model.cbMipImprovingSolution.subscribe(lambda event: show(event.data_out.mip_solution))
model.run()
if model.getSolution().value_valid:
    show(model.getSolution().col_value)
