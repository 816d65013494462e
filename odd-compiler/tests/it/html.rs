//! The reference site.

mod chapters;

use odd_compiler::{Compiled, Compiler, Diff, Folder, Format};
use odd_runtime::Diagnostics;
use odd_runtime::xml::Reader;

const ODD: &str = r#"<schemaSpec xmlns="http://www.tei-c.org/ns/1.0" xmlns:sch="http://purl.oclc.org/dsdl/schematron"
  ident="menu" start="menu" ns="urn:menu" prefix="m_">
<dataSpec ident="price"><content><dataRef name="decimal"><dataFacet name="minInclusive" value="0"/></dataRef></content></dataSpec>
<classSpec ident="model.course" type="model"/>
<classSpec ident="att.sold" type="atts"><attList org="choice">
  <attDef ident="price" usage="req"><datatype><dataRef key="price"/></datatype></attDef>
  <attDef ident="free" usage="req"><valList type="closed"><valItem ident="a&#xA0;&#x200B;&quot;&lt;/pre>"/><valItem ident="Module"/></valList></attDef>
</attList></classSpec>
<elementSpec ident="menu"><desc>lists each <gi>soup</gi>.</desc><desc xml:lang="de">nennt die Gänge.</desc>
  <content><sequence minOccurs="2" maxOccurs="3">
    <classRef key="model.course" expand="sequence"/><anyElement require="urn:x" minOccurs="0"/><elementRef key="Soup" minOccurs="0"/>
  </sequence></content>
  <exemplum><egXML xmlns="http://www.tei-c.org/ns/Examples"><content><alternate minOccurs="x"/></content></egXML></exemplum>
  <remarks><p>Declaration</p><p>&lt;script>ran()&lt;/script> <ref target="javascript:ran()">here</ref></p></remarks>
</elementSpec>
<elementSpec ident="soup"><classes><memberOf key="model.course"/><memberOf key="att.sold"/></classes><content><textNode/></content>
  <constraintSpec ident="named" scheme="schematron"><constraint>
    <sch:rule context="*[@price]"><sch:assert test="string-length(.) &lt; 40">too long</sch:assert></sch:rule>
  </constraint></constraintSpec>
</elementSpec>
<elementSpec ident="crème"><altIdent>cream</altIdent><classes><memberOf key="model.course"/></classes></elementSpec>
<elementSpec ident="Soup" ns="urn:other"><content><empty/></content></elementSpec>
</schemaSpec>"#;

fn compile(schema: &str, lang: &str) -> Compiled {
    Compiler::new()
        .file("schema", schema)
        .lang(lang)
        .compile(["schema"])
        .unwrap()
}

fn read_back(site: &Folder) -> Result<Compiled, Diagnostics> {
    let mut compiler = Compiler::new().source("no source");
    for (name, content) in site.contents() {
        compiler = compiler.file(format!("site/{name}"), content);
    }
    compiler.compile(["site"])
}

/// Why a site cannot be read back.
fn refusal(site: &Folder) -> String {
    read_back(site).err().unwrap().to_string()
}

/// The words in one row of a page.
fn row(site: &Folder, file: &str, label: &str) -> String {
    let page = site.get(file).unwrap();
    let (_, rest) = page.split_once(&format!("<h2>{label}</h2>")).unwrap();
    let (html, _) = rest.split_once("</section>").unwrap();
    words(html)
}

/// The words of `html`, with a space in place of each tag.
fn words(html: &str) -> String {
    let words: Vec<_> = html
        .split('<')
        .filter_map(|piece| piece.split_once('>'))
        .flat_map(|(_tag, text)| text.split_whitespace())
        .collect();
    words.join(" ")
}

#[test]
fn a_site_reads_back_as_its_schema_in_every_language() {
    for lang in ["en", "de", "es", "fr", "it", "ja", "ko", "zh-TW"] {
        let compiled = compile(ODD, lang);
        let back = read_back(&compiled.html().unwrap()).unwrap();
        assert!(back.warnings().is_empty(), "{}", back.warnings());
        for format in [Format::Rnc, Format::Sch] {
            assert_eq!(back.text(format).unwrap(), compiled.text(format).unwrap());
        }
    }
}

#[test]
fn pages_show_how_specs_are_related() {
    let site = compile(ODD, "en").html().unwrap();
    assert_eq!(
        row(&site, "ref-menu.html", "May contain"),
        "cream Soup soup any element"
    );
    assert_eq!(row(&site, "ref-soup~~2.html", "Contained by"), "menu");
    assert_eq!(
        row(&site, "ref-soup~~2.html", "Attributes"),
        "att.sold @price @free"
    );
    assert_eq!(row(&site, "ref-cr~e8me.html", "Member of"), "model.course");
    assert_eq!(row(&site, "ref-model.course.html", "Members"), "cream soup");
    assert_eq!(row(&site, "ref-price.html", "Used by"), "att.sold");
    assert_eq!(
        row(&site, "ref-menu.html", "Content model"),
        "2–3 sequence model.course any element Soup"
    );
}

#[test]
fn prose_and_labels_follow_the_language() {
    let site = compile(ODD, "de-AT").html().unwrap();
    assert_eq!(row(&site, "ref-Soup.html", "Kann enthalten"), "leer");
    assert!(
        site.get("ref-menu.html")
            .unwrap()
            .contains("nennt die Gänge.")
    );
}

#[test]
fn text_stays_text() {
    let site = compile(ODD, "en").html().unwrap();
    assert_eq!(
        row(&site, "ref-menu.html", "Note"),
        "Declaration &lt;script&gt;ran()&lt;/script&gt; here"
    );
    assert!(
        site.files()
            .all(|(_, text)| !text.contains("javascript:") && !text.contains("\"</pre>\""))
    );
}

#[test]
fn an_edit_to_one_notation_is_not_lost() {
    let mut site = compile(ODD, "en").html().unwrap();
    let page = site
        .get("ref-soup~~2.html")
        .unwrap()
        .replace("<b>&lt;textNode/&gt;</b>", "&lt;empty/>");
    site.insert("ref-soup~~2.html", page);
    assert!(refusal(&site).contains("the declarations of `soup` disagree"));

    site.insert("ref-soup~~2.html", "<html></html>");
    assert!(refusal(&site).contains("the page of `soup` is missing"));
}

#[test]
fn unreachable_definitions_are_related_though_they_are_incorrect() {
    let rnc = "start = element root { empty }
               lost = element lost { ping, (notAllowed, found) }
               found = element found { empty }
               ping = pong | text
               pong = ping | attribute n { text }";
    let site = compile(rnc, "en").html().unwrap();

    assert_eq!(
        row(&site, "ref-lost.html", "May contain"),
        "found character data"
    );
    assert_eq!(
        row(&site, "ref-lost.html", "Attributes"),
        "@n Derived from pong"
    );
    assert_eq!(row(&site, "ref-found.html", "Contained by"), "lost");
}

#[test]
fn relax_ng_gets_a_site_too() {
    let rnc = "start = all
               all = element items { id, item+ }
               ## One thing.
               item = element item { xsd:int }
               id = attribute id { xsd:ID }?
               id &= attribute n { text }";
    let compiled = compile(rnc, "en");
    let site = compiled.html().unwrap();
    assert_eq!(row(&site, "ref-item.html", "Contained by"), "items");
    assert_eq!(
        row(&site, "ref-all.html", "Attributes"),
        "@id Derived from id @n Derived from id"
    );

    let back = read_back(&site).unwrap();
    let is_valid = |document: &str| {
        let mut validator = back.schema().unwrap().validator();
        let findings = validator.validate(&mut Reader::new(document.as_bytes()));
        findings.into_result().is_ok()
    };
    assert!(is_valid("<items n='' id='a'><item>1</item></items>"));
    assert!(!is_valid("<items><item>1</item></items>"));
}

#[test]
fn elements_inside_definitions_get_pages() {
    let rnc = r#"namespace x = "urn:x"
        start = element box { name, element item { element name { xsd:int } }, wide } | other
        name = element name { text }
        wide = element (a | x:b) { element end { empty } }, element x:* - x:b { element end { empty } }
        other = element other { grammar { start = name  name = element inner { parent name } } }"#;
    let compiled = compile(rnc, "en");
    let site = compiled.html().unwrap();

    assert_eq!(row(&site, "index.html", "Root element"), "box other");
    assert_eq!(
        row(&site, "index.html", "Elements"),
        "a b box end inner item name item.name name other"
    );
    assert_eq!(row(&site, "ref-item.name.html", "Contained by"), "item");
    assert_eq!(row(&site, "ref-name.html", "Contained by"), "box inner");
    assert_eq!(row(&site, "ref-b.html", "Namespace"), "urn:x");

    let back = read_back(&site).unwrap();
    assert!(Diff::are_equivalent(
        compiled.schema().unwrap(),
        back.schema().unwrap()
    ));
}

#[test]
fn lists_too_long_for_a_large_site_name_the_classes_instead() {
    let mut rnc = String::from("start = doc doc = element doc { (text | any)* } any = last");
    for n in 0..1_800 {
        rnc += &format!(" | e{n}");
    }
    rnc += " last = element last { empty } inner = last";
    for n in 0..1_800 {
        rnc += &format!(" e{n} = element e{n} {{ inner }}");
    }

    let site = compile(&rnc, "en").html().unwrap();
    assert_eq!(
        row(&site, "ref-doc.html", "May contain"),
        "Too many elements to list. See: any character data"
    );
    assert_eq!(
        row(&site, "ref-last.html", "Contained by"),
        "Too many elements to list. See: any inner"
    );
    assert_eq!(row(&site, "ref-e7.html", "Contained by"), "doc");
    assert_eq!(row(&site, "ref-e7.html", "May contain"), "last");

    let back = read_back(&site).unwrap();
    assert!(back.warnings().is_empty(), "{}", back.warnings());
}
