"""The `oddc` command of the wheel."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

import oddc
from support import COMMAND, command, python, write

unix_only = pytest.mark.skipif(os.name != "posix", reason="it needs signals and named pipes")


@pytest.mark.parametrize(("document", "status"), [("notes", 0), ("draft.xml", 1), ("none.xml", 2)])
def test_exit_status(document, status):
    assert command("validate", "--schema", "notes.odd", document).returncode == status


def test_it_runs_as_a_module_under_its_own_name():
    assert python("-m", "oddc", "--version").stdout == f"oddc {oddc.__version__}\n"

    wrong = python("-m", "oddc", "compile", "--wrong")
    assert wrong.returncode == 2
    assert "Usage: oddc compile" in wrong.stderr


def test_it_reads_standard_input():
    done = command("compile", "-", "--to", "rng", "-o", "-", input="element é { empty }")
    assert 'name="é"' in done.stdout


def test_it_carries_the_sources_of_the_runtime():
    done = command("compile", "notes.odd", "--to", "rust", "--runtime-vendor", "-o", "crate")
    assert done.returncode == 0, done.stderr
    assert "odd-runtime =" not in Path("crate/Cargo.toml").read_text()


def test_it_imports_none_of_the_library():
    script = "import sys, oddc.__main__; print(*sorted(m for m in sys.modules if 'oddc' in m))"
    assert python("-c", script).stdout.split() == ["oddc", "oddc.__main__", "oddc._native"]


@unix_only
def test_a_closed_pipe_ends_it_without_a_word():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [COMMAND, "compile", "notes.odd", "--to", "rng", "-o", "-"],
        stdout=writing,
        check=False,
        stderr=subprocess.PIPE,
    )
    os.close(writing)
    assert (done.returncode, done.stderr) == (2, b"")


@unix_only
def test_ctrl_c_ends_it_without_a_traceback():
    os.mkfifo("pipe.xml")
    process = subprocess.Popen(
        [COMMAND, "validate", "--schema", "notes.odd", "pipe.xml"],
        stderr=subprocess.PIPE,
    )

    # This returns once the command has opened the pipe too.
    with open("pipe.xml", "wb"):
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1] == b""
    assert process.returncode == -signal.SIGINT


def test_a_finding_prints_as_the_command_prints_it(notes):
    write(
        "empty.xml", Path("draft.xml").read_text().replace("redshank", "").replace("rd", "&#155;")
    )

    done = command("validate", "--schema", "notes.odd", "--format", "short", "empty.xml")
    assert list(map(str, notes.validate("empty.xml").findings)) == done.stdout.splitlines()
    assert len(done.stdout.splitlines()) == 2
