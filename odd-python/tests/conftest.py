"""The tests are for an installed wheel. `cargo xtask conformance python` makes one."""

import faulthandler
import shutil
import signal
from pathlib import Path

import pytest

import oddc

DOCS = Path(__file__).resolve().parents[2] / "docs"

# A shell starts a background job with Ctrl-C ignored, and the command would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test runs offline, in its own copy of the manual's examples."""
    folder = shutil.copytree(DOCS / "examples", tmp_path / "work")
    monkeypatch.chdir(folder)
    monkeypatch.setenv("ODDC_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("ODDC_OFFLINE", "1")
    monkeypatch.delenv("XML_CATALOG_FILES", raising=False)

    # Some tests start endless work. If it cannot be stopped, this ends the run.
    faulthandler.dump_traceback_later(300, exit=True)
    yield folder
    faulthandler.cancel_dump_traceback_later()


@pytest.fixture
def notes(folder):
    return oddc.Schema("notes.odd")


@pytest.fixture
def manual():
    return (DOCS / "python.md").read_text(encoding="utf-8")
