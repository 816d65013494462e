// `cargo xtask conformance playground` runs this in a folder in which the tarball is installed.

import assert from "node:assert/strict";
import { test } from "node:test";

import { check, diff, init, OddcError, Schema, validate } from "oddc";
import type { Options, Report } from "oddc";

const NOTE = 'element note { attribute lang { "é" | "en" }?, element p { text }* }';

function rnc(text: string, options: Options = {}): Schema {
  return new Schema("a.rnc", { files: { "a.rnc": text }, ...options });
}

/** Schematron that reports the value of an expression, for any document. */
function reporting(expression: string, declarations = ""): string {
  return `<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt3"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"><ns prefix="f" uri="urn:f"/>${declarations}
    <pattern><rule context="/*"><report test="true()"><value-of select="${expression}"/></report>
    </rule></pattern></schema>`;
}

function valueOf(expression: string, files = {}, declarations = ""): string | undefined {
  const rules = reporting(expression, declarations);
  const schema = new Schema("a.sch", { files: { "a.sch": rules, ...files } });
  return schema.validate("<a/>", { name: "letters/a.xml" }).findings[0]?.message;
}

function codes(report: Report): string[] {
  return report.findings.map(({ code }) => code);
}

function failure(job: () => unknown): OddcError {
  try {
    job();
  } catch (error) {
    assert.ok(error instanceof OddcError, String(error));
    return error;
  }
  assert.fail("nothing was thrown");
}

test("reports each finding with its place", async () => {
  const schema = rnc(NOTE);
  await init();

  assert.deepEqual(schema.validate("<note/>"), { valid: true, complete: true, findings: [] });

  const report = schema.validate("<note>\r\n<p>𝔞</p><q/></note>", { name: "draft.xml" });
  const [finding] = report.findings;
  assert.deepEqual([report.valid, report.complete], [false, true]);
  assert.deepEqual(
    [finding?.code, finding?.severity, finding?.file, finding?.line, finding?.column],
    ["unexpected-element", "error", "draft.xml", 2, 9],
  );
});

test("decodes bytes as they declare, and takes a string as it is", () => {
  const schema = rnc(NOTE);
  const text = (encoding: string) => `<?xml version="1.0" encoding="${encoding}"?><note lang="é"/>`;

  for (const document of [
    Buffer.from(text("ISO-8859-1"), "latin1"),
    Buffer.from(`\uFEFF${text("UTF-16")}`, "utf16le"),
    new TextEncoder().encode(text("UTF-8")).buffer,
    text("ISO-8859-1"),
    `\uFEFF${text("UTF-16")}`,
  ]) {
    assert.deepEqual(schema.validate(document).findings, []);
  }
});

test("throws the diagnostics of a faulty schema", () => {
  const error = failure(() => rnc("start =\n  nowhere"));

  assert.equal(error.diagnostics[0]?.line, 2);
  assert.match(error.message, /^a\.rnc:2:3: error\[.*nowhere/);
});

test("says how to supply a missing file, and TEI's source", () => {
  assert.match(failure(() => new Schema("absent.odd")).message, /absent\.odd.*not among the files/);
  assert.match(failure(() => new Schema("tei:all")).message, /p5subset\.xml.*the option `source`/);
});

test("refuses options and arguments that are wrong", () => {
  assert.match(failure(() => rnc(NOTE, { sauce: "" } as Options)).message, /no option `sauce`/);
  assert.match(failure(() => rnc(NOTE, { maxDepth: -1 })).message, /`maxDepth` must be/);
  assert.match(failure(() => rnc(NOTE).to("pdf" as "rnc")).message, /no format `pdf`/);

  assert.throws(() => rnc(NOTE).validate(7 as never), TypeError);
  assert.throws(() => new Schema(Buffer.from(NOTE) as never), TypeError);
});

test("writes every format", () => {
  const odd = `<schemaSpec xmlns="http://www.tei-c.org/ns/1.0" ident="s" start="note">
    <elementSpec ident="note"><desc>A remark.</desc><content><textNode/></content>
      <constraintSpec ident="c" scheme="schematron"><constraint>
        <assert xmlns="http://purl.oclc.org/dsdl/schematron" test="text()">Say it.</assert>
      </constraint></constraintSpec>
    </elementSpec></schemaSpec>`;
  const schema = new Schema("s.odd", { files: new Map([["s.odd", odd]]) });

  assert.match(schema.to("rnc"), /element note \{/);
  assert.match(schema.to("rng"), /<element name="note"/);
  assert.match(schema.to("sch"), /Say it\./);
  assert.match(schema.to("odd"), /<elementSpec ident="note"/);
  assert.match(schema.to("json"), /"formatVersion": 1/);
  assert.match(schema.to("html")["ref-note.html"] ?? "", /A remark\./);
  assert.match(schema.to("rust")["src/elements.rs"] ?? "", /\bNote\b/);
});

test("checks and compares schemas", () => {
  const files = { "old.rnc": NOTE, "new.rnc": "element note { empty }", "bad.rnc": "start = x" };

  assert.equal(check("old.rnc", { files }).valid, true);
  assert.equal(check("bad.rnc", { files }).findings[0]?.file, "bad.rnc");

  const { verdict, differences } = diff("old.rnc", "new.rnc", { files });
  assert.equal(verdict, "narrower");
  assert.ok(differences.some(({ attribute }) => attribute === "lang"));
});

test("follows xml-model, oddc.toml, includes, URLs and catalogs among the files", () => {
  const catalog = `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
    <uri name="urn:mapped" uri="schemas/parts/note.rnc"/></catalog>`;
  const files = {
    "schemas\\main.rnc": 'include "parts/note.rnc"',
    "./schemas/parts/note.rnc": `start = ${NOTE}`,
    "https://example.org/note.rnc": NOTE,
    "catalog.xml": catalog,
  };
  const options = { name: "letters/a.xml", files, catalogs: ["catalog.xml"] };

  for (const href of ["../schemas/main.rnc", "https://example.org/note.rnc", "urn:mapped"]) {
    const report = validate(`<?xml-model href="${href}"?><note><q/></note>`, options);
    assert.deepEqual(codes(report), ["unexpected-element"], href);
  }

  const config = '[[validate]]\nfiles = "letters"\nschema = "schemas/main.rnc"';
  const inProject = { ...options, files: { ...files, "oddc.toml": config } };
  assert.deepEqual(codes(validate("<note><q/></note>", inProject)), ["unexpected-element"]);
  assert.equal(validate("<note/>").complete, false);
});

test("gives the further files of one document to no other", () => {
  const schema = rnc(NOTE);
  const document = `<note><include xmlns="http://www.w3.org/2001/XInclude" href="part.xml"
    xpointer="element(/1/1)"/></note>`;
  const withPart = (part: string) => schema.validate(document, { files: { "part.xml": part } });

  assert.equal(withPart("<x><p/></x>").valid, true);
  assert.deepEqual(codes(withPart("<x><q/></x>")), ["unexpected-element"]);
  assert.match(schema.validate(document).findings[0]?.message ?? "", /not among the files/);
});

test("lets rules read the clock, files and folders", () => {
  const files = { "letters/b.xml": "<b>near</b>", "lists/1.xml": "<c/>", "lists/2.xml": "<c/>" };
  const before = Date.now();

  assert.ok(Date.parse(valueOf("current-dateTime()") ?? "") >= before);
  assert.equal(valueOf("base-uri(/)"), "file:/letters/a.xml");
  assert.equal(valueOf("doc(resolve-uri('b.xml', base-uri(/)))", files), "near");
  assert.equal(valueOf("count(collection('lists'))", files), "2");
});

test("does not cut numbers down to 32 bits", () => {
  const short = rnc('element a { xsd:string { maxLength = "4294967297" } }');
  assert.equal(short.validate("<a>abc</a>").valid, true);

  assert.equal(valueOf("count(('a', 'b')[4294967297])"), "0");
  assert.equal(valueOf("substring('abc', 2, 4294967297)"), "bc");
  assert.equal(valueOf("string-join(remove(('a', 'b'), 4294967297))"), "ab");
  assert.equal(valueOf("string-join(insert-before(('a', 'b'), 4294967297, 'c'))"), "abc");
  assert.equal(valueOf("string-join(subsequence(('a', 'b'), 1, 4294967297))"), "ab");
});

test("takes input as deep as the limits allow, and names the limit beyond that", () => {
  const grammar = (depth: number) => `${"element a { ".repeat(depth)}empty${" }".repeat(depth)}`;
  const document = (depth: number) => "<a>".repeat(depth) + "</a>".repeat(depth);
  const brackets = (depth: number) => `${"(".repeat(depth)}1${")".repeat(depth)}`;

  const deep = rnc(grammar(190));
  assert.equal(deep.validate(document(190)).valid, true);
  assert.match(deep.to("rng"), /<empty\/>/);
  assert.match(failure(() => rnc(grammar(5000))).message, /the option `maxSchemaDepth`/);

  const nesting = rnc("start = a  a = element a { a? }");
  assert.equal(nesting.validate(document(10_000)).valid, true);
  assert.deepEqual(codes(nesting.validate(document(10_001))), ["limit"]);

  assert.equal(valueOf(brackets(90)), "1");
  assert.match(failure(() => valueOf(brackets(5000))).message, /the option `maxXpathDepth`/);
});

test("stops a function that recurses without end", () => {
  const sum = `<xsl:function name="f:sum"><xsl:param name="n"/>
    <xsl:sequence select="if ($n = 0) then 0 else $n + f:sum($n - 1)"/></xsl:function>`;

  assert.equal(valueOf("f:sum(50)", {}, sum), "1275");
  assert.match(valueOf("f:sum(-1)", {}, sum) ?? "", /too deeply/);
});

test("goes on working after the stack has overflowed", () => {
  const schema = rnc(NOTE);
  const brackets = `element a { ${"(".repeat(20_000)}empty${")".repeat(20_000)} }`;

  const error = failure(() => rnc(brackets, { maxSchemaDepth: 1e12 }));
  assert.equal(error.diagnostics[0]?.code, "limit");
  assert.ok(error.cause instanceof RangeError);

  assert.deepEqual(codes(schema.validate("<note><q/></note>")), ["unexpected-element"]);
  schema.free();
  assert.equal(schema.validate("<note/>").valid, true);
});
