"""Lets Ctrl-C wait for the end of the step, where a run can be saved."""

from __future__ import annotations

import contextlib
import signal
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def deferred_interrupt() -> Iterator[threading.Event]:
    """Yields an event that the first Ctrl-C or SIGTERM sets, while a second one interrupts at once.

    A signal for which the program has its own handler is left alone.
    """
    asked = threading.Event()

    def handle(number: int, frame: object) -> None:
        if asked.is_set():
            raise KeyboardInterrupt
        asked.set()

    is_main = threading.current_thread() is threading.main_thread()
    usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    taken = {number: handler for number, handler in usual.items() if is_main and signal.getsignal(number) == handler}
    for number in taken:
        signal.signal(number, handle)
    try:
        yield asked
    finally:
        for number, handler in taken.items():
            signal.signal(number, handler)
