//! What ISO Schematron 2025 adds. [`findings`] also runs each schema as `--to sch` writes it.

use odd_compiler::{Compiler, Format};
use odd_runtime::Severity;
use odd_runtime::dom::Document;

use super::{SCH, error, findings, schema};

fn compiler(content: &str) -> Compiler {
    Compiler::new().file("a.sch", schema(content))
}

/// A rule that reports the value of an expression.
fn showing(attributes: &str, expression: &str) -> String {
    format!(
        "<rule {attributes}><report test='1'><value-of select=\"{expression}\"/></report></rule>"
    )
}

#[test]
fn groups_may_be_abstract_and_active() {
    let rules = showing("context='$name'", "$first") + &showing("context='*'", "2");
    let compiler = compiler(&format!(
        "<phase id='p'><active pattern='g'/></phase>
         <group abstract='true' id='t'><param name='name'/><param name='first' value='1'/>{rules}</group>
         <group id='g' is-a='t'><param name='name' value='a'/></group>
         <group id='h' is-a='t'><param name='name' value='*'/></group>"
    ));

    let found = findings(&compiler.phase("p"), &["a.sch"], "<a/>");
    assert_eq!(found, ["/a[1] 1", "/a[1] 2"]);
}

#[test]
fn a_parameter_without_a_default_must_be_given() {
    let compiler =
        compiler("<pattern abstract='true' id='t'><param name='n'/></pattern><pattern is-a='t'/>");
    assert!(error(&compiler, "a.sch").contains("needs a <param> with the name `n`"));
}

#[test]
fn a_rule_visits_nodes_and_values() {
    let compiler = compiler(
        "<pattern><rule context='a' visit-each='b, tokenize(@list, \" \")'>
           <let name='text' value='upper-case(.)'/>
           <report test='. != \"y\"'><name/>:<value-of select='$text, current()'/></report>
         </rule></pattern>",
    );

    let found = findings(
        &compiler,
        &["a.sch"],
        "<a list='x y z'><b>v</b><b>y</b></a>",
    );
    assert_eq!(found, ["/a[1]/b[1] b:V v", "/a[1] :X x", "/a[1] :Z z"]);
}

#[test]
fn a_phase_visits_each_node_below_from_once() {
    let compiler = compiler(&format!(
        "<phase id='p' from='//b, /a/b'><active pattern='n'/></phase><pattern id='n'>{}</pattern>",
        showing("context='a//*[@n]'", "@n")
    ));

    let document = "<a><c n='1'/><b n='2'><b><c n='3'/></b></b></a>";
    let found = findings(&compiler.phase("p"), &["a.sch"], document);
    assert_eq!(found, ["/a[1]/b[1] 2", "/a[1]/b[1]/b[1]/c[1] 3"]);
}

#[test]
fn the_document_chooses_among_phases() {
    let compiler = compiler(&format!(
        "<let name='edition' value='number(/a/@edition)'/>
         <phase id='new' when='$edition > 1'><let name='v' value='2'/><active pattern='v'/></phase>
         <phase id='old' when='$edition > 0'><let name='v' value='1'/><active pattern='v'/></phase>
         <pattern id='v'>{}</pattern><pattern>{}</pattern>",
        showing("context='@edition'", "$v"),
        showing("context='a'", "'all'")
    ));
    let any = compiler.clone().phase("#ANY");
    let found = |document| findings(&any, &["a.sch"], document);

    assert_eq!(found("<a edition='5'/>"), ["/a[1]/@edition 2"]);
    assert_eq!(found("<a edition='1'/>"), ["/a[1]/@edition 1"]);
    assert_eq!(found("<a/>"), ["/a[1] all"]);
    assert!(found("<a edition='0'/>")[1].contains("no phase applies, so `$v` has no value"));

    let named = findings(&compiler.phase("old"), &["a.sch"], "<a edition='0'/>");
    assert_eq!(named, ["/a[1]/@edition 1"]);

    let two = any.file("b.sch", schema("<pattern/>"));
    let merged = two.compile(["a.sch", "b.sch"]).unwrap().text(Format::Sch);
    assert!(
        merged
            .unwrap_err()
            .to_string()
            .contains("this `when` would hold")
    );
}

#[test]
fn a_library_gives_its_content() {
    let library = format!(
        "<library xmlns='{SCH}'>
           <param name='least' as='xs:integer' value='2'/>
           <rules><rule abstract='true' id='r'><assert test='@n >= $least'>few</assert></rule></rules>
         </library>"
    );
    let compiler = compiler(
        "<extends href='lib.sch'/><pattern><rule context='a'><extends rule='r'/></rule></pattern>",
    );

    let compiler = compiler.file("lib.sch", library);
    assert_eq!(findings(&compiler, &["a.sch"], "<a n='1'/>"), ["/a[1] few"]);
}

#[test]
fn labels_may_be_variables_of_the_rule() {
    let compiler = compiler(
        "<pattern see='urn:help'><rule context='b' flag='$flag'>
           <let name='flag' value='@flag'/><let name='level' value='@level'/>
           <report test='1' severity='$level'/>
         </rule></pattern>",
    );
    let (rules, warnings) = compiler.compile(["a.sch"]).unwrap().rules().unwrap();
    assert!(warnings.is_empty());

    let document = "<a><b level='info' flag='fatal'/><b flag='style warning'/><b/></a>";
    let found = rules.check(&Document::parse(document).unwrap(), None);
    let severities: Vec<_> = found.iter().map(|finding| finding.severity()).collect();
    assert_eq!(
        severities,
        [Severity::Note, Severity::Warning, Severity::Error]
    );

    let labels = |index: usize| found[index].assertion().unwrap().to_string();
    assert_eq!(labels(0), "flag: fatal, see: urn:help");
    assert_eq!(labels(2), "see: urn:help");
}

#[test]
fn all_this_survives_in_an_odd_and_in_its_grammar() {
    let odd = format!(
        "<schemaSpec xmlns='http://www.tei-c.org/ns/1.0' ident='s' start='a' ns='urn:p'
                     xmlns:p='urn:p'>
           <constraintDecl scheme='schematron'>
             <param xmlns='{SCH}' name='v' value='7'/>
             <phase xmlns='{SCH}' id='p' when='/p:a' from='//p:b'><active pattern='g'/></phase>
           </constraintDecl>
           <elementSpec ident='a'>
             <constraintSpec ident='both' scheme='schematron'><constraint>
               <group xmlns='{SCH}' id='g'>{}{}</group>
             </constraint></constraintSpec>
           </elementSpec>
         </schemaSpec>",
        showing("context='*' visit-each='@*'", "."),
        showing("context='*'", "$v")
    );
    let compiler = Compiler::new().phase("#ANY").file("a.odd", odd);
    let compiled = compiler.compile(["a.odd"]).unwrap();
    let compiler = compiler
        .file("a.rng", compiled.text(Format::Rng).unwrap())
        .file("a.rnc", compiled.text(Format::Rnc).unwrap());

    let document = "<a xmlns='urn:p'><b n='1'/></a>";
    for input in ["a.odd", "a.rng", "a.rnc"] {
        let found = findings(&compiler, &[input], document);
        assert_eq!(found, ["/a[1]/b[1]/@n 1", "/a[1]/b[1] 7"], "{input}");
    }

    let (rules, _) = compiled.rules().unwrap();
    let found = rules.check(&Document::parse(document).unwrap(), None);
    let labels = found[0].assertion().unwrap().to_string();
    assert_eq!(labels, "constraint: both, pattern: g");
}
