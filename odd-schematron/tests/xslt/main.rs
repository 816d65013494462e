//! The XSLT in rules: what it computes, what it refuses, and its limits.

mod cases;

use odd_runtime::dom::Document;
use odd_runtime::{Diagnostic, Limits};
use odd_schematron::Rules;

/// A schema with these declarations, whose one rule shows `expression` for each `a`.
fn schema(declarations: &str, expression: &str) -> String {
    format!(
        "<s:schema xmlns:s='http://purl.oclc.org/dsdl/schematron' queryBinding='xslt3' \
           xmlns:xsl='http://www.w3.org/1999/XSL/Transform' xmlns:f='urn:f'>\n{declarations}
           <s:pattern><s:rule context='a'>
             <s:report test='true()'>(<s:value-of select=\"{expression}\"/>)</s:report>
           </s:rule></s:pattern>
         </s:schema>"
    )
}

fn function(body: &str) -> String {
    format!("<xsl:function name='f:go'><xsl:param name='n'/>{body}</xsl:function>")
}

/// The messages for a document, on a thread with the stack that rules need.
fn messages(schema: String, document: String) -> Vec<String> {
    let run = move || {
        let rules = Rules::parse(&schema).unwrap();
        let findings = rules.check(&Document::parse(&document).unwrap(), None);
        let messages = findings.iter().map(Diagnostic::message);
        messages.map(str::to_owned).collect()
    };
    let thread = std::thread::Builder::new().stack_size(Limits::DEFAULT.stack_size());
    thread.spawn(run).unwrap().join().unwrap()
}

/// What `f:go(.)` gives with this body, or the message of its failure.
fn result(body: &str) -> String {
    messages(schema(&function(body), "f:go(.)"), "<a>x</a>".into()).remove(0)
}

#[test]
fn the_cases_give_what_saxon_gives() {
    let found = messages(cases::rules(), cases::DOCUMENT.into());
    let expected = cases::expectations();
    assert_eq!(found.len(), expected.len(), "{found:#?}");

    let mut differences = String::new();
    for (found, (name, result)) in found.iter().zip(expected) {
        if *found != format!("{name}:{result}") {
            differences += &format!("{found}\n{name}:{result} is expected\n");
        }
    }
    assert!(differences.is_empty(), "{differences}");
}

/// Saxon-HE 9.9 has no function items, and departs from XSLT 3.0 in the other cases.
#[test]
fn what_saxon_cannot_confirm() {
    let cases = [
        (
            "<xsl:iterate select='()'>
               <xsl:param name='p' select='5'/><xsl:on-completion select='$p'/>
             </xsl:iterate>",
            "(5)",
        ),
        (
            "<xsl:variable name='all' as='item()*'>
               <xsl:for-each select='1, 2'>
                 <xsl:variable name='v' select='. * 10'/>
                 <xsl:sequence select='function() { $v + current() }, function() { $v }'/>
               </xsl:for-each>
             </xsl:variable>
             <xsl:sequence select='$all ! .()'/>",
            "(11 10 22 20)",
        ),
        (
            "<xsl:try>
               <xsl:variable name='v' select='xs:integer($n)'/>
               <xsl:try select='$v'><xsl:catch>inner</xsl:catch></xsl:try>
               <xsl:catch>outer</xsl:catch>
             </xsl:try>",
            "(outer)",
        ),
    ];
    for (body, expected) in cases {
        assert_eq!(result(body), expected, "{body}");
    }
}

#[test]
fn the_content_of_a_let_is_xslt() {
    let declarations = "
        <s:let name='table'><row n='{1 + 1}'/><xsl:value-of select='name(*)'/></s:let>
        <s:let name='rows' as='element()*'><row/><row/></s:let>";
    let shown = "$table/row/@n, $table, count($rows), count($rows/..)";
    assert_eq!(
        messages(schema(declarations, shown), "<a/>".into()),
        ["(2 a 2 0)"]
    );
}

#[test]
fn a_variable_is_found_under_any_prefix() {
    let variables = "
        <xsl:variable xmlns:g='urn:f' name='g:v' select='1'/>
        <xsl:variable xmlns:f='urn:other' name='f:v' select='2'/>";
    let schema = schema(variables, "$f:v, $Q{urn:other}v");
    assert_eq!(messages(schema, "<a/>".into()), ["(1 2)"]);
}

#[test]
fn version_1_takes_the_first_item() {
    let body = "<e n='{1, 2}'/><xsl:value-of select='3, 4'/>";
    let function = function(body).replace("name='f:go'", "name='f:go' version='1.0'");
    let shown = "f:go(.) ! (@n, text(), self::text())";
    assert_eq!(messages(schema(&function, shown), "<a/>".into()), ["(1 3)"]);
}

const REFUSED: [(&str, &str); 16] = [
    (
        "<xsl:apply-templates/>",
        "<xsl:apply-templates> is not supported",
    ),
    ("<xsl:number/>", "<xsl:number> is not supported"),
    (
        "<xsl:for-each select='1'><xsl:sort lang='de'/></xsl:for-each>",
        "lang=\"de\" on <xsl:sort>",
    ),
    (
        "<e xsl:use-attribute-sets='s'/>",
        "xsl:use-attribute-sets=\"s\" on <e> is not",
    ),
    (
        "<xsl:if test='1' use-when='false()'/>",
        "use-when=\"false()\" on <xsl:if>",
    ),
    (
        "<xsl:value-of select='1' seperator=','/>",
        "did you mean `separator`?",
    ),
    (
        "<xsl:value-of select='1, 2' version='1.0'/>",
        "version=\"1.0\" on",
    ),
    (
        "<xsl:sequence select='1'>2</xsl:sequence>",
        "text is not allowed in this <xsl:sequence>",
    ),
    (
        "<f:e xsl:extension-element-prefixes='f'/>",
        "the extension <f:e> is not supported",
    ),
    ("<s:value-of select='1'/>", "write <xsl:value-of>"),
    ("<e a='{'/>", "a brace here has no partner"),
    (
        "<xsl:iterate select='1'><xsl:break/>x</xsl:iterate>",
        "must be the last thing",
    ),
    (
        "<xsl:if test='1'><xsl:sort/></xsl:if>",
        "<xsl:sort> is not allowed here",
    ),
    (
        "<xsl:call-template name='none'/>",
        "there is no template `none`",
    ),
    (
        "<xsl:call-template name='t'/>",
        "the template needs the parameter `p`",
    ),
    (
        "<xsl:call-template name='t'><xsl:with-param name='q'/></xsl:call-template>",
        "there is no parameter `q`",
    ),
];
const TEMPLATE: &str = "<xsl:template name='t'><xsl:param name='p' required='yes'/></xsl:template>";

#[test]
fn what_cannot_be_run_is_a_fault_with_its_place() {
    for (body, expected) in REFUSED {
        let declarations = function(body) + TEMPLATE;
        let faults = Rules::parse(&schema(&declarations, "f:go(.)")).unwrap_err();

        let [fault] = &faults[..] else {
            panic!("{faults}")
        };
        let words = format!("{} {}", fault.message(), fault.help().unwrap_or_default());
        assert!(words.contains(expected), "{words}");
        assert_eq!(fault.span().line, 2, "{body}");
    }
}

#[test]
fn what_no_rule_reaches_is_no_fault() {
    for (body, _) in REFUSED {
        let declarations = function(body)
            + TEMPLATE
            + &format!("<xsl:template match='a'>{body}</xsl:template>")
            + &format!("<xsl:variable name='v'>{body}</xsl:variable>")
            + "<xsl:key name='k' match='a' use='f:go($v)' composite='yes'/>
               <fix xmlns='urn:fixes' select='f:go($v)'/>";
        assert_eq!(messages(schema(&declarations, "1"), "<a/>".into()), ["(1)"]);
    }
}

#[test]
fn a_fault_is_reached_through_other_declarations() {
    let declarations = function("<xsl:call-template name='t'/>")
        + "<xsl:template name='t' expand-text='yes'>{$v}</xsl:template>
           <xsl:variable name='v'><xsl:number/></xsl:variable>";
    let faults = Rules::parse(&schema(&declarations, "f:go(.)")).unwrap_err();
    assert!(faults.to_string().contains("<xsl:number>"), "{faults}");
}

#[test]
fn a_function_may_be_repeated_but_not_changed() {
    let twice = function("1") + &function("1");
    assert_eq!(messages(schema(&twice, "f:go(.)"), "<a/>".into()), ["(1)"]);

    let changed = function("1") + &function("2");
    let faults = Rules::parse(&schema(&changed, "f:go(.)")).unwrap_err();
    assert!(faults.to_string().contains("defined twice"), "{faults}");
}

#[test]
fn try_does_not_hide_what_oddc_cannot_do() {
    let cases = [
        ("doc('other.xml')", "no resolver"),
        ("compare($n, $n, 'urn:collation')", "not supported"),
        ("f:go($n)", "too deeply"),
    ];
    for (expression, expected) in cases {
        let found = result(&format!(
            "<xsl:try select=\"{expression}\"><xsl:catch/></xsl:try>"
        ));
        assert!(found.contains(expected), "{found}");
    }
}

#[test]
fn parse_xml_opens_no_file() {
    let text = "&lt;!DOCTYPE a [&lt;!ENTITY e SYSTEM &quot;Cargo.toml&quot;>]>&lt;a>&amp;e;&lt;/a>";
    let found = result(&format!("<xsl:sequence select=\"parse-xml('{text}')\"/>"));
    assert!(found.contains("FODC0006"), "{found}");
}

#[test]
fn many_variables_and_branches_are_not_deep() {
    let variables = "<xsl:variable name='v' select='1'/>".repeat(500);
    let branches = "<xsl:when test='$n = \"y\"'/>".repeat(500);
    let last = "<xsl:otherwise><xsl:sequence select='$v'/></xsl:otherwise>";
    assert_eq!(
        result(&format!(
            "{variables}<xsl:choose>{branches}{last}</xsl:choose>"
        )),
        "(1)"
    );
}

#[test]
fn recursion_ends_at_a_limit() {
    let chain = "<xsl:variable name='n' select='$n || 1'/>".repeat(5000);
    let nested = "<xsl:template name='t'><e><xsl:call-template name='t'/></e></xsl:template>";

    for declarations in [
        function("<e><xsl:sequence select='f:go($n)'/></e>"),
        function("<xsl:call-template name='t'/>") + nested,
        function(&format!("{chain}<xsl:sequence select='$n'/>")),
    ] {
        let found = messages(schema(&declarations, "f:go(.)"), "<a/>".into());
        assert!(found[0].contains("too deeply"), "{found:?}");
    }
}

#[test]
fn a_call_that_comes_last_takes_no_stack() {
    let count_down = function(
        "<xsl:variable name='less' select='$n - 1'/>
         <xsl:sequence select='if ($n = 0) then () else ($n, f:go($less))'/>",
    );
    let add_up = "
        <xsl:variable name='sum'><xsl:call-template name='t'/></xsl:variable>
        <xsl:template name='t' as='xs:integer'>
          <xsl:param name='n' select='5000'/>
          <xsl:param name='sum' select='0'/>
          <xsl:choose>
            <xsl:when test='$n = 0'><xsl:value-of select='$sum'/></xsl:when>
            <xsl:otherwise>
              <xsl:call-template name='t'>
                <xsl:with-param name='n' select='$n - 1'/>
                <xsl:with-param name='sum' select='$sum + $n'/>
              </xsl:call-template>
            </xsl:otherwise>
          </xsl:choose>
        </xsl:template>";

    let schema = schema(&(count_down + add_up), "sum(f:go(5000)), f:go(3), $sum");
    assert_eq!(
        messages(schema, "<a/>".into()),
        ["(12502500 3 2 1 12502500)"]
    );
}

#[test]
fn a_failure_names_the_place_of_the_fault() {
    let rules = Rules::parse_lenient(&schema(&function("\n<xsl:number/>"), "f:go(.)")).unwrap();
    let findings = rules
        .check(&Document::parse("<a/>").unwrap(), None)
        .to_string();
    assert!(findings.contains("3:1: the cause is here"), "{findings}");
}

#[test]
fn a_tree_that_doubles_ends_at_a_limit() {
    let found = result(
        "<xsl:iterate select='1 to 60'>
           <xsl:param name='tree'><xsl:value-of select='1 to 10000'/></xsl:param>
           <xsl:next-iteration>
             <xsl:with-param name='tree'><xsl:copy-of select='$tree, $tree'/></xsl:with-param>
           </xsl:next-iteration>
         </xsl:iterate>",
    );
    assert!(found.contains("steps"), "{found}");
}

/// Each `a` builds a megabyte, so the walk goes on in batches.
#[test]
fn no_node_is_lost_between_batches() {
    let declarations = function("<e><xsl:copy-of select='$filler'/></e>")
        + "<xsl:variable name='filler'>
             <xsl:value-of select='(1 to 1000) ! $line'/>
           </xsl:variable>
           <xsl:variable name='line' select='string-join((1 to 100) ! \"0123456789\")'/>";
    let shown = "count(preceding::a), exists(f:go(.)/text())";

    let found = messages(
        schema(&declarations, shown),
        format!("<r>{}</r>", "<a/>".repeat(120)),
    );
    let expected: Vec<_> = (0..120).map(|count| format!("({count} true)")).collect();
    assert_eq!(found, expected);
}

#[test]
fn a_declared_function_is_an_item_with_its_types() {
    let declarations = "
        <xsl:function name='f:adder' as='function(xs:integer) as xs:integer'>
          <xsl:param name='n' as='xs:integer'/>
          <xsl:variable name='tens' select='10 * $n'/>
          <xsl:sequence select='function($units) { $tens + $units }'/>
        </xsl:function>";
    let expression = "for-each(., f:adder#1)(3),
        f:adder#1 instance of function(xs:byte) as function(*),
        f:adder#1 instance of function(xs:string) as function(*)";

    let document = "<r><a>1</a><a>2</a></r>".into();
    let found = messages(schema(declarations, expression), document);
    assert_eq!(found, ["(13 true false)", "(23 true false)"]);
}
