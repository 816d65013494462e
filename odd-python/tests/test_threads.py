"""Threads, processes, Ctrl-C and deep input."""

import _thread
import multiprocessing
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import oddc
from support import TREE, python, rules, write

# One expression that goes on for days, and many short ones that go on for minutes.
ENDLESS = "every $i in 1 to 999999, $j in 1 to 999999 satisfies $i + $j gt count(a)"
SHORT = "every $i in 1 to 5000 satisfies $i gt count(@n)"
NO_LIMIT = 2**62


class EndlessFile:
    def __init__(self):
        self.start = [b"<a>"]

    def read(self, size):
        return self.start.pop() if self.start else b"<a/>" * 10_000


def count_threads():
    return len(os.listdir("/proc/self/task")) if os.path.isdir("/proc/self/task") else 0


def assert_ctrl_c_stops(job):
    """The timer needs the GIL, so this also shows that the job has released it."""
    threads_before = count_threads()

    threading.Timer(0.25, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        job()

    # No work goes on in the background.
    while count_threads() > threads_before:
        time.sleep(0.01)


def test_ctrl_c_in_one_expression():
    schema = oddc.Schema(rules(f"@n or ({ENDLESS})"), max_xpath_steps=NO_LIMIT)
    assert_ctrl_c_stops(lambda: schema.validate(b"<a/>"))
    assert schema.validate(b"<a n='1'/>")


def test_ctrl_c_among_many_expressions():
    schema = oddc.Schema(rules(SHORT))
    assert_ctrl_c_stops(lambda: schema.validate(b"<a>" + b"<a/>" * 60_000 + b"</a>"))


def test_ctrl_c_in_a_long_document():
    schema = oddc.Schema(TREE)
    assert_ctrl_c_stops(lambda: schema.validate(EndlessFile()))
    assert schema.validate(b"<a/>")


def test_ctrl_c_in_a_folder():
    for name in "abcd":
        write(f"corpus/{name}.xml", "<a/>")

    options = {"schema": rules(ENDLESS), "max_xpath_steps": NO_LIMIT, "jobs": 2}
    assert_ctrl_c_stops(lambda: oddc.validate("corpus", **options))


def test_threads_share_a_schema():
    schema = oddc.Schema(TREE, rules("not(@n)"))

    def count_errors(number):
        return len(schema.validate(b"<a>" + b"<a n=''/>" * number + b"</a>").errors)

    numbers = list(range(10)) * 20
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(count_errors, numbers)) == numbers


@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_processes_share_a_schema(notes, method):
    paths = [Path("draft.xml"), Path("notes")] * 2
    expected = [notes.validate(path) for path in paths]

    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.map(notes.validate, paths, chunksize=1) == expected


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_a_schema_works_after_fork(notes):
    assert notes.validate("notes/may.xml")

    child = os.fork()
    if child == 0:
        try:
            works = notes.validate("notes/may.xml") and not notes.validate("draft.xml", "notes")
            os._exit(0 if works else 1)
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0


DEEP_INPUT = """
import threading
import oddc
from support import TREE, codes, rules

def nested(depth):
    return b"element a { " * depth + b"empty" + b" }" * depth

def main():
    print(*codes(oddc.Schema(TREE).validate(b"<a>" * 20_000)))
    print(oddc.Schema(TREE, rules("not(@n)")).validate(b"<a>" * 5000 + b"</a>" * 5000).valid)

    endless = "let $f := function($f) { 1 + $f($f) } return $f($f)"
    print(*codes(oddc.Schema(rules(endless).replace(b"xslt2", b"xslt3")).validate(b"<a/>")))

    print(oddc.Schema(nested(600), max_schema_depth=5000).validate(b"<a/>").valid)
    try:
        oddc.Schema(nested(50_000))
    except oddc.Error as error:
        print(*codes(error))

threading.stack_size(128 * 1024)
threading.Thread(target=main).start()
"""


def test_deep_input_on_a_small_stack(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent))
    done = python("-c", DEEP_INPUT)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.split() == ["limit", "True", "limit", "False", "limit"]
