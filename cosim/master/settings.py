"""The master's settings: the scheme, and the control of the macro step."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """A scenario's ``master`` section, in seconds. Without a tolerance the step is fixed."""

    scheme: str = "gauss-seidel"
    tolerance: float | None = None
    min_step: float | None = None
    max_step: float | None = None
    threads: int | None = None

    def longest_step(self, duration: float) -> float:
        """Returns the longest adaptive step, which by default is a tenth of the run's duration."""
        return self.max_step or max(duration / 10, self.min_step or 0.0)
