"""What a steady state, a sweep or an optimisation gives."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cosim.errors import SimulationError
from cosim.results.folder import Folder, claimed_folder, in_place
from cosim.results.ownership import REPORT, STREAMS, TABLE

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Findings:
    """All numbers are SI.

    Attributes:
        values: Names and numbers; what ``--json`` prints.
        table: The streams of a steady state, or a row for each case.
        summary: What ``summary.json`` holds.
    """

    values: dict[str, float]
    table: pd.DataFrame
    summary: dict[str, Any]
    _page: dict[str, Any] = field(default_factory=dict)  # what study.html is filled in with
    _scenarios: dict[Path, str] = field(default_factory=dict)  # by file; their paths hold only where they lie

    def __repr__(self) -> str:
        return f"<Findings of {self.summary['study']} '{self.summary['scenario']}': {len(self.table)} rows>"

    def write(self, folder: str | Path) -> None:
        """Writes ``summary.json``, ``report.html``, and the table as ``streams.csv`` or ``results.csv``."""
        with claimed_folder(folder, self.summary["study"], place=in_place) as own:
            self._save(own, own.path)

    def _deliver(self, folder: Folder | None, failure: str | None = None) -> None:
        """Ends a study: its results replace the earlier ones, or if it failed are left beside them."""
        if folder:
            self._save(folder, folder.destination(failed=bool(failure)))
        if failure:
            raise SimulationError(failure).with_results(self, folder.path if folder else None)
        if folder:
            folder.promote()

    def _save(self, folder: Folder, destination: Path) -> None:
        from cosim.report.page import rendered

        texts = self.table.select_dtypes(exclude="number").columns
        inert = self.table.assign(**{name: self.table[name].map(_inert) for name in texts}).rename(columns=_inert)
        contents = {
            STREAMS if self.summary["study"] == "steady" else TABLE: inert.to_csv(index=False, lineterminator="\n"),
            REPORT: rendered("study.html", summary=self.summary, **self._page),
            **{path.name: text for path, text in self._scenarios.items() if path.parent == destination.resolve()},
        }
        folder.save(self.summary, {name: [text.encode(errors="replace")] for name, text in contents.items()})


def _inert(cell: Any) -> Any:
    """A spreadsheet would run such text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell
