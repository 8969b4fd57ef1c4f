import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import cosim
from cosim.unit.registry import plugin_manager

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def register():
    """Registers unit classes, or any plugin object, for one test."""
    plugins = []

    def add(*units, plugin=None):
        class Plugin:
            @cosim.hookimpl
            def cosim_units(self):
                return list(units)

        plugins.append(plugin or Plugin())
        plugin_manager().register(plugins[-1], f"test-plugin-{len(plugins)}")

    yield add
    for plugin in plugins:
        plugin_manager().unregister(plugin)


@pytest.fixture(scope="session")
def program():
    """Finds a program that pip cannot install. Without it the test is skipped, except in CI."""

    def find(*names):
        path = next(filter(None, map(shutil.which, names)), None)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
        return path

    return find


@pytest.fixture(scope="session")
def measured_data():
    """Finds a file of public measurements in the folder COSIM_DATA. Without it the test is skipped, except in CI."""

    def find(name):
        path = Path(os.environ.get("COSIM_DATA", ""), name)
        if "COSIM_DATA" not in os.environ or not path.is_file():
            in_ci = os.environ.get("CI") and "COSIM_DATA" in os.environ
            (pytest.fail if in_ci else pytest.skip)(f"{name} is not in the folder that COSIM_DATA names")
        return path

    return find
