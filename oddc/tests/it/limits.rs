//! Each limit refuses an input that passes it, with little memory and time, and names the flag that
//! raises it. With that flag, the input is accepted.

use crate::support::{Output, Sandbox};

/// A grammar that accepts every document.
const ANYTHING: &str = "start = a a = element * { attribute * { text }*, (text | a)* }";

const XINCLUDE: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";

/// A limit, and the sizes of input to try it with.
struct Limit {
    flag: &'static str,
    /// The arguments of a command that reads the input.
    command: &'static str,
    /// A size that is a little past the default limit.
    just_past: usize,
    /// A value for the flag that allows an input of that size.
    raised_to: usize,
    /// A size that would exhaust the machine if the refusal came late.
    far_past: usize,
}

impl Limit {
    /// Tries the limit on the inputs that `write_input` makes for each size.
    #[track_caller]
    fn check(&self, write_input: impl Fn(&Sandbox, usize)) {
        let sandbox_for = |size| {
            let sandbox = Sandbox::with(&[("any.rnc", ANYTHING), ("a.xml", "<a/>")]);
            write_input(&sandbox, size);
            sandbox
        };

        run_capped(&sandbox_for(self.far_past), self.command).assert(2, &[self.flag]);

        let sandbox = sandbox_for(self.just_past);
        run_capped(&sandbox, self.command).assert(2, &[self.flag]);

        let raised = format!("{} {} {}", self.command, self.flag, self.raised_to);
        run_capped(&sandbox, &raised).assert(0, &[]);
    }
}

/// Runs `oddc` with at most 1 GB of address space and 20 s of processor time.
#[cfg(target_os = "linux")]
fn run_capped(sandbox: &Sandbox, arguments: &str) -> Output {
    let caps = "ulimit -v 1000000; ulimit -t 20";
    sandbox.shell(&format!("{caps}; oddc {arguments}"))
}

/// Only on Linux can a shell set the caps.
#[cfg(not(target_os = "linux"))]
fn run_capped(sandbox: &Sandbox, arguments: &str) -> Output {
    sandbox.oddc(arguments)
}

/// Schematron that asserts `test` of the root element.
fn schematron(test: &str) -> String {
    format!(
        "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'>\
         <pattern><rule context='/*'><assert test='{test}'>no</assert></rule></pattern>\
         </schema>"
    )
}

fn nested(opening: &str, innermost: &str, closing: &str, depth: usize) -> String {
    opening.repeat(depth) + innermost + &closing.repeat(depth)
}

#[test]
fn depth_of_documents() {
    let limit = Limit {
        flag: "--max-depth",
        command: "validate -s any.rnc a.xml",
        just_past: 10_001,
        raised_to: 20_000,
        far_past: 2_000_000,
    };
    limit.check(|sandbox, depth| sandbox.write("a.xml", nested("<a>", "", "</a>", depth)));
}

#[test]
fn depth_of_schemas() {
    let limit = Limit {
        flag: "--max-schema-depth",
        command: "compile a.rnc -o a.rng",
        just_past: 500,
        raised_to: 2_000,
        far_past: 200_000,
    };
    limit.check(|sandbox, depth| {
        sandbox.write("a.rnc", nested("element a { ", "empty", " }", depth));
    });
}

#[test]
fn entity_expansion() {
    let limit = Limit {
        flag: "--max-entity-expansion",
        command: "validate -s any.rnc a.xml",
        just_past: 4,
        raised_to: 50_000_000,
        far_past: 30,
    };

    // Each level is ten times as long as the one before it.
    limit.check(|sandbox, levels| {
        let mut entities = format!("<!ENTITY e0 '{}'>", "x".repeat(2_000));
        for level in 1..=levels {
            let references = format!("&e{};", level - 1).repeat(10);
            entities += &format!("<!ENTITY e{level} '{references}'>");
        }

        let document = format!("<!DOCTYPE a [{entities}]><a>&e{levels};</a>");
        sandbox.write("a.xml", document);
    });
}

#[test]
fn depth_of_includes_in_documents() {
    let limit = Limit {
        flag: "--max-include-depth",
        command: "validate -s any.rnc 0.xml",
        just_past: 70,
        raised_to: 100,
        far_past: 500,
    };

    limit.check(|sandbox, depth| {
        for level in 0..depth {
            let next = level + 1;
            let document = format!("<a {XINCLUDE}><xi:include href='{next}.xml'/></a>");
            sandbox.write(&format!("{level}.xml"), document);
        }
        sandbox.write(&format!("{depth}.xml"), "<a/>");
    });
}

#[test]
fn depth_of_includes_in_schemas() {
    let limit = Limit {
        flag: "--max-include-depth",
        command: "compile 0.rnc -o a.rng",
        just_past: 70,
        raised_to: 100,
        far_past: 500,
    };

    limit.check(|sandbox, depth| {
        for level in 0..depth {
            let next = level + 1;
            sandbox.write(&format!("{level}.rnc"), format!("include '{next}.rnc'"));
        }
        sandbox.write(&format!("{depth}.rnc"), ANYTHING);
    });
}

#[test]
fn cycles_of_includes() {
    let document = format!("<a {XINCLUDE}><xi:include href='a.xml'/></a>");
    let sandbox = Sandbox::with(&[
        ("any.rnc", ANYTHING),
        ("a.xml", &document),
        ("a.rnc", "include 'a.rnc'"),
    ]);

    run_capped(&sandbox, "validate -s any.rnc a.xml").assert(1, &["a.xml:1", "itself"]);
    run_capped(&sandbox, "compile a.rnc -o a.rng").assert(2, &["a.rnc:1", "itself"]);
}

#[test]
fn occurrences() {
    let limit = Limit {
        flag: "--max-occurs",
        command: "validate -s a.odd a.xml",
        just_past: 1_001,
        raised_to: 2_000,
        far_past: 2_000_000_000,
    };

    limit.check(|sandbox, count| {
        let odd = format!(
            "<schemaSpec xmlns='http://www.tei-c.org/ns/1.0' ident='a' start='a' ns=''>\
             <elementSpec ident='a'>\
             <content><elementRef key='a' minOccurs='0' maxOccurs='{count}'/></content>\
             </elementSpec></schemaSpec>"
        );
        sandbox.write("a.odd", odd);
    });
}

#[test]
fn size_of_regular_expressions() {
    let limit = Limit {
        flag: "--max-regex-size",
        command: "validate -s a.rnc a.xml",
        just_past: 2_000,
        raised_to: 200_000_000,
        far_past: 2_000_000_000,
    };

    limit.check(|sandbox, count| {
        let regex = format!("(a{{1000}}){{0,{count}}}");
        let grammar = format!("element a {{ xsd:string {{ pattern = '{regex}' }} }}");
        sandbox.write("a.rnc", grammar);
    });
}

#[test]
fn depth_of_xpath() {
    let limit = Limit {
        flag: "--max-xpath-depth",
        command: "validate -s a.sch a.xml",
        just_past: 150,
        raised_to: 1_000,
        far_past: 200_000,
    };
    limit.check(|sandbox, depth| sandbox.write("a.sch", schematron(&nested("(", "1", ")", depth))));
}

#[test]
fn steps_of_xpath() {
    let rules = schematron("every $i in 1 to 300, $j in 1 to 300 satisfies $i + $j gt 0");
    let sandbox = Sandbox::with(&[("a.xml", "<a/>"), ("a.sch", &rules)]);

    run_capped(&sandbox, "validate -s a.sch a.xml").assert(0, &[]);
    run_capped(&sandbox, "validate -s a.sch a.xml --max-xpath-steps 10000")
        .assert(2, &["--max-xpath-steps"]);
}

#[test]
fn errors_shown() {
    let sandbox = Sandbox::with(&[("a.rnc", "element a { element b { empty }* }")]);
    sandbox.write("a.xml", format!("<a>{}</a>", "<b c=''/>".repeat(1_500)));
    let command = "validate -s a.rnc --format short a.xml";

    // The first thousand, and a note that counts the rest.
    let limited = run_capped(&sandbox, command).assert(1, &["500 more errors", "--max-errors"]);
    assert_eq!(limited.stdout.lines().count(), 1_001);

    let unlimited = run_capped(&sandbox, &format!("{command} --max-errors 0")).assert(1, &[]);
    assert_eq!(unlimited.stdout.lines().count(), 1_500);
}

#[test]
fn a_function_may_call_itself_hundreds_of_times_but_not_for_ever() {
    let sum = |last: &str| {
        let rules = format!(
            "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'
               xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:f='urn:f'>
               <xsl:function name='f:sum'>
                 <xsl:param name='n'/>
                 <xsl:sequence select='if ($n = 0) then 0 else $n + f:sum($n - 1)'/>
               </xsl:function>
               <pattern><rule context='a'><assert test='f:sum({last}) = 125250'/></rule></pattern>
             </schema>"
        );
        let sandbox = Sandbox::with(&[("r.sch", &rules), ("a.xml", "<a/>")]);
        run_capped(&sandbox, "validate --schema r.sch a.xml")
    };

    sum("500").assert(0, &[]);
    sum("-1").assert(2, &["--max-xpath-depth"]);
}
