"""What a run gives."""

from __future__ import annotations

import functools
import io
import itertools
import json
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cosim.errors import InputError
from cosim.results.folder import Contents, claimed_folder, in_place
from cosim.results.ownership import CHECKPOINT, PROFILES, REPORT, SUMMARY, TABLE, is_checkpoint
from cosim.results.rows import Rows, csv_header, csv_lines, read_csv

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1  # of summary.json, results.csv and profiles.npz together


class Results:
    """All numbers are SI.

    Attributes:
        table: ``time``, then a column for each recorded variable. It comes into memory when it is first used.
        summary: What ``summary.json`` holds.
        profiles: ``time``, then each profile as an array of [time, cell].
    """

    def __init__(self, rows: Rows, summary: dict[str, Any], profiles: dict[str, np.ndarray]) -> None:
        self._rows, self._count, self.summary, self.profiles = rows, rows.count, summary, profiles
        self._checkpoint: bytes | None = None  # of a run that was written to a folder

    @functools.cached_property
    def table(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self._rows.read(0, self._count), columns=self._rows.columns, copy=False)

    def __repr__(self) -> str:
        size = f"{self._count} rows of {len(self._rows.columns)} columns"
        return f"<Results of '{self.summary['scenario']}', {self.summary['status']}: {size}>"

    @classmethod
    def read(cls, folder: str | Path) -> Results:
        """The results that a run has written, even if it was killed or is still going."""
        folder = Path(folder)
        try:
            # First, so that a run that is still going has at least the checkpoint's rows in its summary.
            checkpoint = (folder / CHECKPOINT).read_bytes() if is_checkpoint(folder / CHECKPOINT) else None
            summary = json.loads((folder / SUMMARY).read_bytes())
            if summary["format"] > FORMAT:
                raise InputError(f"'{folder}' holds results of a later format, {summary['format']}. Upgrade cosim.")
            if "study" in summary:
                raise InputError(f"'{folder}' is from 'cosim {summary['study']}'. Name a folder of 'cosim run'.")
            rows, _ = read_csv(folder / TABLE, most=summary["rows"])
            if rows.count < summary["rows"] or not {"presentation", "units"} <= summary.keys():
                raise ValueError("a part is missing")
            with np.load(folder / PROFILES, allow_pickle=False) as archive:
                # Release 1 stored a stray array of this name under NumPy 2.1.
                results = cls(rows, summary, {name: archive[name] for name in archive if name != "allow_pickle"})
        except InputError:
            raise
        except OSError as error:
            reason = f"cannot read '{error.filename or folder}' ({error.strerror})"
            raise InputError(f"{reason}. Name a folder that 'cosim run' has written.") from None
        except (ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile) as error:
            cure = "Run the scenario again, into a new folder."
            raise InputError(f"the results in '{folder}' are damaged ({error}). {cure}") from None
        results._checkpoint = checkpoint
        return results

    def write(self, folder: str | Path) -> None:
        """Writes ``results.csv``, ``summary.json``, ``profiles.npz`` and ``report.html``.

        Results that were read from a folder, or written to one as they ran, bring their checkpoint along.
        """
        with claimed_folder(folder, "run", place=in_place) as own:
            own.save(self.summary, {**self._table_file(), **self._other_files(final=True)})

    def _lines(self, first: int) -> Iterator[bytes]:
        """Returns the table's rows from this one on, as CSV."""
        return map(csv_lines, self._rows.chunks(first, self._count))

    def _table_file(self) -> Contents:
        return {TABLE: itertools.chain([csv_header(self._rows.columns)], self._lines(0))}

    def _other_files(self, *, final: bool) -> Contents:
        """Returns all but the table and the summary. Only the final files are compressed, and have a report."""
        profiles = io.BytesIO()
        save: Callable[..., None] = np.savez_compressed if final else np.savez
        save(profiles, **self.profiles)
        files = {PROFILES: [profiles.getvalue()]}
        if self._checkpoint:
            files[CHECKPOINT] = [self._checkpoint]
        if final:
            from cosim.report.page import report_page

            files[REPORT] = [report_page(self).encode(errors="replace")]
        return files
