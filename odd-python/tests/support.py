"""What several files of tests use."""

import subprocess
import sys
import sysconfig
from pathlib import Path

COMMAND = str(Path(sysconfig.get_path("scripts"), "oddc"))

# Any tree of `a`.
TREE = b"start = a\na = element a { attribute n { text }?, a* }"


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def rules(test, context="a", before=""):
    """Schematron with one assertion."""
    return f"""
        <schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">{before}
          <pattern><rule context="{context}">
            <assert id="only" test="{test}">It fails.</assert>
          </rule></pattern>
        </schema>""".encode()


def codes(result):
    return [finding.code for finding in result.findings]


def command(*arguments, **options):
    return _run([COMMAND, *arguments], **options)


def python(*arguments):
    return _run([sys.executable, *arguments])


def _run(arguments, **options):
    return subprocess.run(arguments, capture_output=True, encoding="utf-8", check=False, **options)
