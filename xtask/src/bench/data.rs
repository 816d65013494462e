//! Makes the inputs, from the reference data where they should look real.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use roxmltree::Node;

use super::Tools;

const DICTIONARY: &str = "documents/freedict/eng-fra.tei";
const PROSE: &str = "documents/tei/tei_lite.xml";
const TEI: &str = "http://www.tei-c.org/ns/1.0";

/// The least size, in bytes, of the documents that stand for a genre.
const GENRE_SIZE: usize = 60_000_000;

/// The text before, inside and after an element that has no attributes.
fn split<'a>(text: &'a str, name: &str) -> Result<[&'a str; 3]> {
    let start = text.find(&format!("<{name}>")).context("no start tag")? + name.len() + 2;
    let end = text.rfind(&format!("</{name}>")).context("no end tag")?;
    Ok([&text[..start], &text[start..end], &text[end..]])
}

/// A TEI document with this body.
fn tei(body: &str) -> String {
    format!(
        "<TEI xmlns='{TEI}'><teiHeader><fileDesc>\
         <titleStmt><title/></titleStmt>\
         <publicationStmt><p/></publicationStmt>\
         <sourceDesc><p/></sourceDesc>\
         </fileDesc></teiHeader><text><body>{body}</body></text></TEI>"
    )
}

impl Tools {
    fn read(&self, name: &str) -> Result<String> {
        Ok(fs::read_to_string(self.shared.join(name))?)
    }

    /// Writes `text` with the content of one element repeated. Each copy has IDs of its own.
    /// `times` gives the number of copies from the length of one.
    fn repeat(
        &self,
        name: &str,
        text: &str,
        element: &str,
        times: impl Fn(usize) -> usize,
    ) -> Result<PathBuf> {
        let [before, content, after] = split(text, element)?;
        let path = self.scratch.join(name);

        let mut file = BufWriter::new(File::create(&path)?);
        file.write_all(before.as_bytes())?;
        for copy in 0..times(content.len()) {
            let prefix = if copy == 0 {
                String::new()
            } else {
                format!("c{copy}.")
            };
            let content = content.replace(" xml:id=\"", &format!(" xml:id=\"{prefix}"));
            file.write_all(content.as_bytes())?;
        }
        file.write_all(after.as_bytes())?;

        file.into_inner()?.sync_all()?;
        Ok(path)
    }

    /// The dictionary with its entries repeated: 3 times make 10 MB.
    pub(super) fn dictionary(&self, times: usize) -> Result<PathBuf> {
        let text = self.read(DICTIONARY)?;
        self.repeat(&format!("dictionary-{times}.xml"), &text, "body", |_| times)
    }

    /// The same, with an element in each entry that has no place there.
    pub(super) fn faulty_dictionary(&self, times: usize) -> Result<PathBuf> {
        let text = self.read(DICTIONARY)?.replace("<entry>", "<entry><wrong/>");
        self.repeat(&format!("faulty-{times}.xml"), &text, "body", |_| times)
    }

    /// 2,000 dictionaries of 20 entries each.
    pub(super) fn small_files(&self) -> Result<Vec<PathBuf>> {
        let text = self.read(DICTIONARY)?;
        let [_, body, _] = split(&text, "body")?;
        let entries: Vec<_> = body.split_inclusive("</entry>").collect();

        let mut paths = Vec::new();
        for (index, entries) in entries.chunks_exact(20).cycle().take(2_000).enumerate() {
            paths.push(self.write(&format!("small/{index}.xml"), tei(&entries.concat()))?);
        }
        Ok(paths)
    }

    /// 60 MB of chapters, with each letter of the text changed by `script`.
    pub(super) fn prose(&self, name: &str, script: fn(char) -> char) -> Result<PathBuf> {
        let text = self.read(PROSE)?;
        let [_, body, _] = split(&text, "body")?;
        let document = tei(&format!("<div>{}</div>", transliterate(body, script)));
        self.repeat(name, &document, "body", |length| GENRE_SIZE / length + 1)
    }

    /// 60 MB of measures.
    pub(super) fn score(&self) -> Result<PathBuf> {
        // The score is of an earlier version of MEI than the grammar, so it must not say which.
        let text = self
            .read("documents/mei/Schuetz_Jubilate_Deo.mei")?
            .replace(" meiversion=\"5.1\"", "");
        self.repeat("score.mei", &text, "section", |length| {
            GENRE_SIZE / length + 1
        })
    }

    /// Paragraphs that each have an ID, and point to two others.
    pub(super) fn pointers(&self, count: usize) -> Result<PathBuf> {
        let mut body = String::new();
        for n in 0..count {
            let next = (n + 1) % count;
            let far = n * 7 % count;
            writeln!(
                body,
                "<p xml:id='p{n}'><delSpan spanTo='#a{n}'/>\
                 <ref target='#p{next} #p{far}'/><anchor xml:id='a{n}'/></p>"
            )?;
        }
        self.write(&format!("pointers-{count}.xml"), tei(&body))
    }

    /// An ODD that holds all of TEI's specs `times` over, each copy under other names.
    pub(super) fn large_odd(&self, times: usize) -> Result<PathBuf> {
        let text = self.read("tei/p5subset.xml")?;
        let tree = roxmltree::Document::parse(&text)?;
        let originals: Vec<_> = tree.descendants().filter(is_spec).collect();

        let mut specs = String::new();
        for copy in 0..times {
            for &spec in &originals {
                specs += &with_suffix(spec, &format!("_{copy}"));
            }
        }

        // The copies need the prefixes that were in scope at the originals.
        let declared: BTreeMap<_, _> = originals
            .iter()
            .flat_map(|spec| spec.namespaces())
            .filter_map(|namespace| Some((namespace.name()?, namespace.uri())))
            .collect();
        let prefixes: String = declared
            .iter()
            .map(|(prefix, uri)| format!(" xmlns:{prefix}='{uri}'"))
            .collect();

        let roots: Vec<_> = (0..times).map(|copy| format!("TEI_{copy}")).collect();
        let start = roots.join(" ");
        let schema =
            format!("<schemaSpec ident='large' start='{start}'{prefixes}>{specs}</schemaSpec>");
        self.write(&format!("large-{times}.odd"), tei(&schema))
    }
}

/// Changes each character of `xml` that is outside tags and references.
fn transliterate(xml: &str, script: fn(char) -> char) -> String {
    let mut changed = String::new();
    // Inside a tag or a reference, the character that ends it.
    let mut closer = None;

    for c in xml.chars() {
        match closer {
            None if c == '<' => closer = Some('>'),
            None if c == '&' => closer = Some(';'),
            None => {
                changed.push(script(c));
                continue;
            }
            Some(end) if c == end => closer = None,
            Some(_) => {}
        }
        changed.push(c);
    }
    changed
}

fn is_spec(node: &Node<'_, '_>) -> bool {
    ["elementSpec", "classSpec", "macroSpec", "dataSpec"]
        .iter()
        .any(|name| node.has_tag_name((TEI, *name)))
}

/// The source of a spec, with `suffix` after its ident and after each name of another spec.
fn with_suffix(spec: Node<'_, '_>, suffix: &str) -> String {
    let text = spec.document().input_text();
    let mut renamed = String::new();
    let mut copied_to = spec.range().start;

    for node in spec.descendants() {
        if node.tag_name().namespace() != Some(TEI) {
            continue;
        }
        let attribute = match node.tag_name().name() {
            "attRef" => "class",
            "elementRef" | "classRef" | "macroRef" | "dataRef" | "memberOf" => "key",
            _ if node == spec => "ident",
            _ => continue,
        };

        if let Some(name) = node.attribute_node(attribute) {
            let end = name.range_value().end;
            renamed += &text[copied_to..end];
            renamed += suffix;
            copied_to = end;
        }
    }
    renamed + &text[copied_to..spec.range().end]
}
