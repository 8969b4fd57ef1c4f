"""Places the nodes of a directed graph in rows, with few crossings (after Sugiyama, Tagawa and Toda)."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

SWEEPS = 12  # passes over the rows to reduce the crossings; four times as many then place the nodes
WAYPOINT_WIDTH = 4.0  # px that an edge takes in a row that it passes through

Position = tuple[float, int]  # the centre, and the row


@dataclass(frozen=True)
class Layout:
    """The positions of a graph's nodes and the routes of its edges."""

    nodes: dict[str, Position]
    routes: list[list[Position]]  # for each edge, from its upper end to its lower
    width: float


def lay_out(widths: Mapping[str, float], edges: Sequence[tuple[str, str]], gap: float) -> Layout:
    """Returns a layered layout of a directed acyclic graph. ``widths`` lists the nodes in topological order."""
    rows = _rows(list(widths), edges)
    row_of: dict[Hashable, int] = dict(rows.items())
    chains: list[list[Hashable]] = []
    above: dict[Hashable, list[Hashable]] = defaultdict(list)
    below: dict[Hashable, list[Hashable]] = defaultdict(list)
    for number, (top, bottom) in enumerate(edges):
        waypoints = {(number, row): row for row in range(rows[top] + 1, rows[bottom])}
        row_of.update(waypoints.items())
        chains.append([top, *waypoints, bottom])
        for upper, lower in itertools.pairwise(chains[-1]):
            below[upper].append(lower)
            above[lower].append(upper)
    layers: list[list[Hashable]] = [[] for _ in range(max(rows.values(), default=0) + 1)]
    for node, row in row_of.items():
        layers[row].append(node)
    layers = _with_few_crossings(layers, above, below)

    size = {node: widths[node] if isinstance(node, str) else WAYPOINT_WIDTH for node in row_of}
    x = dict.fromkeys(row_of, 0.0)
    for sweep in range(4 * SWEEPS):
        for layer in layers if sweep % 2 else layers[::-1]:
            wanted = [_mean([x[other] for other in above[node] + below[node]], x[node]) for node in layer]
            x.update(zip(layer, _spaced(wanted, [size[node] + gap for node in layer]), strict=True))
    left = min((x[node] - size[node] / 2 for node in x), default=0.0)
    right = max((x[node] + size[node] / 2 for node in x), default=0.0)
    place = {node: (x[node] - left, row) for node, row in row_of.items()}
    return Layout(
        {name: place[name] for name in widths}, [[place[node] for node in chain] for chain in chains], right - left
    )


def _rows(nodes: list[str], edges: Sequence[tuple[str, str]]) -> dict[str, int]:
    """Assigns each node a row below all that feed it, and then moves it down towards those that it feeds."""
    feeders, fed = defaultdict(list), defaultdict(list)
    for top, bottom in edges:
        feeders[bottom].append(top)
        fed[top].append(bottom)
    rows: dict[str, int] = {}
    for node in nodes:
        rows[node] = max((rows[top] + 1 for top in feeders[node]), default=0)
    for node in reversed(nodes):
        onward = [bottom for bottom in fed[node] if fed[bottom] or len(feeders[bottom]) > 1]
        if onward and len(onward) >= len(feeders[node]) - (len(onward) > 1):
            rows[node] = max(rows[node], min(rows[bottom] for bottom in onward) - 1)
    for node in nodes:
        rows[node] = max([rows[node], *(rows[top] + 1 for top in feeders[node])])
    return rows


def _with_few_crossings(
    layers: list[list[Hashable]], above: Mapping[Hashable, list[Hashable]], below: Mapping[Hashable, list[Hashable]]
) -> list[list[Hashable]]:
    """Orders the rows by the barycentre heuristic, and returns the order with the fewest crossings that it met.

    Each row is sorted by the mean position of its nodes' neighbours, in passes that go down and up in turn.
    """
    index = {node: float(i) for layer in layers for i, node in enumerate(layer)}
    best, fewest = layers, None
    for sweep in range(SWEEPS):
        neighbours = below if sweep % 2 else above
        for layer in layers[::-1] if sweep % 2 else layers:
            keys = {node: _mean([index[other] for other in neighbours[node]], index[node]) for node in layer}
            layer.sort(key=keys.__getitem__)
            index.update((node, float(i)) for i, node in enumerate(layer))
        links = ([(index[node], index[other]) for node in layer for other in below[node]] for layer in layers)
        crossings = sum((a - c) * (b - d) < 0 for row in links for (a, b), (c, d) in itertools.combinations(row, 2))
        if fewest is None or crossings < fewest:
            best, fewest = [list(layer) for layer in layers], crossings
    return best


def _mean(values: list[float], default: float) -> float:
    return sum(values) / len(values) if values else default


def _spaced(wanted: list[float], sizes: list[float]) -> list[float]:
    """Returns the centres nearest to those wanted that keep their order and do not overlap.

    This is isotonic regression, by pooling adjacent violators.
    """
    offsets = [end - size / 2 for end, size in zip(itertools.accumulate(sizes), sizes, strict=True)]
    pools: list[list[float]] = []
    for position, offset in zip(wanted, offsets, strict=True):
        pools.append([position - offset])
        while len(pools) > 1 and _mean(pools[-2], 0.0) > _mean(pools[-1], 0.0):
            pools[-2:] = [pools[-2] + pools[-1]]
    starts = [_mean(pool, 0.0) for pool in pools for _ in pool]
    return [start + offset for start, offset in zip(starts, offsets, strict=True)]
