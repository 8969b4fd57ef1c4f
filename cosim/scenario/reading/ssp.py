"""Reads an SSP archive as the data of a scenario whose units are FMUs."""

from __future__ import annotations

import hashlib
import json
import re
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from lxml import etree

from cosim.decoding import decode
from cosim.errors import InputError, Problem
from cosim.flowsheet.layout import StreamLayout
from cosim.memo import cache_directory
from cosim.scenario.reading.archive import unpack
from cosim.thermo.constants import SPECIES
from cosim.thermo.species import known_species

STRUCTURE = "SystemStructure.ssd"
ANNOTATION = "cosim"  # the type of the annotation in which cosim's export keeps the rest of the scenario
# The XML namespaces of SSP 1.
SSD, SSC, SSV = (
    f"http://ssp-standard.org/SSP1/SystemStructure{part}" for part in ("Description", "Common", "ParameterValues")
)
DEFAULT_STEPS = 500  # from start to stop, if the archive gives no step size; our choice
_CODE_PAGE = re.compile(rb"""(?i)<\?xml[^>]*encoding=["'](?!utf|us-ascii)([-\w.]+)""")
_READERS: dict[str, Any] = {"Real": float, "Integer": int, "Boolean": lambda text: text in ("true", "1")}


def read_ssp(path: Path) -> dict[str, Any]:
    """Returns the scenario that an SSP archive describes, as nested data."""
    try:
        return _Reader(path, _unpacked(path)).scenario()
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot unpack '{path}' ({error}). Set COSIM_CACHE to a writable folder.") from None
    except (KeyError, ValueError, TypeError, AttributeError) as error:
        raise InputError(
            f"'{path}' is not a valid SSP archive ({type(error).__name__}: {error}). Export it again."
        ) from None


def _unpacked(path: Path) -> Path:
    """Unpacks the archive into the cache, under its hash, because its FMUs are needed for as long as the run lasts."""
    with path.open("rb") as file:
        folder = cache_directory() / "archives" / hashlib.file_digest(file, "sha256").hexdigest()[:32]
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            unpack(path, Path(scratch, "content"))
            if not folder.exists():
                Path(scratch, "content").rename(folder)
    return folder


def _unit_name(component: str) -> str:
    """Returns a component's name as an identifier."""
    return re.sub(r"^(?=\d)|\W", "_", component)


class _Reader:
    """Reads the system structure description of one unpacked archive."""

    def __init__(self, path: Path, folder: Path) -> None:
        self._path, self._folder = path, folder

    def scenario(self) -> dict[str, Any]:
        root = self._xml(STRUCTURE)
        system = root.find("{*}System")
        if (nested := system.find("{*}Elements/{*}System")) is not None:
            raise self._error(nested, "systems within systems are not read. Flatten it in the tool that made it.")
        own = json.loads(system.findtext(f"{{*}}Annotations/{{*}}Annotation[@type='{ANNOTATION}']/Scenario") or "{}")
        data: dict[str, Any] = {"description": system.get("description", ""), "inputs": {}, **own.get("scenario", {})}
        skipped = own.get("formula_components", [])  # the formulas themselves come back
        data["units"] = {
            _unit_name(c.get("name")): {"type": "fmu", "path": self._file(c, c.get("source")), "raw": self._bindings(c)}
            for c in system.iterfind("{*}Elements/{*}Component")
            if c.get("name") not in skipped
        }
        for name, value in self._bindings(system).items():
            component, _, variable = name.partition(".")
            if _unit_name(component) in data["units"]:
                data["units"][_unit_name(component)]["raw"][variable] = value
        for name, period in own.get("sample_periods", {}).items():
            data["units"][name]["sample_period"] = period
        data["connections"] = self._connections(system, skipped, data["inputs"])

        experiment = root.find("{*}DefaultExperiment")
        start, stop = (
            float(experiment.get(k, d) if experiment is not None else d) for k, d in (("startTime", 0), ("stopTime", 1))
        )
        master = system.find(".//{*}FixedStepMaster")
        step = (stop - start) / DEFAULT_STEPS if master is None else float(master.get("stepSize"))
        data["time"] = {"start": start, "stop": stop, "step": step, **data.get("time", {})}
        return data

    def _connections(self, system: Any, skipped: list[str], inputs: dict[str, Any]) -> list[str]:
        """Returns the system's connections as a scenario writes them, with the wires of a stream joined into one."""
        wires = []
        kinds = {
            (c.getparent().getparent().get("name"), c.get("name")): c.get("kind") for c in system.iter("{*}Connector")
        }
        for connection in system.iterfind("{*}Connections/{*}Connection"):
            ends = [(connection.get(f"{side}Element"), connection.get(f"{side}Connector")) for side in ("start", "end")]
            if any(element is None or element in skipped for element, _ in ends):
                continue  # the system's own connectors lead nowhere here
            source, target = (
                f"{_unit_name(element)}.{name}"
                for element, name in (ends[::-1] if kinds.get(ends[0]) == "input" else ends)
            )
            if any(etree.QName(child).localname.endswith("Transformation") for child in connection.iterfind("{*}*")):
                raise self._error(
                    connection, "a connection with a transformation is not read. Put the factor in an FMU."
                )
            if target not in inputs:
                wires.append((source, target))
        # Wires that carry all the parts of a stream are that stream.
        ports = [
            (s.removesuffix(".enthalpy_flow"), t.removesuffix(".enthalpy_flow"))
            for s, t in wires
            if t.endswith(".enthalpy_flow")
        ]
        usual = StreamLayout(SPECIES).parts
        streams = [(s, t) for s, t in ports if {(f"{s}.{part}", f"{t}.{part}") for part in usual} <= set(wires)]
        parts = {(f"{s}.{part}", f"{t}.{part}") for s, t in streams for part in StreamLayout(known_species()).parts}
        return [
            f"{source} -> {target}" for source, target in [*streams, *(wire for wire in wires if wire not in parts)]
        ]

    def _bindings(self, element: Any) -> dict[str, Any]:
        """Returns the parameter values that are bound to a component or a system, in the FMU's own units."""
        values: dict[str, Any] = {}
        for binding in element.iterfind("{*}ParameterBindings/{*}ParameterBinding"):
            if binding.find("{*}ParameterMapping") is not None:
                raise self._error(binding, "parameter mappings are not read. Bind the values by their own names.")
            source = self._xml(binding.get("source")) if binding.get("source") else binding
            for parameter in source.iter("{*}Parameter"):
                value = parameter.find("{*}*")
                read = _READERS.get(etree.QName(value).localname, str)
                values[binding.get("prefix", "") + parameter.get("name")] = read(value.get("value"))
        return values

    def _file(self, element: Any, source: str) -> str:
        """Returns the path of a file that the description names, which must lie inside the archive."""
        path = (self._folder / unquote(source)).resolve()
        if not (path.is_relative_to(self._folder) and path.is_file()):
            raise self._error(element, f"'{source}' is not in the archive. Export it again, with its resources.")
        return str(path)

    def _xml(self, name: str) -> Any:
        text = decode(Path(self._file(None, name)).read_bytes(), f"{self._path}/{name}", _CODE_PAGE)
        parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True)
        try:  # an editor that saves in another encoding leaves the declaration as it was
            return etree.fromstring(text.encode(), parser)
        except etree.XMLSyntaxError as error:
            raise InputError(
                Problem(f"this is not valid XML: {error.msg}", place=f"{self._path}/{name}:{error.lineno}")
            ) from None

    def _error(self, element: Any, message: str) -> InputError:
        return InputError(
            Problem(
                message, place=str(self._path) if element is None else f"{self._path}/{STRUCTURE}:{element.sourceline}"
            )
        )
