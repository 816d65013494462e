//! The rules that an ODD states or implies: constraints, deprecations and parameter lists.

use super::*;

fn constraint(ident: &str, content: &str) -> String {
    format!(
        "<constraintSpec ident='{ident}' scheme='schematron'>\
           <constraint>{content}</constraint>\
         </constraintSpec>"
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
         <schemaSpec ident='test' ns='urn:v' start='a' {schema_attributes}>{specs}</schemaSpec>
         </body></text></TEI>"
    )
}

/// An element that holds any number of `a` and `b`. `content` is the rest of its spec.
fn element(ident: &str, content: &str) -> String {
    let children = "<content><alternate minOccurs='0' maxOccurs='unbounded'>\
        <elementRef key='a'/><elementRef key='b'/>\
        </alternate></content>";
    format!("<elementSpec ident='{ident}' module='m'>{children}{content}</elementSpec>")
}

/// What the rules find, which must be the same from the ODD and from the grammars written for
/// it.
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
            "<sch:rule context='{context}'>
               <sch:report test='$yes'>{context}</sch:report>
             </sch:rule>"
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
    let own = |ident: &str| {
        let uri = format!("urn:{ident}");
        let pattern = report("p:b", &uri);
        constraint(ident, &format!("<sch:ns prefix='p' uri='{uri}'/>{pattern}"))
    };
    let specs = [element("a", &(own("v") + &own("w"))), element("b", "")];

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
        <sch:ns prefix='w' uri='urn:v'/><sch:let name='count' value='count(//w:b)'/>
    </constraintDecl>";
    let other = "<constraintSpec ident='other' scheme='prose'>
        <constraint>Be brief.</constraint>
    </constraintSpec>";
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
    let replaced = bare("replaced")
        .replace(">replaced<", ">new<")
        .replace("scheme=", "mode='replace' scheme=");
    let added = bare("added");
    let changes = format!(
        "<moduleRef key='m'/>
         <elementSpec ident='a' mode='change'>
           <constraintSpec ident='deleted' scheme='schematron' mode='delete'/>{replaced}{added}
         </elementSpec>"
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
    let class = "<classSpec ident='att.c' type='atts'><attList>
        <attDef ident='old' validUntil='2040-01-01'/>
        <attDef ident='type'>
          <valList><valItem ident=\"o'ld\" validUntil='2041-01-01'/></valList>
        </attDef>
    </attList></classSpec>";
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
            "{path} WARNING: use of deprecated {what} element \
             will be removed from the schema on {year}-01-01."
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
    let french = |constraint: String| constraint.replacen("scheme=", "xml:lang='fr' scheme=", 1);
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
    let model = "<elementSpec ident='model'><attList>
          <attDef ident='behaviour'><valList>
            <valItem ident='link'><paramList><paramSpec ident='uri'/></paramList></valItem>
          </valList></attDef>
        </attList></elementSpec>
        <elementSpec ident='param'/>";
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
