"""Mistakes, help, progress, and files that are safe to open."""

import csv
import json
import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest

from cosignal._cli import build_parser

COMMANDS = ["info", "correlate", "atrial", "delay", "detect", "synchrony", "predict", "demo"]


@pytest.fixture(autouse=True)
def table(scratch_folder):
    values = np.random.default_rng(0).normal(size=(2000, 4))
    values[700, 2], values[:, 3] = np.nan, 1
    np.savetxt("t.csv", values, delimiter=",", header="=cmd(),@b,gappy,flat", comments="")


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("", 2, "required: COMMAND"),
        ("correlate t.csv --max-lag soon", 2, "'soon' is no time"),
        ("info absent.edf", 1, "absent.edf: there is no such file"),
        ("info .", 1, "folder"),
        ("info t.csv", 1, "supply the rate in hertz with --fs"),
        ("correlate t.csv 0 nope --fs 100", 1, "no channel 'nope'; it has 0 '=cmd()'"),
        ("correlate t.csv 0 --fs 100", 1, "at least 2 channels"),
        ("correlate t.csv --max-lag 1 --fs 100", 1, "exactly 2 channels"),
        ("correlate t.csv 0 1 --max-lag 1h --fs 100", 1, "--max-lag=3600"),
        ("correlate t.csv 0 gappy --fs 100", 1, "missing samples, the first at 7 s: try --start 7.01 --stop 20"),
        ("correlate t.csv 0 1 --fs 100 --start 99", 1, "start must be"),
        ("correlate t.csv 0 1 --fs 100 --out x.xlsx", 1, "--out must end in .csv or .npz"),
        ("correlate t.csv 0 1 --fs 100 --out t.csv", 1, "would overwrite the input"),
        ("correlate t.csv 0 1 --fs 100 --out no/x.csv", 1, "does not exist"),
        ("correlate t.csv 0 1 --fs 100 --plot x.doc", 1, "must end in one of .png"),
        ("atrial t.csv 0 1 --fs 100", 1, "needs a rate above 500 Hz"),
        ("detect t.csv --fs 100 --n-surrogates 5", 1, "39"),
        ("synchrony t.csv --fs 256", 1, "needs at least 4096"),
        ("synchrony a.edf b.edf", 1, "no such file (and 1 more failed)"),
        ("synchrony t.csv t.csv --overlap 2", 1, "overlap must be"),
        ("predict t.csv --fs 100", 1, "no seizure is marked"),
        ("predict t.csv --sop 0", 1, "sop must be"),
    ],
)
def test_a_mistake_gives_one_line(command, words, status, message):
    finished = command(*words.split())
    assert (finished.returncode, finished.stdout, finished.stderr.count("\n")) == (status, "", 1)
    assert message in finished.stderr
    assert [path.name for path in Path().iterdir()] == ["t.csv"]


def test_the_entry_point_passes_on_the_status(installed):
    finished = installed("info", "absent.edf")
    assert (finished.returncode, finished.stderr) == (1, "cosignal: error: absent.edf: there is no such file\n")


@pytest.mark.parametrize("name", COMMANDS)
def test_each_help_has_examples_that_parse(command, name):
    examples = command(name, "--help").stdout.partition("examples:\n")[2].splitlines()
    assert {build_parser().parse_args(shlex.split(line)[1:]).command for line in examples} == {name}


def test_labels_are_no_formulas_and_nan_is_null(command):
    finished = command("correlate", "t.csv", "0", "1", "flat", "--fs", 1, "--out", "m.csv", "--json")
    with Path("m.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    assert rows[0] == ["channel", "'=cmd()", "'@b", "flat"]
    assert (rows[1][0], rows[3]) == ("'=cmd()", ["flat", "", "", ""])
    assert json.loads(finished.stdout)["matrix"][2] == [None] * 3
    assert finished.stderr.startswith("cosignal: warning: ")


def test_progress_shows_on_a_terminal_alone(program, command):
    words = ["detect", "t.csv", "0", "1", "--fs", "100"]
    assert command(*words).stderr == ""
    screen, terminal = os.openpty()
    subprocess.run([program, *words], stdout=subprocess.DEVNULL, stderr=terminal, check=True)
    shown = os.read(screen, 10_000)
    os.close(terminal)
    os.close(screen)
    assert b"50%" in shown
