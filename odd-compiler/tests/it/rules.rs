//! Schematron from standalone files, grammars and ODDs.

use odd_compiler::{Compiler, Format};
use odd_runtime::dom::Document;
use odd_runtime::{Diagnostics, Limits};
use odd_schematron::Rules;

const SCH: &str = "http://purl.oclc.org/dsdl/schematron";

fn schema(content: &str) -> String {
    format!("<schema xmlns='{SCH}' queryBinding='xslt2'>{content}</schema>")
}

fn report(context: &str, message: &str) -> String {
    format!(
        "<pattern xmlns='{SCH}'><rule context='{context}'><report test='true()'>{message}</report></rule></pattern>"
    )
}

fn messages(findings: &Diagnostics) -> Vec<String> {
    findings
        .iter()
        .map(|it| format!("{} {}", it.path().unwrap_or_default(), it.message()))
        .collect()
}

/// What the rules find, which must be the same once they are written to a `.sch` file.
fn findings(compiler: &Compiler, inputs: &[&str], document: &str) -> Vec<String> {
    let (compiled, document) = (
        compiler.compile(inputs).unwrap(),
        Document::parse(document).unwrap(),
    );
    let found = messages(&compiled.rules().unwrap().0.check(&document, None));
    let written = compiled.text(Format::Sch).unwrap();
    assert_eq!(
        messages(&Rules::parse(&written).unwrap().check(&document, None)),
        found,
        "{written}"
    );
    found
}

fn error(compiler: &Compiler, input: &str) -> String {
    compiler
        .compile([input])
        .and_then(|compiled| compiled.rules())
        .unwrap_err()
        .to_string()
}

#[test]
fn includes_are_relative_to_their_own_file() {
    let compiler = Compiler::new()
        .file("main.sch", schema("<include href='lib/all.sch#second'/><include href='lib/whole.sch'/>"))
        .file("lib/all.sch", schema("<pattern id='first'/><pattern id='second'><rule context='a'><extends href='rule.sch'/></rule></pattern>"))
        .file("lib/rule.sch", format!("<rule xmlns='{SCH}'><assert test='@n'>no n</assert></rule>"))
        .file("lib/whole.sch", schema(&report("a", "whole")));
    assert_eq!(
        findings(&compiler, &["main.sch"], "<a/>"),
        ["/a[1] no n", "/a[1] whole"]
    );
}

#[test]
fn bad_includes_are_refused() {
    let with = |href: &str| {
        Compiler::new()
            .file("a.sch", schema(&format!("<include href='{href}'/>")))
            .file("b.xml", "<b/>")
    };
    assert_eq!(
        error(&with("a.sch"), "a.sch"),
        "a.sch:1:75: error: this includes itself"
    );
    assert!(error(&with("a.sch#x"), "a.sch").contains("no element with the id `x`"));
    assert!(error(&with("b.xml"), "a.sch").contains("<b>, which is not Schematron"));
    assert!(error(&with("absent.sch"), "a.sch").contains("cannot read `absent.sch`"));
}

#[test]
fn includes_cannot_multiply_without_bound() {
    let mut limits = Limits::DEFAULT;
    limits.max_entity_expansion = 100_000;
    let compiler = (0..40).fold(
        Compiler::new().limits(limits).file("40.sch", schema("")),
        |compiler, level| {
            compiler.file(
                format!("{level}.sch"),
                schema(&format!("<include href='{}.sch'/>", level + 1).repeat(2)),
            )
        },
    );
    assert!(error(&compiler, "0.sch").contains("the setting `max_entity_expansion`"));
}

#[test]
fn the_phase_is_chosen() {
    let patterns = ["a", "b"].map(|id| {
        let pattern = report("*", id).replacen("<pattern", &format!("<pattern id='{id}'"), 1);
        format!("<phase id='only-{id}'><active pattern='{id}'/></phase>{pattern}")
    });
    let text = schema(&patterns.concat()).replacen("<schema", "<schema defaultPhase='only-a'", 1);
    let compiler = Compiler::new()
        .file("p.sch", text)
        .file("other.sch", schema(&report("*", "other")));
    assert_eq!(findings(&compiler, &["p.sch"], "<x/>"), ["/x[1] a"]);
    assert_eq!(
        findings(&compiler.clone().phase("#ALL"), &["p.sch"], "<x/>"),
        ["/x[1] a", "/x[1] b"]
    );
    assert_eq!(
        findings(
            &compiler.clone().phase("only-b"),
            &["p.sch", "other.sch"],
            "<x/>"
        ),
        ["/x[1] b", "/x[1] other"]
    );
    assert!(
        error(&compiler.clone().phase("only-c"), "p.sch").contains("no phase with the id `only-c`")
    );
    assert!(error(&compiler.phase("only-a"), "other.sch").contains("the rules have no phases"));
}

#[test]
fn merged_schemas_keep_their_own_prefixes() {
    let file = |uri: &str| {
        schema(&format!(
            "<ns prefix='p' uri='{uri}'/>{}",
            report("p:a", uri)
        ))
    };
    let compiler = Compiler::new()
        .file("1.sch", file("urn:1"))
        .file("2.sch", file("urn:2"));
    let found = findings(
        &compiler,
        &["1.sch", "2.sch"],
        "<a xmlns='urn:1'><a xmlns='urn:2'/></a>",
    );
    assert_eq!(found, ["/a[1] urn:1", "/a[1]/a[1] urn:2"]);
}

#[test]
fn schemas_that_clash_are_not_merged() {
    let compiler = Compiler::new()
        .file("1.sch", schema("<let name='v' value='1'/>"))
        .file("2.sch", schema("<let name='v' value='2'/>"));
    let compiled = compiler.compile(["1.sch", "2.sch"]).unwrap();
    assert!(
        compiled
            .text(Format::Sch)
            .unwrap_err()
            .to_string()
            .contains("two schemas have a variable `v`")
    );
}

#[test]
fn rules_are_read_from_both_syntaxes_of_relax_ng() {
    let rng = format!(
        "<element name='a' xmlns='http://relaxng.org/ns/structure/1.0' xmlns:s='{SCH}' xmlns:q='urn:q'>
           <s:ns prefix='p' uri='urn:p'/>
           <s:rule context='a'><s:assert test='p:b or q:b'>&lt;<s:name/>&gt; \"is\" <s:emph>empty</s:emph></s:assert></s:rule>
           <empty/>
         </element>"
    );
    let compiler = Compiler::new()
        .file(
            "a.rng",
            rng.replace("xmlns:q='urn:q'", "").replace(" or q:b", ""),
        )
        .file("q.rng", rng);
    let rnc = compiler
        .compile(["a.rng"])
        .unwrap()
        .text(Format::Rnc)
        .unwrap();
    let compiler = compiler.file("a.rnc", rnc);
    for input in ["a.rng", "a.rnc", "q.rng"] {
        assert_eq!(
            findings(&compiler, &[input], "<a/>"),
            ["/a[1] <a> \"is\" empty"]
        );
        assert_eq!(
            findings(&compiler, &[input], "<a><b xmlns='urn:p'/></a>"),
            [""; 0]
        );
    }
}

#[test]
fn layout_is_dropped_and_strings_are_kept() {
    let rule =
        "<assert test=\" @n   =\n 'a  b' (: it's :) \">\n  No <name/> <name/>\n  here.\n</assert>";
    let compiler = Compiler::new().file(
        "a.sch",
        schema(&format!(
            "<pattern><rule context='a'>{rule}</rule></pattern>"
        )),
    );
    let written = compiler
        .compile(["a.sch"])
        .unwrap()
        .text(Format::Sch)
        .unwrap();
    assert!(
        written
            .contains("<assert test=\"@n = 'a  b' (: it's :)\">No <name/> <name/> here.</assert>"),
        "{written}"
    );
}

#[test]
fn a_grammar_without_rules_gives_an_empty_schema() {
    let compiled = Compiler::new()
        .file("a.rnc", "element a { empty }")
        .compile(["a.rnc"])
        .unwrap();
    assert!(compiled.rules().unwrap().0.is_empty());
    assert!(
        Rules::parse(&compiled.text(Format::Sch).unwrap())
            .unwrap()
            .is_empty()
    );
}

mod from_odd {
    use super::*;

    fn constraint(ident: &str, content: &str) -> String {
        format!(
            "<constraintSpec ident='{ident}' scheme='schematron'><constraint>{content}</constraint></constraintSpec>"
        )
    }

    /// A constraint that always fires, with no context of its own.
    fn bare(ident: &str) -> String {
        constraint(
            ident,
            &format!("<sch:report test='true()'>{ident}</sch:report>"),
        )
    }

    fn odd(schema_attributes: &str, specs: &str) -> String {
        format!(
            "<TEI xmlns='http://www.tei-c.org/ns/1.0' xmlns:sch='{SCH}' xmlns:v='urn:v'><text><body>
             <schemaSpec ident='test' ns='urn:v' start='a' {schema_attributes}>{specs}</schemaSpec></body></text></TEI>"
        )
    }

    fn element(ident: &str, content: &str) -> String {
        let children = "<content><alternate minOccurs='0' maxOccurs='unbounded'><elementRef key='a'/><elementRef key='b'/></alternate></content>";
        format!("<elementSpec ident='{ident}' module='m'>{children}{content}</elementSpec>")
    }

    /// What the rules find, which must be the same from the ODD and from the grammars written for it.
    fn check(compiler: Compiler, document: &str) -> Vec<String> {
        let compiled = compiler.compile(["test.odd"]).unwrap();
        let compiler = compiler
            .file("test.rng", compiled.text(Format::Rng).unwrap())
            .file("test.rnc", compiled.text(Format::Rnc).unwrap());
        let found = findings(&compiler, &["test.odd"], document);
        for grammar in ["test.rng", "test.rnc"] {
            assert_eq!(
                findings(&compiler, &[grammar], document),
                found,
                "{grammar}"
            );
        }
        found
    }

    fn one_file(specs: &[String]) -> Compiler {
        Compiler::new().file("test.odd", odd("", &specs.concat()))
    }

    const MEMBER: &str = "<classes><memberOf key='att.c'/></classes>";

    #[test]
    fn a_place_implies_a_context() {
        let attribute = |name: &str| {
            format!(
                "<attList><attDef ident='{name}'>{}</attDef></attList>",
                bare(name)
            )
        };
        let specs = [
            bare("schema"),
            format!(
                "<classSpec ident='att.c' type='atts'>{}{}</classSpec>",
                bare("class"),
                attribute("shared")
            ),
            format!(
                "<classSpec ident='att.unused' type='atts'>{}</classSpec>",
                constraint("unused", &report("*", "unused"))
            ),
            element("a", &(bare("element") + &attribute("own"))),
            element("b", &format!("<altIdent>bee</altIdent>{MEMBER}")),
        ];
        let mut found = check(
            one_file(&specs),
            "<a xmlns='urn:v' own='' shared=''><bee own='' shared=''/></a>",
        );
        found.sort();
        assert_eq!(
            found,
            [
                "/ schema",
                "/a[1] element",
                "/a[1]/@own own",
                "/a[1]/bee[1] class",
                "/a[1]/bee[1]/@shared shared"
            ]
        );
    }

    #[test]
    fn the_rules_of_one_constraint_are_one_pattern() {
        let rule = |context: &str| {
            format!(
                "<sch:rule context='{context}'><sch:report test='$yes'>{context}</sch:report></sch:rule>"
            )
        };
        let content = format!(
            "<sch:let name='yes' value='true()'/>{}{}",
            rule("v:b"),
            rule("*")
        );
        let specs = [element("a", &constraint("c", &content)), element("b", "")];
        assert_eq!(
            check(one_file(&specs), "<a xmlns='urn:v'><b/></a>"),
            ["/a[1] *", "/a[1]/b[1] v:b"]
        );
    }

    #[test]
    fn a_prefix_may_mean_something_else_in_each_constraint() {
        let own = |uri: &str| {
            constraint(
                &uri[4..],
                &format!("<sch:ns prefix='p' uri='{uri}'/>{}", report("p:b", uri)),
            )
        };
        let specs = [
            element("a", &(own("urn:v") + &own("urn:w"))),
            element("b", ""),
        ];
        assert_eq!(
            check(
                one_file(&specs),
                "<a xmlns='urn:v'><b/><b xmlns='urn:w'/></a>"
            ),
            ["/a[1]/b[1] urn:v", "/a[1]/b[1] urn:w"]
        );
    }

    #[test]
    fn declarations_serve_every_constraint() {
        let declaration = "<constraintDecl scheme='schematron' queryBinding='xslt2'>
            <sch:ns prefix='w' uri='urn:v'/><sch:let name='count' value='count(//w:b)'/></constraintDecl>";
        let other = "<constraintSpec ident='other' scheme='prose'><constraint>Be brief.</constraint></constraintSpec>";
        let counting = constraint(
            "c",
            "<sch:report test='w:b'><sch:value-of select='$count'/></sch:report>",
        );
        let specs = [
            declaration.to_owned(),
            element("a", &(counting + other)),
            element("b", ""),
        ];
        assert_eq!(
            check(one_file(&specs), "<a xmlns='urn:v'><b/><b/></a>"),
            ["/a[1] 2"]
        );
    }

    #[test]
    fn modes_apply_to_constraints() {
        let source = [
            element("a", &["kept", "deleted", "replaced"].map(bare).concat()),
            element("b", ""),
        ]
        .concat();
        let changes = format!(
            "<moduleRef key='m'/><elementSpec ident='a' mode='change'>
               <constraintSpec ident='deleted' scheme='schematron' mode='delete'/>{}{}</elementSpec>",
            bare("replaced").replace(">replaced<", ">new<").replace("scheme=", "mode='replace' scheme="),
            bare("added"),
        );
        let source = odd("", &format!("<moduleSpec ident='m'/>{source}"));
        let compiler = Compiler::new()
            .file("source.odd", source)
            .file("test.odd", odd("source='source.odd'", &changes));
        assert_eq!(
            check(compiler, "<a xmlns='urn:v'/>"),
            ["/a[1] kept", "/a[1] new", "/a[1] added"]
        );
    }

    #[test]
    fn what_is_deprecated_gives_warnings() {
        let class = "<classSpec ident='att.c' type='atts'><attList><attDef ident='old' validUntil='2040-01-01'/>
            <attDef ident='type'><valList><valItem ident=\"o'ld\" validUntil='2041-01-01'/></valList></attDef></attList></classSpec>";
        let specs = [
            class.to_owned(),
            element("a", MEMBER),
            element("b", MEMBER).replacen("module", "validUntil='2042-01-01' module", 1),
        ];
        let found = check(
            one_file(&specs),
            "<a xmlns='urn:v' old='' type='new'><b type=\"new o'ld\"/></a>",
        );
        let warning = |path: &str, what: &str, year| {
            format!(
                "{path} WARNING: use of deprecated {what} element will be removed from the schema on {year}-01-01."
            )
        };
        let expected = [
            warning("/a[1]", "attribute — @old of the a", 2040),
            warning(
                "/a[1]/b[1]",
                "attribute value — The value 'o'ld' of @type of the b",
                2041,
            ),
            warning("/a[1]/b[1]", "element — The b", 2042),
        ];
        assert_eq!(found, expected);
    }

    #[test]
    fn a_translation_takes_the_place_of_its_original() {
        let french =
            |constraint: String| constraint.replacen("scheme=", "xml:lang='fr' scheme=", 1);
        let own = french(constraint(
            "seul",
            "<sch:assert test='@n'>seul</sch:assert>",
        ));
        let compiler = one_file(&[
            element("a", &[bare("hello"), french(bare("bonjour")), own].concat()),
            element("b", ""),
        ]);
        assert_eq!(
            check(compiler.clone(), "<a xmlns='urn:v'/>"),
            ["/a[1] hello", "/a[1] seul"]
        );
        assert_eq!(
            check(compiler.lang("fr"), "<a xmlns='urn:v'/>"),
            ["/a[1] bonjour", "/a[1] seul"]
        );
    }

    #[test]
    fn a_behaviour_takes_only_its_parameters() {
        let model = "<elementSpec ident='model'><attList><attDef ident='behaviour'><valList><valItem ident='link'>
            <paramList><paramSpec ident='uri'/></paramList></valItem></valList></attDef></attList></elementSpec><elementSpec ident='param'/>";
        let compiler = one_file(&[element("a", ""), element("b", ""), model.to_owned()]);
        let found = check(
            compiler,
            "<model xmlns='urn:v' behaviour='link'><param name='uri'/><param name='url'/></model>",
        );
        assert_eq!(
            found,
            ["/model[1]/param[2] The behaviour \"link\" has no parameter \"url\"; it takes uri."]
        );
    }

    #[test]
    fn faults_point_into_the_odd() {
        let specs = [
            element("a", &constraint("c", "\n<sch:assert test='cont(*)'/>")),
            element("b", ""),
        ];
        assert!(
            error(&one_file(&specs), "test.odd")
                .starts_with("test.odd:3:13: error: cannot compile `test` at \"cont(*)\"")
        );
    }
}
