"""Fills in the page that overlays several runs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cosim.report.display import column_unit, headline, quantity_text
from cosim.report.page import rendered
from cosim.report.series import MAX_POINTS, plots_of, scaled_plot, series_of, shown_names, time_unit_for
from cosim.report.thinning import extremes
from cosim.results.results import Results


def comparison_page(runs: Mapping[str, Results]) -> str:
    ranges = {label: extremes(results) for label, results in runs.items()}
    time_unit = time_unit_for(max(own["time"][1] - own["time"][0] for own in ranges.values()))
    units: dict[str, str] = {}
    plots: dict[str, dict[str, Any]] = {}
    names: dict[str, None] = {}
    for label, results in runs.items():
        units = results.summary["units"] | units
        own_plots = plots_of(results, ranges[label])
        names |= dict.fromkeys(shown_names(results, ranges[label], own_plots))
        for title, plot in own_plots.items():
            plots.setdefault(title, plot)

    def series(results: Results, label: str) -> dict[str, Any]:
        """A name that stands for another kind of quantity in this run is left out."""
        own = [name for name in names if name in ranges[label] and results.summary["units"][name] == units[name]]
        return series_of(results, own, time_unit, 2 * MAX_POINTS // len(runs))

    figures = {label: dict(headline(results)) for label, results in runs.items()}
    return rendered(
        "comparison.html",
        runs={label: results.summary for label, results in runs.items()},
        figures=figures,
        figure_names=list(dict.fromkeys(name for own in figures.values() for name in own)),
        outputs=_final_outputs(runs, units),
        data={
            "timeUnit": time_unit,
            "runs": [{"label": label, **series(results, label)} for label, results in runs.items()],
            "plots": [
                scaled_plot(title, plot, [results.summary for results in runs.values()])
                for title, plot in plots.items()
            ],
            "events": [],
            "breaches": [],
        },
    )


def _final_outputs(runs: Mapping[str, Results], units: Mapping[str, str]) -> dict[str, list[str]]:
    outputs = (name for results in runs.values() for name in results.summary["presentation"]["outputs"])
    summaries = [results.summary for results in runs.values()]
    return {
        name: [
            quantity_text(each["final"][name], units[name], column_unit(each, name), 5) if name in each["final"] else ""
            for each in summaries
        ]
        for name in dict.fromkeys(outputs)
        if name in units
    }
