"""Settings and fixtures for all tests. The environment chooses the engine and the ground types."""

import pytest
from hypothesis import HealthCheck, settings

import sympy_mvp

settings.register_profile(
    "quick",
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("quick"), max_examples=1500, derandomize=False
)
settings.load_profile("quick")


def pytest_report_header():
    from sympy import __version__
    from sympy.external.gmpy import GROUND_TYPES

    return f"engine: {sympy_mvp.engine()}; SymPy {__version__} on {GROUND_TYPES} ground types"


def pytest_collection_modifyitems(items):
    if sympy_mvp.engine() != "native":
        for item in items:
            if item.get_closest_marker("native"):
                item.add_marker(pytest.mark.skip(reason="needs the native engine"))


@pytest.fixture
def limits():
    """`set_limits`, undone after the test."""
    before = sympy_mvp.set_limits()
    yield sympy_mvp.set_limits
    sympy_mvp.set_limits(**before)
