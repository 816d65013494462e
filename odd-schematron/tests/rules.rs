//! Schematron through [`Rules`].

use std::io::{self, Read};
use std::time::{Duration, SystemTime};

use odd_runtime::dom::Document;
use odd_runtime::{Diagnostic, Diagnostics, Resolver, Severity};
use odd_schematron::Rules;

fn schema(content: &str) -> String {
    format!(
        "<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt2'
           xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:f='urn:f'>\n{content}</schema>"
    )
}

fn rule(context: &str, content: &str) -> String {
    format!("<pattern><rule context=\"{context}\">{content}</rule></pattern>")
}

/// A rule whose message is the value of an expression.
fn showing(context: &str, expression: &str) -> String {
    rule(
        context,
        &format!("<report test='true()'>(<value-of select=\"{expression}\"/>)</report>"),
    )
}

fn run(content: &str, document: &str) -> Diagnostics {
    let rules = Rules::parse(&schema(content)).unwrap();
    rules.check(&Document::parse(document).unwrap(), None)
}

fn messages(findings: &[Diagnostic]) -> Vec<&str> {
    findings.iter().map(Diagnostic::message).collect()
}

#[track_caller]
fn check(content: &str, document: &str, expected: &[&str]) {
    assert_eq!(messages(&run(content, document)), expected);
}

#[test]
fn findings_have_a_place_and_a_path() {
    let content = rule(
        "/ | b | @n | b/text() | comment() | processing-instruction()",
        "<report test='true()'>x</report>",
    );
    let found = run(&content, "<a>\n<b/><c/><b n='1'>é</b>\n<!----><?p?></a>");

    let expected = [
        "1:1: error: x (at /)",
        "2:1: error: x (at /a[1]/b[1])",
        "2:9: error: x (at /a[1]/b[2])",
        "2:12: error: x (at /a[1]/b[2]/@n)",
        "2:18: error: x (at /a[1]/b[2]/text()[1])",
        "3:1: error: x (at /a[1]/comment()[1])",
        "3:8: error: x (at /a[1]/processing-instruction(p)[1])",
    ];
    assert_eq!(found.to_string(), expected.join("\n"));
}

#[test]
fn only_the_first_matching_rule_of_a_pattern_fires() {
    let rules = ["*[@n]", "b", "*"].map(|context| {
        format!("<rule context='{context}'><report test='1'>{context}</report></rule>")
    });
    let content = format!("<pattern>{}</pattern>", rules.concat()) + &showing("b", "@n");

    check(
        &content,
        "<a><b n='1'/><b/></a>",
        &["*", "*[@n]", "(1)", "b", "()"],
    );
}

#[test]
fn a_context_matches_what_it_would_select() {
    let document = "<a n='0'><b n='1'><c n='2'/><b n='3' k=''><c n='4'/></b></b>\
        <c n='5'/><b n='6'/><c n='7' k='x'/></a>";
    let contexts = "a/b; /a/b; /b; a//c; //b//c; b[1]; c[last()]; *[2]; *[@k][1]; *[1][@k]; \
        b/b/c | a; (b|c)[@k]; *[@k = 'x' or c]; *[not(@k)]; c[../@k]; b[c][b]; * except b; \
        b intersect *[@k]; (//c)[2]; descendant::c[2]; a/(b|c)/c; b/self::*[@k]; c/..";

    for context in contexts.split("; ") {
        let matched = run(&showing(context, "@n"), document);
        let numbers = messages(&matched).join(" ").replace(['(', ')'], "");

        let selected = run(&showing("/", &format!("//({context})/@n")), document);
        assert_eq!(format!("({numbers})"), selected[0].message(), "{context}");
    }
}

#[test]
fn roles_are_severities() {
    use Severity::{Error, Note, Warning};

    let reports = [
        "",
        "role='ERROR'",
        "role='nonfatal'",
        "role='info'",
        "role='spelling'",
        "flag='warning'",
    ];
    let reports = reports
        .map(|role| format!("<report test='1' {role}>x</report>"))
        .concat();
    let inherited = "<pattern><rule context='a' role='warn'>\
        <report test='1'/><report test='1' role='fatal'/></rule></pattern>";

    let found = run(&(rule("a", &reports) + inherited), "<a/>");
    let severities: Vec<_> = found.iter().map(Diagnostic::severity).collect();
    assert_eq!(
        severities,
        [Error, Error, Warning, Note, Error, Warning, Warning, Error]
    );
}

#[test]
fn messages_are_put_together() {
    let message = "<name/> in\n <name path='..'/>, <name path='name(..)'/>: \
        <emph><value-of select='@*'/></emph>";
    let checks = format!("<assert test='0'>{message}</assert><assert test='c  or d'/>");
    check(
        &rule("b", &checks),
        "<a><b x='1' y='2'/></a>",
        &["b in a, a: 1 2", "the test `c or d` fails"],
    );
}

#[test]
fn diagnostics_are_help_and_a_subject_is_the_place() {
    let checks = "<let name='v' value='2'/>\
        <assert test='0' subject='b/@n' diagnostics='d e'>x</assert>";
    let diagnostics = "<diagnostics>\
        <diagnostic id='d'>Try <value-of select='$v'/>.</diagnostic>\
        <diagnostic id='e'>Or 3.</diagnostic></diagnostics>";

    let found = run(&(rule("a", checks) + diagnostics), "<a><b n=''/></a>");
    assert_eq!(
        found.to_string(),
        "1:7: error: x; Try 2. Or 3. (at /a[1]/b[1]/@n)"
    );
}

#[test]
fn variables_follow_the_node() {
    let globals = "<let name='late' value='$early + 1'/><let name='early' value='count(a/b)'/>";
    let in_rule = "<let name='n' value='@n'/><let name='early' value='$n * $early'/>\
        <report test='1'><value-of select='$early, $late'/></report>";

    let content = globals.to_owned() + &rule("b", in_rule);
    check(&content, "<a><b n='1'/><b n='5'/></a>", &["2 3", "10 3"]);
}

#[test]
fn abstract_patterns_take_parameters() {
    let content = "
        <pattern abstract='true' id='t'>
          <rule abstract='true' id='r'><assert test='$child'>No $child.</assert></rule>
          <rule context='$child-of'><extends rule='r'/></rule>
        </pattern>
        <pattern is-a='t'>
          <param name='child' value='b'/><param name='child-of' value='a'/>
        </pattern>
        <pattern is-a='t'>
          <param name='child' value='c'/><param name='child-of' value='*'/>
        </pattern>";

    check(content, "<a><c/></a>", &["No b.", "No c."]);
}

#[test]
fn keys_and_current_find_other_nodes() {
    let content = "<pattern><xsl:key name='k' match='b' use='@k'/></pattern>".to_owned()
        + &showing("c", "key('k', @r)/@n, //b[@k = current()/@r]/@n");
    check(
        &content,
        "<a><b k='x' n='1'/><b k='y' n='2'/><b k='x' n='3'/><c r='x'/><c r='y'/></a>",
        &["(1 3 1 3)", "(2 2)"],
    );
}

#[test]
fn functions_may_recur_within_a_limit() {
    let function = "
        <xsl:function name='f:sum' as='xs:integer'>
          <xsl:param name='n' as='xs:integer'/>
          <xsl:variable name='less' select='$n - 1'/>
          <xsl:choose>
            <xsl:when test='$n = 0'>0</xsl:when>
            <xsl:otherwise><xsl:sequence select='$n + f:sum($less)'/></xsl:otherwise>
          </xsl:choose>
        </xsl:function>";
    let content = function.to_owned() + &showing("a", "f:sum(@n)");
    check(&content, "<a n='10'/>", &["(55)"]);

    let endless = run(&content, "<a n='-1'/>");
    assert_eq!(endless[0].code(), "limit");
    assert_eq!(
        endless[0].help(),
        Some("raise the limit with the setting `max_xpath_depth`")
    );
}

#[test]
fn xpath_1_takes_the_first_of_several_nodes() {
    let text = schema(&rule(
        "a",
        "<report test='contains(b, 1) and b + 1 = 2'><value-of select='b'/></report>",
    ));
    let document = Document::parse("<a><b>1</b><b>2</b></a>").unwrap();
    let check = |text: &str| Rules::parse(text).unwrap().check(&document, None);

    let without_binding = text.replace("queryBinding='xslt2'", "");
    assert_eq!(check(&without_binding)[0].message(), "1");
    assert_eq!(check(&text)[0].code(), "rule-failed");
}

#[test]
fn what_cannot_be_run_is_reported_with_both_places() {
    let content = rule(
        "b",
        "<report test='xs:date(@d)  lt current-date()' role='info'>past</report>",
    ) + &showing("b[@d + 1]", "1");
    let found = run(&content, "<a><b d='soon'/></a>");

    let places: Vec<_> = found
        .iter()
        .map(|finding| {
            let (in_schema, _) = &finding.related()[0];
            format!(
                "{} {} {} {}",
                finding.severity(),
                finding.code(),
                finding.span(),
                in_schema
            )
        })
        .collect();
    assert_eq!(
        places,
        [
            "error rule-failed 1:4 3:36",
            "warning context-failed 1:4 3:131"
        ]
    );
}

#[test]
fn faulty_schemas_are_refused() {
    let circular = "<pattern><rule abstract='true' id='r'><extends rule='r'/></rule>\
        <rule context='a'><extends rule='r'/></rule></pattern>";
    let cases = [
        (
            rule("a", "<assert test='b and'/>"),
            "3:36: error: cannot compile `test`: expected an expression, found the end",
        ),
        (
            rule("a", "<assert test='b[q:c]'/>"),
            "at \"q:c]\": the prefix `q` is not declared",
        ),
        (
            rule("a", "<asert test='b'/>"),
            "<asert> is not allowed in a rule; did you mean",
        ),
        (
            rule("a", "<assert/>"),
            "<assert> needs the attribute `test`",
        ),
        (
            rule("a", "<assert test='b' diagnostics='d'/>"),
            "there is no diagnostic with the id `d`",
        ),
        (
            rule("a", "<assert test='b'><xsl:number/></assert>"),
            "<xsl:number> is not supported",
        ),
        (rule("a = 1", ""), "a pattern must select nodes"),
        (circular.into(), "extends itself"),
        (
            "<pattern is-a='t'/>".into(),
            "there is no abstract pattern with the id `t`",
        ),
        (
            "<ns prefix='p' uri='urn:1'/><ns prefix='p' uri='urn:2'/>".into(),
            "stands for `urn:1` already",
        ),
        ("<include href='other.sch'/>".into(), "needs another file"),
        (
            "<xsl:include href='other.xsl'/>".into(),
            "<xsl:include> needs another file",
        ),
    ];

    for (content, expected) in cases {
        let error = Rules::parse(&schema(&content)).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn warnings_do_not_crowd_out_errors() {
    let content = rule("b", "<report test='1' role='warning'>w</report>")
        + &rule("c", "<report test='1'>e</report>");
    let found = run(&content, &format!("<a>{}<c/></a>", "<b/>".repeat(1002)));

    let last = messages(&found[999..]);
    assert_eq!(
        last,
        ["w", "e", "2 more findings of the rules are not shown"]
    );
}

#[test]
fn other_files_are_opened_only_through_the_resolver() {
    struct OneFile;
    impl Resolver for OneFile {
        fn open(&self, location: &str) -> io::Result<Box<dyn Read + Send>> {
            if location == "list.xml" {
                Ok(Box::new(&b"<list>ok</list>"[..]))
            } else {
                Err(io::ErrorKind::NotFound.into())
            }
        }
    }

    let content = showing("a", "doc('list.xml'), doc-available('other.xml')");
    let rules = Rules::parse(&schema(&content)).unwrap();
    let document = Document::parse("<a/>").unwrap();

    let with_resolver = rules.check(&document, Some(&OneFile));
    assert_eq!(with_resolver[0].message(), "(ok false)");

    let without_resolver = rules.check(&document, None);
    assert!(
        without_resolver[0]
            .message()
            .contains("no resolver was given")
    );
}

#[test]
fn the_caller_decides_the_current_date() {
    const DAY: Duration = Duration::from_secs(24 * 60 * 60);

    let rules = Rules::parse(&schema(&showing("a", "current-date()"))).unwrap();
    let document = Document::parse("<a/>").unwrap();
    let date_at = |now| rules.check_at(&document, None, now)[0].message().to_owned();

    let midnight = SystemTime::UNIX_EPOCH + 365 * DAY;
    assert_eq!(date_at(midnight), "(1971-01-01Z)");
    assert_eq!(date_at(midnight - Duration::from_secs(1)), "(1970-12-31Z)");
}

#[test]
fn an_instruction_in_a_message_is_one_fault_and_gives_no_text() {
    let choice = "<xsl:choose><xsl:when test='1'>one</xsl:when></xsl:choose>";
    let content = rule("a", &format!("<report test='1'>It is {choice}.</report>"));

    let rules = Rules::parse_lenient(&schema(&content)).unwrap();
    let findings = rules.check(&Document::parse("<a/>").unwrap(), None);

    assert_eq!(findings.len(), 2);
    assert!(findings[0].message().contains("<xsl:choose>"));
    assert_eq!(findings[1].message(), "It is .");
}
