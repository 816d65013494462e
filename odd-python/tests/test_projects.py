"""`oddc.validate` on folders and projects."""

import json
import os
from pathlib import Path

import pytest

import oddc
from support import TREE, codes, command, rules, write

MODEL = '<?xml-model href="tree.rnc"?>'


@pytest.fixture
def corpus():
    write("corpus/tree.rnc", TREE)
    write("corpus/a.xml", f"{MODEL}<a/>")
    write("corpus/b.tei", f"{MODEL}<a><b/></a>")
    write("corpus/c.xml", f'{MODEL}<!DOCTYPE a [<!ENTITY e SYSTEM "part.xml">]><a>&e;</a>')
    write("corpus/part.xml", "<a/><a/>")
    write("corpus/skipped.xml", "<b/>")
    write("corpus/.gitignore", "skipped.xml")
    return Path("corpus")


def verdicts(report):
    return {Path(document.file).name: document.valid for document in report.documents}


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_folder_is_checked_as_by_the_command(corpus, jobs):
    report = oddc.validate(corpus, jobs=jobs)
    assert verdicts(report) == {"a.xml": True, "b.tei": False, "c.xml": True}

    expected = json.loads(command("validate", "--format", "json", corpus).stdout)["findings"]
    assert [found.message for found in report.findings] == [item["message"] for item in expected]


def test_which_files_are_documents(corpus):
    assert list(verdicts(oddc.validate(corpus, extensions="tei"))) == ["b.tei"]
    assert list(verdicts(oddc.validate("corpus/*.tei"))) == ["b.tei"]
    assert "skipped.xml" in verdicts(oddc.validate(corpus, gitignore=False))

    with pytest.raises(oddc.Error, match="name other endings with `extensions=`"):
        oddc.validate(corpus, extensions=["mei"])


def test_a_compiled_schema_checks_a_folder(corpus):
    schema = oddc.Schema(TREE, rules("@n"))
    assert not any(schema.validate(corpus).documents)
    assert oddc.validate(corpus, schema=schema, jobs=2) == schema.validate(corpus)

    with pytest.raises(TypeError, match="give 'phase' to Schema"):
        oddc.validate(corpus, schema=schema, phase="draft")


def test_a_document_must_satisfy_each_schema():
    schemas = [TREE, b"element a { empty }"]
    assert oddc.validate(b"<a/>", schema=schemas)
    assert not oddc.validate(b"<a><a/></a>", schema=schemas)


def test_content_may_name_its_schema(corpus):
    with open("corpus/b.tei", "rb") as file:
        assert codes(oddc.validate(file)) == ["unexpected-element"]

    (finding,) = oddc.validate(b"<a/>").findings
    assert "`schema=`" in finding.help


def test_each_document_says_why_it_has_no_verdict(corpus):
    write("corpus/tree.rnc", "element a { missing }")

    report = oddc.validate("corpus/a.xml", "corpus/b.tei")
    assert not report.complete
    assert codes(report) == ["undefined-reference", "no-schema", "no-schema"]
    assert [codes(document) for document in report.documents] == [["no-schema"]] * 2


def test_oddc_toml_stands_in_for_the_arguments(corpus):
    with pytest.raises(oddc.Error, match=r"oddc\.toml"):
        oddc.validate()

    write("corpus/oddc.toml", '[[validate]]\nfiles = ["*.tei"]\nschema = ["wide.rnc"]')
    write("corpus/wide.rnc", "element a { element b { empty } }")
    assert oddc.validate("corpus/b.tei")
    assert not oddc.validate("corpus/b.tei", config=False)

    os.chdir(corpus)
    assert verdicts(oddc.validate()) == {"b.tei": True}
    assert oddc.check()
