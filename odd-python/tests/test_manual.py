"""The examples of docs/python.md."""

import doctest
import re
import runpy

import oddc
from support import write


def test_sessions(manual):
    sessions = "\n".join(re.findall(r"```pycon\n(.*?)```", manual, re.DOTALL))
    test = doctest.DocTestParser().get_doctest(sessions, {}, "python.md", None, 0)

    outcome = doctest.DocTestRunner().run(test)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_scripts_print_the_text_that_follows_them(manual, capsys):
    scripts = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", manual, re.DOTALL)
    assert len(scripts) == manual.count("```python") > 0

    for script, output in scripts:
        runpy.run_path(str(write("script.py", script)))
        assert capsys.readouterr().out.replace("\\", "/") == output


def test_every_name_is_described(manual):
    assert [name for name in oddc.__all__ if name not in manual] == []
