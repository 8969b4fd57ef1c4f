"""Release 1 kept all bundled files in one folder, and the scenarios that it wrote name them there."""

import os
from pathlib import Path

import pytest

import cosim
from cosim.scenario.reading.files import bundled

OLD_FOLDER = bundled()["household"].parents[1]


def battery_load(folder, table):
    path = folder / "optimum.yaml"
    path.write_text(
        "time: {stop: 2 h, step: 10 min}\n"
        "units: {battery: {type: battery}}\n"
        f"inputs: {{battery.load: {{table: '{Path(table).as_posix()}', column: power}}}}\n"
    )
    return cosim.run(path).table["battery.load"]


@pytest.mark.parametrize("is_relative", [False, True])
def test_a_bundled_table_is_found_by_its_old_place(tmp_path, is_relative):
    old = OLD_FOLDER / "household.csv"
    assert not old.exists()
    load = battery_load(tmp_path, os.path.relpath(old, tmp_path) if is_relative else old)
    assert load.nunique() > 1
    assert load.equals(battery_load(tmp_path, OLD_FOLDER / "plants" / "household.csv"))


def test_a_bundled_scenario_is_found_by_its_old_place():
    assert cosim.check({"extends": str(OLD_FOLDER / "equilibrium.yaml")}) == []


@pytest.mark.parametrize("table", ["household.csv", OLD_FOLDER / "no-such-table.csv"], ids=["elsewhere", "unknown"])
def test_any_other_missing_table_is_reported_by_the_name_that_was_given(tmp_path, table):
    with pytest.raises(cosim.InputError) as caught:
        battery_load(tmp_path, table)
    assert f"cannot read '{tmp_path / table}'" in str(caught.value)
