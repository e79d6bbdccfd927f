import os
from pathlib import Path

import pytest
from hypothesis import settings

from cosignal import _core

os.environ["MPLBACKEND"] = "agg"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(params=_core.available_simd())
def simd(request):
    """Run the test on each vector path."""
    usual = _core.active_simd()
    _core.use_simd(request.param)
    yield request.param
    _core.use_simd(usual)


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    if "COSIGNAL_DATA" not in os.environ:
        pytest.skip("COSIGNAL_DATA does not name the folder of real recordings")
    folder = Path(os.environ["COSIGNAL_DATA"]).resolve()
    assert folder.is_dir(), f"COSIGNAL_DATA names {folder}, which is no folder"
    return folder


@pytest.fixture
def ax():
    from matplotlib.figure import Figure

    return Figure().subplots()


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("COSIGNAL_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("COSIGNAL_NO_SKIPS is set, and a test was skipped")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
