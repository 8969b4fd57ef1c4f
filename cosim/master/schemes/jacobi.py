"""The Jacobi, or parallel, scheme."""

from __future__ import annotations

import os
from collections import deque
from concurrent.futures import ThreadPoolExecutor, wait

from cosim.errors import SimulationError
from cosim.master.coupling import Coupling
from cosim.master.schemes.scheme import Scheme
from cosim.master.settings import Settings


class Jacobi(Scheme):
    """All units get their inputs, and then step at the same time, on threads. The result does not depend on how many.

    It is of first order in the macro step, and of second order in extrapolated signals. Every stream is a step late.
    """

    name = "jacobi"
    lags_all = True

    def __init__(self, coupling: Coupling, settings: Settings) -> None:
        super().__init__(coupling, settings)
        self._worker_count = min(settings.threads or os.cpu_count() or 1, len(coupling.continuous)) - 1
        self._pool = ThreadPoolExecutor(max(self._worker_count, 1), thread_name_prefix="cosim")

    def step(self, time: float, step_size: float) -> None:
        nodes = self._coupling.continuous
        for node in nodes:
            node.receive(time, step_size)
        waiting = deque(enumerate(nodes))
        failures: dict[int, SimulationError] = {}

        def work() -> None:
            while waiting:
                try:
                    number, node = waiting.popleft()
                except IndexError:  # another thread took the last
                    return
                try:
                    node.step(time, step_size)
                except SimulationError as error:
                    failures[number] = error

        workers = [self._pool.submit(work) for _ in range(self._worker_count)]
        try:
            work()
        finally:
            waiting.clear()
            wait(workers)
        for worker in workers:
            worker.result()
        if failures:
            raise failures[min(failures)]
        for node in nodes:
            self._coupling.publish(node, time, step_size)
