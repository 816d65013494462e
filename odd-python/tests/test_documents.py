"""The forms in which a document can be given, and what comes of it."""

import copy
import dataclasses
import gzip
import io
import json
import os
import pickle
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest

import oddc
from support import TREE, codes, command, python, rules, write

INCLUDER = b'<a><include xmlns="http://www.w3.org/2001/XInclude" href="part.xml"/></a>'


class Trickle:
    """Has nothing but `read`, which gives a few bytes at a time."""

    def __init__(self, content):
        self.file = io.BytesIO(content)

    def read(self, size):
        return self.file.read(7)


@pytest.mark.parametrize("form", [bytes, bytearray, memoryview, io.BytesIO, Trickle])
def test_content(notes, form):
    report = notes.validate(form(Path("draft.xml").read_bytes()))
    assert [(found.file, found.line) for found in report.findings] == [("<input>", 3)]


@pytest.mark.parametrize("form", [str, Path, lambda name: [name], lambda name: Path().glob(name)])
def test_paths(notes, form):
    report = notes.validate(form("draft.xml"))
    assert [(found.file, found.line) for found in report.findings] == [("draft.xml", 3)]


def test_a_finding_has_the_fields_of_json(notes):
    done = command("validate", "--schema", "notes.odd", "--format", "json", "draft.xml")
    (expected,) = json.loads(done.stdout)["findings"]

    (finding,) = notes.validate("draft.xml").findings
    assert dataclasses.asdict(finding) == {**expected, "related": (), "assertion": None}
    assert repr(finding).startswith("<Finding draft.xml:3:13: error[invalid-value]: invalid value")


def test_a_report_is_true_if_all_is_valid(notes):
    assert notes.validate("notes/may.xml")
    assert not notes.validate("draft.xml")
    assert repr(notes.validate("draft.xml")) == "<Report invalid: 1 error>"
    assert repr(notes.validate("draft.xml", "notes")) == "<Report 2 documents, 1 valid: 1 error>"


def test_a_valid_document_needs_no_slow_import():
    script = """if True:
        import sys
        before = set(sys.modules)
        import oddc
        assert oddc.Schema("notes.odd").validate("notes/may.xml")
        print({"dataclasses", "re", "typing"} & (set(sys.modules) - before))"""
    assert python("-c", script).stdout == "set()\n"


def test_a_report_pickles():
    report = oddc.Schema(rules("false()")).validate(b"<a/>", name="one.xml")
    assert report.findings[0].assertion.id == "only"
    assert report.documents[0].file == "one.xml"

    assert pickle.loads(pickle.dumps(report)) == report
    assert len({*report.findings, *copy.deepcopy(report).findings}) == 1


@pytest.mark.parametrize("content", [b"", b"<a>", b"\xff\x00"])
def test_what_is_not_xml_is_invalid(content):
    report = oddc.Schema(TREE).validate(content)
    assert (report.valid, report.complete) == (False, True)


def test_the_declared_encoding_holds():
    schema = oddc.Schema("element é { empty }".encode())
    assert schema.validate("<é/>".encode("utf-16"))
    assert schema.validate("<?xml version='1.0' encoding='ISO-8859-1'?><é/>".encode("latin-1"))


@pytest.mark.parametrize("form", [bytes, io.BytesIO, lambda content: write("long.xml", content)])
def test_a_large_document_is_read_to_its_end(form):
    content = b"<a>" + (b"<a/>" + b" " * 995 + b"\n") * 700 + b"<b/></a>"
    (finding,) = oddc.Schema(TREE).validate(form(content)).findings
    assert finding.line == 701


@pytest.mark.parametrize("good_reads", [0, 3])
def test_an_exception_in_read_comes_through(good_reads):
    chunks = [b"<a>" + b" " * 200_000] * good_reads

    class Broken:
        def read(self, size):
            return chunks.pop()

    schema = oddc.Schema(TREE)
    with pytest.raises(IndexError):
        schema.validate(Broken())
    assert schema.validate(b"<a/>")


def test_only_a_real_file_may_read_beside_itself():
    schema = oddc.Schema(TREE)
    write("book/part.xml", "<a/>")
    write("book/all.xml", INCLUDER)
    write("book/all.xml.gz", gzip.compress(INCLUDER))
    with zipfile.ZipFile("book.zip", "w") as archive:
        archive.write("book/all.xml")

    with open("book/all.xml", "rb") as file, gzip.open("book/all.xml.gz") as packed:
        assert schema.validate(file)
        assert schema.validate(packed)

    with zipfile.ZipFile("book.zip") as archive, archive.open("book/all.xml") as member:
        assert "`allow_read=`" in str(schema.validate(member))
    assert not schema.validate(INCLUDER, name="book/all.xml")
    assert oddc.Schema(TREE, allow_read="book").validate(INCLUDER, name="book/all.xml")


@pytest.mark.parametrize(
    ("document", "error", "words"),
    [
        ("<note/>", ValueError, "text.encode"),
        ("\ufeff<?xml version='1.0'?>" + "<a/>" * 5000, ValueError, "text.encode"),
        (io.StringIO("<note/>"), TypeError, '"rb"'),
        (ElementTree.fromstring("<note/>"), TypeError, "tostring"),
        (None, TypeError, "not NoneType"),
        ([], ValueError, "empty"),
        ("", ValueError, "empty"),
        ([b"<a/>", b"<a/>"], TypeError, "one at a time"),
        ("none.xml", FileNotFoundError, "none.xml"),
        ("none/*.xml", oddc.Error, "no file matches"),
    ],
    ids=range(10),
)
def test_what_is_no_document(notes, document, error, words):
    with pytest.raises(error, match=words):
        notes.validate(document)


@pytest.mark.parametrize("name", ["-", "--help", "[1].xml", "書簡 1.xml"])
def test_odd_names(name):
    write(name, "<a/>")
    write("tree.rnc", TREE)
    assert oddc.Schema(TREE).validate(name)
    assert oddc.validate(name, schema="tree.rnc")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have only Unicode names")
def test_names_that_are_not_utf8():
    folder = Path(os.fsdecode(b"caf\xe9"))
    write(folder / "part.xml", "<a/>")
    good = write(folder / "good.xml", INCLUDER)
    bad = write(folder / os.fsdecode(b"\xff.xml"), "<b/>")

    schema = oddc.Schema(write(folder / "tree.rnc", TREE))
    assert schema.validate(good)
    assert schema.validate(bad).findings[0].file == str(bad)
    assert codes(schema.validate(folder)) == ["unexpected-element"]
    assert "caf\\udce9" in str(schema.validate(bad))
