import shutil
import subprocess
import sysconfig

import pytest

from cosignal._cli import main


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def program():
    return shutil.which("cosignal", path=sysconfig.get_path("scripts"))


@pytest.fixture
def installed(program):
    """Run the installed entry point."""
    return lambda *words: subprocess.run([program, *map(str, words)], capture_output=True, text=True, check=False)


@pytest.fixture
def command(capsys):
    """Run the same function in this process, which spares the imports."""

    def run(*words):
        try:
            status = main(list(map(str, words)))
        except SystemExit as stop:
            status = stop.code
        return subprocess.CompletedProcess(words, status, *capsys.readouterr())

    return run
