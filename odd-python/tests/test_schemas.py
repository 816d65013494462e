"""Loading schemas, their options, and what can be made from them."""

import functools
import http.server
import os
import pickle
import threading
from pathlib import Path

import pytest

import oddc
from oddc._options import FOLDER_OPTIONS, RUST_OPTIONS, SCHEMA_OPTIONS
from oddc._types import RustOptions, ValidateOptions
from support import TREE, codes, command, rules, write


def odd(specs):
    return f"""
        <TEI xmlns="http://www.tei-c.org/ns/1.0"><text><body>{specs}</body></text></TEI>
    """.encode()


SOURCE = odd("""
    <moduleSpec ident="core"/>
    <elementSpec ident="TEI" module="core"><content><textNode/></content></elementSpec>""")
TEI = b'<TEI xmlns="http://www.tei-c.org/ns/1.0"/>'


def test_a_built_in_schema():
    assert codes(oddc.Schema("tei-lex0", rules=False).validate(b"<a/>")) == ["unexpected-element"]


def test_all_of_a_source():
    assert oddc.Schema("tei:all", source=write("p5.xml", SOURCE)).validate(TEI)


def test_later_inputs_overlay_earlier_ones():
    overlay = odd("""
        <schemaSpec ident="notes" ns="urn:example:notes">
          <elementSpec ident="sighting" mode="change"><attList>
            <attDef ident="how" mode="change">
              <valList mode="change"><valItem ident="haerd"/></valList>
            </attDef>
          </attList></elementSpec>
        </schemaSpec>""")
    schema = oddc.Schema("notes.odd", overlay)
    assert schema.validate("draft.xml")
    assert '"haerd"' in schema.to("rnc")


def test_schematron_adds_its_rules():
    schema = oddc.Schema([TREE, rules("@n")])
    assert len(schema.validate(b"<a><b/></a>").errors) == 2
    assert oddc.Schema(TREE, rules("@n"), rules=False).validate(b"<a/>")


def test_a_document_must_satisfy_each_of_two_grammars():
    schema = oddc.Schema(TREE, b"element a { empty }")
    assert schema.validate(b"<a/>")
    assert not schema.validate(b"<a><a/></a>")

    with pytest.raises(oddc.Error, match="do not make one schema"):
        schema.to("rnc")


def test_an_open_file_finds_what_it_includes():
    write("schemas/tree.rnc", TREE)
    with write("schemas/all.rnc", 'include "tree.rnc"').open("rb") as file:
        assert oddc.Schema(file).validate(b"<a/>")


def test_a_url(monkeypatch, folder):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=folder)
    monkeypatch.delenv("ODDC_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        url = f"http://127.0.0.1:{server.server_port}/notes.odd"
        with pytest.raises(oddc.Error, match="not in the cache, and offline=True is set"):
            oddc.Schema(url, offline=True)

        threading.Thread(target=server.handle_request, daemon=True).start()
        assert oddc.Schema(url).validate("notes/may.xml")

    with pytest.warns(oddc.SchemaWarning, match="using the cached copy"):
        assert oddc.Schema(url, offline=True, refresh=True).validate("notes/may.xml")


def test_an_error_carries_its_findings():
    write("bad.rnc", "element a {\n  missing }")
    with pytest.raises(oddc.Error, match=r"^bad\.rnc:2:3: error") as raised:
        oddc.Schema("bad.rnc")

    assert codes(raised.value) == ["undefined-reference"]
    assert pickle.loads(pickle.dumps(raised.value)).findings == raised.value.findings


def test_parameters():
    limited = rules("$most >= count(a)", before='<let name="most" value="0"/>')
    assert not oddc.Schema(limited).validate(b"<a><a/></a>")
    assert oddc.Schema(limited, param={"most": 1}).validate(b"<a><a/></a>")

    with pytest.warns(oddc.SchemaWarning, match="did you mean `most`") as caught:
        oddc.Schema(limited, param={"mots": 1})
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(oddc.Error, match="has no effect"):
        oddc.Schema(limited, param={"mots": 1}, deny_warnings=True)


def test_ignoring_and_limiting_findings():
    assert oddc.Schema("notes.odd", ignore="invalid-value").validate("draft.xml")

    report = oddc.Schema(rules("false()"), max_errors=1).validate(b"<a><a/><a/></a>")
    assert len(report.errors) == 1
    assert "`max_errors=`" in report.findings[-1].help


def test_rules_that_are_switched_off_do_not_pass_everything():
    with pytest.raises(oddc.Error, match="rules=False leaves nothing to check"):
        oddc.Schema(rules("false()"), rules=False).validate(b"<a/>")


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"no_rules": True}, TypeError, "write rules=False"),
        ({"catalogs": []}, TypeError, "did you mean 'catalog'"),
        ({"allow_network": "no"}, TypeError, "'allow_network': expected True or False"),
        ({"max_depth": -1}, ValueError, "'max_depth': -1 is out of range"),
        ({"param": {"a": None}}, TypeError, "'param'"),
        ({"phase": "draft", "rules": False}, ValueError, "no effect"),
    ],
)
def test_wrong_options(options, error, words):
    with pytest.raises(error, match=words):
        oddc.Schema("notes.odd", **options)


def test_every_flag_of_the_command_is_a_keyword():
    words = command("validate", "--help").stdout.split("Examples:")[0].splitlines()
    lines = [line.split("--")[1] for line in words if line.lstrip().startswith("-")]
    keywords = {line.split()[0].removeprefix("no-").replace("-", "_") for line in lines}
    assert keywords - {"format", "help", "schema"} == {*SCHEMA_OPTIONS, *FOLDER_OPTIONS}


def test_every_keyword_has_a_type():
    assert {*ValidateOptions.__annotations__} == {*SCHEMA_OPTIONS, *FOLDER_OPTIONS}
    assert {*RustOptions.__annotations__} == {*RUST_OPTIONS}


def test_text_is_not_taken_for_a_path():
    with pytest.raises(ValueError, match=r"text\.encode"):
        oddc.Schema("element a { empty }")


def test_a_file_that_rules_read_is_read_anew_after_a_change():
    write("known.sch", rules("@n = doc('list.xml')//@n"))
    document = write("one.xml", "<a n='1'/>")
    schema = oddc.Schema("known.sch")

    for number, valid in [(1, True), (2, False), (1, True)]:
        os.utime(write("list.xml", f"<list n='{number}'/>"), (number, number))
        assert schema.validate(document).valid == valid


@pytest.mark.parametrize("format", ["rnc", "rng", "sch", "odd", "json"])
def test_each_format_is_that_of_the_command(notes, format):
    assert notes.to(format) == command("compile", "notes.odd", "--to", format, "-o", "-").stdout


def test_xsd_has_a_file_for_each_namespace():
    schema = oddc.Schema(b"element note { attribute xml:lang { xsd:language }, text }")

    files = schema.to("xsd", "note.xsd")
    assert list(files) == ["note.xsd", "note-xml.xsd"]
    assert {name: Path(name).read_text(encoding="utf-8") for name in files} == files


def test_folders(notes):
    site = notes.to("html", "site")
    assert Path("site/index.html").read_text(encoding="utf-8") == site["index.html"]
    assert 'name = "birds"' in notes.to("rust", crate_name="birds")["Cargo.toml"]


def test_only_force_replaces_a_file_of_the_user(notes):
    mine = write("mine.rnc", TREE)
    with pytest.raises(oddc.Error, match="force=True"):
        notes.to("rnc", mine)
    assert mine.read_bytes() == TREE

    assert notes.to("rnc", mine, force=True) == mine.read_text(encoding="utf-8")
    with pytest.raises(oddc.Error):
        notes.to("odd", "notes.odd", force=True)


def test_an_unknown_format(notes):
    with pytest.raises(ValueError, match="the formats are rnc"):
        notes.to("dtd")


def test_check(notes):
    assert oddc.check("notes.odd")
    assert oddc.check(notes)

    report = oddc.check(b"element a { missing }")
    assert (report.valid, codes(report)) == (False, ["undefined-reference"])
    assert not oddc.check("none.odd").complete


def test_diff():
    old = write("old.rnc", 'element a { attribute n { "1" | "2" } }')
    new = write("new.rnc", 'element a { attribute n { "1" } }')

    diff = oddc.diff(old, new)
    assert (diff.verdict, diff.old_documents_stay_valid) == ("narrower", False)
    assert [found.example for found in diff.differences] == ['<a n="2"/>']
    assert f"{diff}\n" == command("diff", old, new).stdout
    assert pickle.loads(pickle.dumps(diff)) == diff

    assert oddc.diff(oddc.Schema(old), old.read_bytes()).equivalent
    with pytest.raises(oddc.Error, match="only grammars"):
        oddc.diff(old, rules("true()"))
