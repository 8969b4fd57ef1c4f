"""The records behind ``Results`` and ``Findings``, which the commands fill in and write.

The two public classes offer only what a user's program needs. The framework works with these records instead.
"""

from __future__ import annotations

import io
import itertools
import json
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

import numpy as np

from cosim.errors import InputError
from cosim.report.run_data import RunData
from cosim.results.folder import Contents, Folder
from cosim.results.ownership import CHECKPOINT, PROFILES, REPORT, STREAMS, SUMMARY, TABLE, is_checkpoint
from cosim.results.rows import csv_header, csv_lines, read_csv

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1  # the version of summary.json, results.csv and profiles.npz together

Record = TypeVar("Record", covariant=True)


class HasRecord(Protocol[Record]):
    """A public result that gives its record to ``record_of``, as a path-like object gives its path to ``os.fspath``."""

    def __record__(self) -> Record: ...


def record_of(result: HasRecord[Record]) -> Record:
    """Returns the ``RunRecord`` of ``Results``, or the ``StudyRecord`` of ``Findings``."""
    return result.__record__()


@dataclass(frozen=True)
class RunRecord(RunData):
    """The results of a run up to some time, and their form as files."""

    checkpoint: bytes | None = field(default=None, repr=False)  # only a run that was written to a folder has one

    @classmethod
    def read(cls, folder: str | Path) -> RunRecord:
        """Reads a run's folder, or raises an ``InputError`` that says why it cannot be read."""
        folder = Path(folder)
        try:
            # First, so that a run that is still going has at least the checkpoint's rows in its summary.
            checkpoint = (folder / CHECKPOINT).read_bytes() if is_checkpoint(folder / CHECKPOINT) else None
            summary = json.loads((folder / SUMMARY).read_bytes())
            if summary["format"] > FORMAT:
                raise InputError(f"'{folder}' holds results of a later format, {summary['format']}. Upgrade cosim.")
            if "study" in summary:
                raise InputError(f"'{folder}' is from 'cosim {summary['study']}'. Name a folder of 'cosim run'.")
            rows, _ = read_csv(folder / TABLE, max_rows=summary["rows"])
            if rows.count < summary["rows"] or not {"presentation", "units"} <= summary.keys():
                raise ValueError("a part is missing")
            with np.load(folder / PROFILES, allow_pickle=False) as archive:
                # Release 1 stored a stray array of this name under NumPy 2.1.
                profiles = {name: archive[name] for name in archive if name != "allow_pickle"}
        except InputError:
            raise
        except OSError as error:
            reason = f"cannot read '{error.filename or folder}' ({error.strerror})"
            raise InputError(f"{reason}. Name a folder that 'cosim run' has written.") from None
        except (ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile) as error:
            cure = "Run the scenario again, into a new folder."
            raise InputError(f"the results in '{folder}' are damaged ({error}). {cure}") from None
        return cls(rows, rows.count, summary, profiles, checkpoint)

    def csv_lines(self, first: int) -> Iterator[bytes]:
        """Returns the table's rows from this one on, as CSV."""
        return map(csv_lines, self.rows.chunks(first, self.row_count))

    def table_file(self) -> Contents:
        """Returns the name and the content of ``results.csv``."""
        return {TABLE: itertools.chain([csv_header(self.rows.columns)], self.csv_lines(0))}

    def other_files(self, *, final: bool) -> Contents:
        """Returns all but the table and the summary. Only the final files are compressed, and have a report."""
        profiles = io.BytesIO()
        save: Callable[..., None] = np.savez_compressed if final else np.savez
        save(profiles, **self.profiles)
        files = {PROFILES: [profiles.getvalue()]}
        if self.checkpoint:
            files[CHECKPOINT] = [self.checkpoint]
        if final:
            from cosim.report.page import report_page  # Jinja and Plotly are slow to import

            files[REPORT] = [report_page(self).encode(errors="replace")]
        return files


@dataclass(frozen=True)
class StudyRecord:
    """The results of a study, and their form as files. The first three attributes are those of ``Findings``.

    Attributes:
        page: The values that fill in ``study.html``. The command line prints the same headline and tables.
        scenarios: The text of ``optimum.yaml`` or ``fitted.yaml``, by its path. The relative paths in that text hold
            only there, so it is written to no other folder.
    """

    values: dict[str, float]
    table: pd.DataFrame
    summary: dict[str, Any]
    page: dict[str, Any]
    scenarios: dict[Path, str] = field(default_factory=dict)

    def save(self, folder: Folder, destination: Path) -> None:
        """Writes the files to a claimed folder. ``destination`` is where they will lie in the end."""
        from cosim.report.page import rendered  # Jinja and Plotly are slow to import

        texts = self.table.select_dtypes(exclude="number").columns
        table = self.table.assign(**{name: self.table[name].map(_without_formula) for name in texts}).rename(
            columns=_without_formula
        )
        contents = {
            STREAMS if self.summary["study"] == "steady" else TABLE: table.to_csv(index=False, lineterminator="\n"),
            REPORT: rendered("study.html", summary=self.summary, **self.page),
            **{path.name: text for path, text in self.scenarios.items() if path.parent == destination.resolve()},
        }
        folder.save(self.summary, {name: [text.encode(errors="replace")] for name, text in contents.items()})


def _without_formula(cell: Any) -> Any:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell
