import copy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cosim
from cosim.scenario.reading.reader import read_document
from cosim.scenario.scenario import load

BASE = """\
parameters: {pressure: 3 atm, flow: 7.2 mol/h}
time: {stop: 4 s}
units:
  feed:
    type: gas_source
    molar_flow: {C2H5OH: $flow, H2O: 36 mol/h}
    temperature: 709 °C
    pressure: $pressure
  reactor: {type: equilibrium_reactor, pressure: $pressure}
connections:
  - feed.outlet -> reactor.inlet
outputs:
  hydrogen: reactor.outlet.molar_flow.H2
"""


@pytest.fixture(autouse=True)
def base(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "base.yaml").write_text(BASE, encoding="utf-8")
    return tmp_path / "base.yaml"


def problems(text, path, **overrides):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(cosim.InputError) as caught:
        cosim.check(path.name, overrides)
    return [str(problem) for problem in caught.value.problems]


def test_a_child_overrides_parameters_merges_units_and_adds_connections(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / "child.yaml").write_text(
        "extends: ../base.yaml\nparameters: {pressure: 2 bar}\noutputs: {hydrogen: null}\n"
        "units:\n  feed: {molar_flow: {H2O: 72 mol/h}}\n  cooler: {type: cooler}\n"
        "connections: [reactor.outlet -> cooler.inlet]\n"
    )
    plant = load("study/child.yaml").plant
    feed = plant.units["feed"]
    assert (feed.pressure, feed.molar_flow["C2H5OH"], feed.molar_flow["H2O"]) == pytest.approx((2e5, 0.002, 0.02))
    assert (len(plant.connections.streams), plant.names.outputs) == (2, {})


def test_overrides_reach_parameters_values_species_and_settings():
    overrides = {"pressure": "1 atm", "reactor.volume": "2 L", "feed.molar_flow.H2O": "18 mol/h", "time.step": "0.5 s"}
    scenario = load("base.yaml", overrides)
    feed, reactor = scenario.plant.units.values()
    assert (reactor.pressure, reactor.volume, scenario.clock.step) == pytest.approx((101325, 2e-3, 0.5))
    assert (feed.molar_flow["H2O"], feed.molar_flow["C2H5OH"]) == pytest.approx((0.005, 0.002))


def test_a_schedule_makes_an_optional_input_exist(base):
    base.write_text(BASE + "inputs:\n  reactor.temperature: {ramps: [[0 s, 900 K], [2 s, 1000 K]]}\n", encoding="utf-8")
    assert cosim.run(base).table["reactor.exit_temperature"].iloc[[0, -1]].tolist() == pytest.approx(
        [900, 1000], abs=0.1
    )


def test_record_selects_columns_by_name_or_pattern():
    table = cosim.run("base.yaml", {"record": ["hydrogen", "reactor.outlet.mole_fraction.CO*"]}).table
    assert list(table) == ["time", "hydrogen", "reactor.outlet.mole_fraction.CO", "reactor.outlet.mole_fraction.CO2"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_reads_the_same_however_windows_saved_it(base, encoding):
    expected = read_document(base).data
    base.write_bytes(BASE.replace("\n", "\r\n").encode(encoding))
    assert read_document(base).data == expected


def test_a_file_may_be_indented_with_tabs_or_keep_the_fence_that_it_was_copied_with(base):
    expected = read_document(base).data
    for text in (BASE.replace("  ", "\t"), f"```yaml\n{BASE}```\n"):
        base.write_text(text, encoding="utf-8")
        assert read_document(base).data == expected


def test_names_in_any_case_common_names_and_other_units_give_the_same_run(tmp_path):
    (tmp_path / "typed.yaml").write_text(
        "Parameters: {Pressure: 3 ATM, flow: '7,2 mol/h'}\nTIME: {Stop: 0:00:04}\nMaster: {Scheme: Gauss-Seidel}\n"
        "Start: Cold\nUnits:\n  feed:\n    Type: Gas_Source\n    Molar_Flow: {Ethanol: $flow, h2o: 0.64854 kg/h}\n"
        "    Temperature: 709C\n    Pressure: $pressure\n  reactor: {TYPE: EQUILIBRIUM_REACTOR, PRESSURE: $PRESSURE}\n"
        "Connections:\n  -   Feed.Outlet->Reactor.Inlet  \nOutputs:\n  hydrogen: Reactor.Outlet.Molar_Flow.Hydrogen\n"
    )
    assert cosim.run("typed.yaml").table.to_numpy() == pytest.approx(cosim.run("base.yaml").table.to_numpy(), rel=1e-6)


def test_what_is_recorded_plotted_and_solved_for_may_be_in_any_case(base):
    base.write_text(
        BASE + "record: [Feed.Outlet.Molar_Flow.Water]\nplots: {Feed: [FEED.outlet.molar_flow.h2o]}\nstart: steady\n"
        "specifications: {Feed.molar_flow.water: {until: feed.outlet.mole_fraction.H2O == 0.5}}\n",
        encoding="utf-8",
    )
    assert cosim.run(base).table["feed.outlet.molar_flow.H2O"].iloc[-1] == pytest.approx(0.002)
    assert load(base).plots["Feed"].variables == ["feed.outlet.molar_flow.H2O"]


def test_a_flow_of_one_species_may_be_scheduled_by_mass(base):
    inputs = "inputs:\n  feed.molar_flow.water: {steps: [[0,3.603 kg/h]]}\n"
    base.write_text(BASE + inputs, encoding="utf-8")
    assert cosim.run(base).summary["final"]["feed.outlet.molar_flow.H2O"] == pytest.approx(200 / 3600, rel=1e-4)
    assert cosim.unit_types()["air_feed"](air_flow="28.85 g/s").air_flow == pytest.approx(1, rel=1e-3)


def test_a_child_can_put_a_unit_between_two_others(tmp_path):
    (tmp_path / "child.yaml").write_text(
        "extends: base\nunits: {cooler: {type: cooler}}\ndisconnect: [reactor.inlet]\n"
        "connections: [feed.outlet -> cooler.inlet, cooler.outlet -> reactor.inlet]\n"
    )
    streams = load("child.yaml").plant.connections.streams
    assert {outlet.unit: inlet.unit for inlet, outlet in streams.items()} == {"feed": "cooler", "cooler": "reactor"}


def test_every_problem_is_reported_with_its_own_file_and_line(tmp_path):
    lines = [
        ("extends: base.yaml", None),
        ("time: {stop: 10 kg}", "needs a time, and '10 kg' is a mass"),
        ("strat: cold", "Did you mean 'start'?"),
        ("units:", None),
        ("  reactor:", None),
        ("    volum: 1 L", "Did you mean 'volume'?"),
        ("    temperature: 25", "ambiguous"),
        ("  bed: {type: wsg}", "Did you mean 'wgs'?"),
        ("  stack: {type: pemfc, area: $aera}", "no parameter 'aera'"),
        ("  split: {type: splitter, fraction: 120 %}", "at most 1"),
        ("connections:", None),
        ("  - reactor.outlet -> bed.inlet", None),  # it follows from the unknown type
        ("  - feed.outlet -> split.inlet", "used twice"),
        ("  - split.outlet -> reactor.inlet", "already fed"),
        ("  - split.inlet -> stack.anode_inlet", "not an outlet"),
        ("  - stack.voltage -> stack.current", "needs a current"),
        ("  - stack.temperature -> feed.temperature", None),
        ("  - feed.outlet, reactor.inlet", "write a connection as"),
        ("inputs:", None),
        ("  feed.temperature: 300 K", "fed twice"),
        ("  stack.area: 1 m2", "not an input"),
        ("  feed.pressure:", None),
        ("    steps:", None),
        ("      - [2 s, 1 bar]", None),
        ("      - [1 s, 2 bar]", "goes back"),
        ("outputs:", None),
        ("  circle: circle + 1", "by way of itself"),
        ("  volts: stack.volts", "Did you mean 'voltage'?"),
    ]
    found = problems("\n".join(line for line, _ in lines), tmp_path / "wrong.yaml")
    expected = [(f"wrong.yaml:{number}: ", cause) for number, (_, cause) in enumerate(lines, start=1) if cause]
    assert len(found) == len(expected), found
    for problem, (place, cause) in zip(found, expected, strict=True):
        assert problem.startswith(place)
        assert cause in problem


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("", "wrong.yaml:1: a scenario is a mapping"),
        ("time: {stop: 1}\ntime: {stop: 2}", "wrong.yaml:2: 'time' is given twice"),
        ("units:\n\ta: b\n    c: d", "wrong.yaml:2: this is not valid YAML"),
        ("parameters: {x: }\noutputs: {y: 2 * $x}", "wrong.yaml:1: the parameter 'x' is empty"),
        ("\nextends: wrong.yaml", "wrong.yaml:2: 'wrong.yaml' in the end extends itself"),
        (
            "extends: plnt",
            "wrong.yaml:1: 'extends': 'plnt' is neither a file nor a bundled scenario. Did you mean 'plant'?",
        ),
        ("extends: base\nparameters: {flow: 7,34 mol/h}", "wrong.yaml:2: YAML takes the comma in '7,34 mol/h'"),
        (
            "extends: base\nsweep: {vary: {pressure: [1,5 bar, 2 bar]}}",
            "wrong.yaml:2: YAML takes the comma in '1,5 bar'",
        ),
        ("extends: base\ninputs: {feed.pressure: {steps: [[0 s, 7,5]]}}", "wrong.yaml:2: YAML takes the comma"),
        ("extends: base\noutputs: {x: '1,5 W'}", "wrong.yaml:2: in a formula, a comma only parts"),
        ("extends: base\nunits: {feed: {molar_flow: {H2O: 1, water: 2}}}", "wrong.yaml:2: 'H2O' is given twice"),
        ("extends: base\nunits: {feed: {pressure: 1e5, Pressure: 2e5}}", "wrong.yaml:2: 'pressure' is given twice"),
        ("extends: base\ndisconnect: [reactor.inlt]", "wrong.yaml:2: no connection that it extends ends at"),
        ("extends: base\ntime: {stop: 0}", "wrong.yaml:2: 'time.stop' must be after the start"),
        ("extends: base\ntime: {stop: 1e9, step: 1 ms}", "wrong.yaml:2: 1e+12 rows are too many"),
        ("extends: base\ndescription: !!python/object/apply:os.getcwd []", "wrong.yaml:2: YAML tags are not read"),
        ("extends: base\nparameters: {pressure: 3 kg}", "wrong.yaml:2: unit 'feed': 'pressure' needs a pressure"),
    ],
)
def test_a_malformed_file_is_refused_with_its_line(tmp_path, text, start):
    assert problems(text, tmp_path / "wrong.yaml")[0].startswith(start)


def test_a_wrong_override_is_blamed_and_not_the_file(base):
    assert problems(BASE, base, **{"reactor.volume": "-1 L"}) == [
        "--set reactor.volume: unit 'reactor': 'volume' must be above 0 m3, and is -1 L."
    ]


@pytest.mark.parametrize("name", ["air.air_flow", "Air.Air_Flow"])
def test_an_override_that_a_connection_would_undo_is_refused(name):
    with pytest.raises(cosim.InputError, match="has no effect"):
        cosim.check("cold-start", {name: 0})


def _keys(data, key=()):
    children = data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ()
    for name, child in children:
        yield (*key, name)
        yield from _keys(child, (*key, name))


COLD_START = read_document("load-change").data
junk = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.integers()
    | st.sampled_from(["", "x", "$x", "3 kg", "a.b -> c", "1/0"]),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["type", "steps", "name", "x"]), inner, max_size=2)
    ),
    max_leaves=3,
)


@settings(max_examples=150)
@given(st.sampled_from(list(_keys(COLD_START))), junk)
def test_junk_anywhere_in_a_scenario_is_accepted_or_explained_but_never_a_traceback(key, value):
    data = parent = copy.deepcopy(COLD_START)
    for part in key[:-1]:
        parent = parent[part]
    parent[key[-1]] = value
    try:
        assert isinstance(cosim.check(data), list)
    except cosim.InputError as error:
        assert error.problems
        assert all(problem.place for problem in error.problems)


SCRAPS = [*"{}[],:-?&*!|>%@`'\"#\n\t\0", "<<: ", "*a", "&a ", "!!set ", "!!int ", "2025-13-45", "0x", "=", "\\U", "---"]


@settings(max_examples=400)
@given(
    st.lists(st.tuples(st.integers(0, len(BASE)), st.integers(0, 9), st.sampled_from(SCRAPS)), min_size=1, max_size=3)
)
def test_a_mangled_file_is_accepted_or_explained_but_never_a_traceback(base, edits):
    text = BASE
    for place, length, scrap in edits:
        text = text[:place] + scrap + text[place + length :]
    base.write_text(text, encoding="utf-8")
    try:
        assert isinstance(cosim.check(base), list)
    except cosim.InputError as error:
        assert "base.yaml" in str(error)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("units:\n  cooler:\n    type:", "wrong.yaml:4: unit 'cooler': 'type' is empty"),
        ("units:\n  bed:\n    type: wgs\n    kinetics:", "wrong.yaml:5: 'units.bed.kinetics' is empty"),
        ("disconnect: [null]", "wrong.yaml:2: an item of 'disconnect' is empty"),
        ("units:\n  feed: {molar_flow: {~: 1}}", "wrong.yaml:3: the name before a colon is empty"),
        ("connections:\n  -\n  - ", "an item of 'connections' is empty"),
        (
            "sweep:\n  vary: {flow: [1, 2]}\n  results: [hydrogen, null]",
            "wrong.yaml:4: 'sweep.results' has an empty item",
        ),
    ],
)
def test_an_empty_entry_is_called_empty(tmp_path, text, message):
    found = problems(f"extends: base\n{text}", tmp_path / "wrong.yaml")
    assert message in found[0]
    assert "None" not in str(found)


class Symbols(cosim.Unit):
    """Has one symbol in a single case, and another in both."""

    E1 = cosim.Parameter(1.0, "1", "Alone")
    k1 = cosim.Parameter(1.0, "1", "One of a pair")
    K1 = cosim.Parameter(1.0, "1", "The other")
    total = cosim.Output(0.0, "1", "Their sum")

    def update_outputs(self):
        self.total = self.E1 + 10 * self.k1 + 100 * self.K1

    def step(self, time, step_size):
        self.update_outputs()


def test_a_symbol_set_in_another_case_is_held_unless_the_unit_has_both(register, tmp_path):
    register(Symbols)
    plant, bounds = {"units": {"a": {"type": "symbols"}}}, {"from": 1, "to": 3}
    vary, given = {"a.E1": bounds, "a.K1": bounds}, {"a.e1": 2, "a.k1": 2}

    sweep = {"vary": {name: [1, 3] for name in vary}, "results": ["a.total"]}
    assert cosim.sweep(plant | {"sweep": sweep}, given, workers=1).table["a.total"].tolist() == [122, 322]

    optimum = cosim.optimize(plant | {"optimize": {"vary": vary, "maximize": "a.total"}}, given)
    assert optimum.values["a.total"] == pytest.approx(322, abs=0.5)
    assert "a.E1" not in optimum.values

    (tmp_path / "totals.csv").write_text("run,total\n1,221\n2,223\n")
    fit = {"data": "totals.csv", "measured": {"total": "a.total"}, "estimate": vary}
    estimates = cosim.fit(plant | {"fit": fit}, given, workers=1).values
    assert "a.E1" not in estimates
    assert estimates["a.K1"] == pytest.approx(2, abs=1e-3)

    specifications = {name: {"until": "a.total == 222"} for name in vary}
    assert [
        each.design_variable.name for each in load(plant | {"specifications": specifications}, given).specifications
    ] == ["a.K1"]
