"""``Results``: what a run returns to a user's program."""

from __future__ import annotations

import dataclasses
import functools
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cosim.results.folder import claimed_folder, in_place
from cosim.results.records import RunRecord, record_of

if TYPE_CHECKING:
    import pandas as pd


class Results:
    """The results of a run in time. All numbers are in SI units.

    Attributes:
        table: ``time``, then a column for each recorded variable. It comes into memory when it is first used.
        summary: What ``summary.json`` holds.
        profiles: ``time``, then each profile as an array of [time, cell].
    """

    def __init__(self, record: RunRecord) -> None:
        self._record = record
        self.summary: dict[str, Any] = record.summary
        self.profiles: dict[str, np.ndarray] = record.profiles

    def __record__(self) -> RunRecord:
        return dataclasses.replace(self._record, summary=self.summary, profiles=self.profiles)

    @functools.cached_property
    def table(self) -> pd.DataFrame:
        import pandas as pd

        rows = self._record.rows
        return pd.DataFrame(rows.read(0, self._record.row_count), columns=rows.columns, copy=False)

    def __repr__(self) -> str:
        size = f"{self._record.row_count} rows of {len(self._record.rows.columns)} columns"
        return f"<Results of '{self.summary['scenario']}', {self.summary['status']}: {size}>"

    @classmethod
    def read(cls, folder: str | Path) -> Results:
        """Reads the results that a run has written, even if it was killed or is still going."""
        return cls(RunRecord.read(folder))

    def write(self, folder: str | Path) -> None:
        """Writes ``results.csv``, ``summary.json``, ``profiles.npz`` and ``report.html``.

        Results that were read from a folder, or written to one as they ran, bring their checkpoint along.
        """
        record = record_of(self)
        with claimed_folder(folder, "run", place=in_place) as own:
            own.save(record.summary, {**record.table_file(), **record.other_files(final=True)})
