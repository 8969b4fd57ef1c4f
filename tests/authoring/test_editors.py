import json
import runpy
from pathlib import Path

import jsonschema
import pytest
from typer.testing import CliRunner

from cosim.cli.main import app
from cosim.scenario.reading.files import bundled
from cosim.scenario.reading.parsing import plain_value

DOCS = Path(__file__).resolve().parents[2] / "docs"


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(CliRunner().invoke(app, ["schema"]).stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_every_bundled_scenario_fits_the_schema(validator):
    for name, path in bundled().items():
        assert [error.message for error in validator.iter_errors(plain_value(path.read_text("utf-8"), name))] == []


@pytest.mark.parametrize(
    "text",
    [
        "tmie: {}",
        "time: {stpo: 1}",
        "master: {scheme: seidel}",
        "units: {a: {type: refromer}}",
        "units: {a: {type: pump, volum: 1}}",
        "units: {a: {type: wgs, kinetics: nobody}}",
        "units: {a: {type: sequencer, phases: [{nmae: x}]}}",
        "inputs: {a.b: {stesp: []}}",
    ],
)
def test_the_schema_marks_a_misspelt_word(validator, text):
    assert not validator.is_valid(plain_value(text, ""))


def test_the_unit_reference_is_what_the_declarations_give():
    assert (DOCS / "units.md").read_text("utf-8") == runpy.run_path(str(DOCS / "reference.py"))["page"]()
