"""Implements ``cosim sweep``, which evaluates a grid, a sample or a list of cases."""

from __future__ import annotations

import contextlib
import dataclasses
import itertools
import json
import math
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cosim.errors import InputError, Problem
from cosim.master.execution import Progress, no_progress
from cosim.results.findings import Findings, deliver
from cosim.results.folder import optional_folder
from cosim.results.guard import require_replaceable, writing
from cosim.results.ownership import JOURNAL, is_journal
from cosim.scenario import schema
from cosim.scenario.overrides import drop_given, given_names
from cosim.scenario.reading.reader import read_document
from cosim.scenario.scenario import Source
from cosim.scenario.sections.ranges import Range
from cosim.scenario.sources import file_meant_by
from cosim.studies.case_findings import sweep_findings
from cosim.studies.cases import Evaluator, Job, load_study
from cosim.studies.optimize.evaluator import OptimumEvaluator
from cosim.studies.outcomes import Case, Outcome
from cosim.studies.workers import Workers


def sweep(
    scenario: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Findings:
    """Evaluates every case of the scenario's ``sweep``. A case that fails is recorded, and the rest go on.

    Args:
        out: As for ``cosim.run``. If the same sweep was interrupted there, it goes on.
        workers: The number of local processes; by default one for each processor.
        scheduler: The address of a Dask scheduler, to use in place of local processes.
    """
    started, report = time.perf_counter(), progress or no_progress
    document, overrides = read_document(scenario), overrides or {}
    vary = document.section("sweep").get("vary")
    if isinstance(vary, dict) and (
        document.section("sweep").get("cases") or given_names(document, vary, overrides) != [*vary]
    ):
        drop_given(document, vary, overrides)  # unless nothing would be left to sweep
    loaded, inputs = load_study(document, overrides, "sweep")
    study = loaded.studies["sweep"]
    assert isinstance(study.written, schema.Sweep)
    cases = _cases(study.written, study.vary, document.origin(("sweep",)).label)
    for name in given_names(document, overrides, cases[0]):
        message = f"the sweep gives '{name}' its values, so this one has no effect. Leave it out, or change the sweep."
        raise InputError(Problem(message, place=f"--set {name}"))
    job = Job.prepare(
        document, overrides, "sweep", cases, OptimumEvaluator if study.written.each == "optimum" else Evaluator
    )
    inputs |= {file_meant_by(Path(name)) for name in job.files}  # single cases may name further files
    with optional_folder(out, "sweep", inputs) as folder:
        journal = _Journal(folder.final / JOURNAL, job.fingerprint) if folder else None
        done = journal.read() if journal else {}
        resumed, failure = len(done), None
        waiting = {number: case for number, case in enumerate(cases) if number not in done}
        stage = "sweeping" + f" on from case {resumed}" * bool(resumed)
        report(stage, resumed / len(cases))
        pool = Workers(job, workers, scheduler)
        try:
            with pool, contextlib.closing(pool.outcomes(waiting, quick=study.written.each == "steady")) as finished:
                for batch in finished:
                    if journal:
                        journal.add(batch)
                    done |= batch
                    report(stage, len(done) / len(cases))
        except KeyboardInterrupt:
            failure = f"the sweep was interrupted after {len(done)} of {len(cases)} cases. The same command goes on."
        rows = {number: (cases[number], dataclasses.asdict(done[number])) for number in sorted(done)}
        record = sweep_findings(loaded, rows, len(cases), resumed, time.perf_counter() - started)
        if not failure and all(outcome.failure for outcome in done.values()):
            failure = f"every case failed, the first thus: {done[0].failure}"
            if journal:
                journal.remove()  # the same command is to try them again
        findings = deliver(record, folder, failure)
        if journal:
            journal.remove()
    return findings


def _cases(written: schema.Sweep, vary: Mapping[str, Range | list[Any]], place: str) -> list[Case]:
    """Returns the sweep's cases: its grid or its Latin hypercube, combined with each of its listed cases."""
    sizes = [values.points if isinstance(values, Range) else len(values) for values in vary.values()]
    if (count := (written.samples or math.prod(sizes)) * max(len(written.cases), 1)) > schema.MAX_CASES:
        raise InputError(Problem(f"{count} cases are too many. Use fewer points, or 'samples'.", place=place))
    if written.samples:
        from scipy.stats import qmc

        positions = qmc.LatinHypercube(len(vary), seed=written.seed).random(written.samples).tolist()
        rows: Any = [
            [
                v.at(position) if isinstance(v, Range) else v[int(position * len(v))]
                for v, position in zip(vary.values(), row, strict=True)
            ]
            for row in positions
        ]
    else:
        rows = list(itertools.product(*(v.grid() if isinstance(v, Range) else v for v in vary.values())))
    return [{**case, **dict(zip(vary, row, strict=True))} for case in written.cases or [{}] for row in rows]


class _Journal:
    """The file from which an interrupted sweep resumes. It is removed when all cases are done.

    Its first line holds the sweep's fingerprint, and each further line one finished case.
    """

    def __init__(self, path: Path, fingerprint: str) -> None:
        self.path, self._header = path, json.dumps({"format": 1, "sweep": fingerprint})
        require_replaceable(path, is_journal)

    def remove(self) -> None:
        if is_journal(self.path):
            with writing(self.path):
                self.path.unlink()

    def read(self) -> dict[int, Outcome]:
        """Returns the outcomes that this sweep has already finished. If there are none, it starts the file afresh."""
        done = {}
        with writing(self.path):
            header, *lines = (
                self.path.read_text(encoding="utf-8", errors="replace").split("\n") if self.path.exists() else [""]
            )
            for line in lines if header == self._header else ():
                with contextlib.suppress(ValueError, TypeError):  # a kill may have cut it short
                    number, outcome = json.loads(line)
                    done[number] = Outcome(**outcome)
            if not done:
                self.path.write_text(self._header, encoding="utf-8")
        return done

    def add(self, batch: Mapping[int, Outcome]) -> None:
        with writing(self.path), self.path.open("a", encoding="utf-8") as file:
            file.writelines(
                "\n" + json.dumps([number, dataclasses.asdict(outcome)]) for number, outcome in batch.items()
            )
