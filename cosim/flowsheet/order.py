"""Chooses the order in which units step, so that as little as possible is read a step late."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from graphlib import TopologicalSorter

import numpy as np

from cosim.flowsheet.layout import owner
from cosim.flowsheet.plant import Plant
from cosim.unit.variables import Inlet

# What it costs to read a stream late. A unit's first inlet is its main feed; recycles and heat carriers use the others.
MAIN_FEED, SIDE_FEED = 3, 2
MAX_STARTS = 50

Weights = Mapping[str, Mapping[str, int]]


class ExecutionOrder:
    """The order of a plant's units, and the connections that point back in it."""

    def __init__(self, plant: Plant) -> None:
        self._plant, self.order = plant, stepping_order(plant)
        self._position = position = {name: number for number, name in enumerate(self.order)}
        self.recycles = {i: o for i, o in plant.connections.streams.items() if position[o.unit] >= position[i.unit]}
        lagged = {s for s, target in plant.connections.signal_links() if position[owner(s)] >= position[owner(target)]}
        slots = [
            plant.layout.slots_of(name)
            for name in (*lagged, *(f"{o.name}.temperature" for o in self.recycles.values()))
        ]
        self.lagged_slots = np.unique(np.concatenate([np.arange(0), *slots]))
        self.has_loops = bool(self.lagged_slots.size)

    def reached_by(self, inputs: Iterable[str]) -> list[str]:
        """In order, the units that these inputs belong to, and those that signals lead on to without turning back."""
        plant, position, inputs = self._plant, self._position, set(inputs)
        reached = {
            *map(owner, inputs),
            *(owner(name) for name, s in plant.connections.signals.items() if s.variables & inputs),
        }
        for source, target in sorted(
            (position[owner(s)], position[owner(t)]) for s, t in plant.connections.signal_links()
        ):
            if source < target and self.order[source] in reached:
                reached.add(self.order[target])
        return [name for name in self.order if name in reached]


def stepping_order(plant: Plant) -> list[str]:
    """It depends on the connections and the units' names, not on their order in the file.

    Streams are settled first. Signals then point forward wherever that closes no loop: powers, then commands, then
    measurements. So a control loop is opened at its measurement, as a sampled controller's is.
    """
    inlets = [terminal for terminal in plant.layout.terminals.values() if isinstance(terminal.port, Inlet)]
    main_feeds = {inlet.unit: inlet for inlet in reversed(inlets)}
    streams = [
        (o.unit, i.unit, MAIN_FEED if main_feeds[i.unit] == i else SIDE_FEED)
        for i, o in plant.connections.streams.items()
    ]
    position = {name: number for number, name in enumerate(least_feedback_order(plant.units, streams))}
    earlier: dict[str, set[str]] = {name: set() for name in plant.units}
    for source, target, _ in streams:
        if position[source] < position[target]:
            earlier[target].add(source)

    hardware = {terminal.unit for terminal in plant.layout.terminals.values()}
    links = plant.connections.signal_links()
    signals = {(owner(source), owner(target)) for source, target in links}
    powers = {
        (owner(s), owner(t)) for s, t in links if plant.layout.energy_direction(s) and plant.layout.energy_direction(t)
    }
    for source, target in sorted(signals, key=lambda e: (e not in powers, e[0] in hardware, e[1] not in hardware, e)):
        if target not in _ancestors(source, earlier):
            earlier[target].add(source)
    return list(TopologicalSorter({name: sorted(earlier[name]) for name in sorted(earlier)}).static_order())


def stream_loops(plant: Plant) -> list[list[str]]:
    """The groups of units round which streams circulate: the strongly connected components of the flowsheet."""
    after: dict[str, dict[str, int]] = defaultdict(dict)
    before: dict[str, dict[str, int]] = defaultdict(dict)
    for inlet, outlet in plant.connections.streams.items():
        after[outlet.unit][inlet.unit] = before[inlet.unit][outlet.unit] = 1
    _, core, _ = _peel(list(plant.units), after, before)
    loops = []
    while core:
        group = _ancestors(core[0], before) & _ancestors(core[0], after)
        if len(group) > 1 or core[0] in after[core[0]]:
            loops.append([name for name in core if name in group])
        core = [name for name in core if name not in group]
    return loops


def _ancestors(node: str, earlier: Mapping[str, Iterable[str]]) -> set[str]:
    """With the node itself."""
    found, frontier = {node}, [node]
    while frontier:
        new = set(earlier[frontier.pop()]) - found
        found |= new
        frontier += new
    return found


def least_feedback_order(nodes: Iterable[str], edges: Iterable[tuple[str, str, int]]) -> list[str]:
    """An order in which little weight points back, and none if there is no loop.

    It is the best of several greedy orders (Eades, Lin and Smyth), each improved by moving single nodes.
    """
    after: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    before: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for source, target, weight in sorted(edges):
        if source != target:
            after[source][target] += weight
            before[target][source] += weight
    head, core, tail = _peel(sorted(nodes), after, before)
    orders = [_greedy_order(first, core, after, before) for first in core[:MAX_STARTS]]
    best = min(
        orders, key=lambda order: sum(_weight(after[n], set(order[:i])) for i, n in enumerate(order)), default=[]
    )
    return head + best + tail


def _greedy_order(chosen: str, core: list[str], after: Weights, before: Weights) -> list[str]:
    order: list[str] = []
    ends: list[str] = []
    while core:
        first, core, last = _peel([node for node in core if node != chosen], after, before)
        order, ends = [*order, chosen, *first], last + ends
        inside = set(core)
        chosen = max(core, key=lambda n: _weight(after[n], inside) - _weight(before[n], inside), default="")
    order += ends
    while sum(_move_to_best_place(order, node, after, before) for node in list(order)):
        pass
    return order


def _weight(neighbours: Mapping[str, int], among: set[str]) -> int:
    return sum(weight for node, weight in neighbours.items() if node in among)


def _peel(nodes: list[str], after: Weights, before: Weights) -> tuple[list[str], list[str], list[str]]:
    """Splits off, in order, what lies before and after all loops."""
    remaining = set(nodes)
    peeled: list[list[str]] = []
    for incoming, outgoing in ((before, after), (after, before)):
        waiting = {node: sum(other in remaining for other in incoming[node]) for node in nodes if node in remaining}
        ready = deque(node for node, count in waiting.items() if count == 0)
        peeled.append([])
        while ready:
            node = ready.popleft()
            remaining.remove(node)
            peeled[-1].append(node)
            for other in outgoing[node]:
                if other in remaining:
                    waiting[other] -= 1
                    if waiting[other] == 0:
                        ready.append(other)
    return peeled[0], [node for node in nodes if node in remaining], peeled[1][::-1]


def _move_to_best_place(order: list[str], node: str, after: Weights, before: Weights) -> bool:
    position = order.index(node)
    del order[position]
    costs = [0]
    for other in order:
        costs.append(costs[-1] + after[node].get(other, 0) - before[node].get(other, 0))
    best = position if costs[position] == min(costs) else costs.index(min(costs))
    order.insert(best, node)
    return best != position
