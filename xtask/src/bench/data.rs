//! Makes the inputs, from the reference data where they should look real.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::Tools;

const DICTIONARY: &str = "documents/freedict/eng-fra.tei";
const PROSE: &str = "documents/tei/tei_lite.xml";
const TEI: &str = "http://www.tei-c.org/ns/1.0";

/// The text before, inside and after an element that has no attributes.
fn split<'a>(text: &'a str, name: &str) -> Result<[&'a str; 3]> {
    let start = text.find(&format!("<{name}>")).context("no start tag")? + name.len() + 2;
    let end = text.rfind(&format!("</{name}>")).context("no end tag")?;
    Ok([&text[..start], &text[start..end], &text[end..]])
}

/// A TEI document with this body.
fn tei(body: &str) -> String {
    let header = "<titleStmt><title/></titleStmt><publicationStmt><p/></publicationStmt><sourceDesc><p/></sourceDesc>";
    format!(
        "<TEI xmlns='{TEI}'><teiHeader><fileDesc>{header}</fileDesc></teiHeader><text><body>{body}</body></text></TEI>"
    )
}

impl Tools {
    fn read(&self, name: &str) -> Result<String> {
        Ok(fs::read_to_string(self.shared.join(name))?)
    }

    /// Writes `text` with the content of one element repeated. Each copy has IDs of its own.
    fn repeat(
        &self,
        name: &str,
        text: &str,
        element: &str,
        times: impl Fn(usize) -> usize,
    ) -> Result<PathBuf> {
        let (path, [before, content, after]) = (self.scratch.join(name), split(text, element)?);
        let mut file = BufWriter::new(File::create(&path)?);
        file.write_all(before.as_bytes())?;
        for copy in 0..times(content.len()) {
            let prefix = if copy == 0 {
                String::new()
            } else {
                format!("c{copy}.")
            };
            file.write_all(
                content
                    .replace(" xml:id=\"", &format!(" xml:id=\"{prefix}"))
                    .as_bytes(),
            )?;
        }
        file.write_all(after.as_bytes())?;
        file.into_inner()?.sync_all()?;
        Ok(path)
    }

    /// The dictionary with its entries repeated: 3 times make 10 MB.
    pub(super) fn dictionary(&self, times: usize) -> Result<PathBuf> {
        self.repeat(
            &format!("dictionary-{times}.xml"),
            &self.read(DICTIONARY)?,
            "body",
            |_| times,
        )
    }

    /// The same, with an element in each entry that has no place there.
    pub(super) fn faulty_dictionary(&self, times: usize) -> Result<PathBuf> {
        let text = self.read(DICTIONARY)?.replace("<entry>", "<entry><wrong/>");
        self.repeat(&format!("faulty-{times}.xml"), &text, "body", |_| times)
    }

    /// 2,000 dictionaries of 20 entries each.
    pub(super) fn small_files(&self) -> Result<Vec<PathBuf>> {
        let text = self.read(DICTIONARY)?;
        let entries: Vec<_> = split(&text, "body")?[1]
            .split_inclusive("</entry>")
            .collect();
        let file = |(index, entries): (usize, &[&str])| {
            self.write(&format!("small/{index}.xml"), tei(&entries.concat()))
        };
        entries
            .chunks_exact(20)
            .cycle()
            .take(2_000)
            .enumerate()
            .map(file)
            .collect()
    }

    /// 60 MB of chapters, with each letter of the text changed by `script`.
    pub(super) fn prose(&self, name: &str, script: fn(char) -> char) -> Result<PathBuf> {
        let (text, mut closer) = (self.read(PROSE)?, None);
        let change = |c: char| {
            closer = match (closer, c) {
                (None, '<') => Some('>'),
                (None, '&') => Some(';'),
                (None, _) => return script(c),
                (Some(closer), _) => Some(closer).filter(|&closer| closer != c),
            };
            c
        };
        let body: String = split(&text, "body")?[1].chars().map(change).collect();
        self.repeat(
            name,
            &tei(&format!("<div>{body}</div>")),
            "body",
            |length| 60_000_000 / length + 1,
        )
    }

    /// 60 MB of measures. The score is of an earlier version of MEI than the grammar, so it does not say which.
    pub(super) fn score(&self) -> Result<PathBuf> {
        let text = self
            .read("documents/mei/Schuetz_Jubilate_Deo.mei")?
            .replace(" meiversion=\"5.1\"", "");
        self.repeat("score.mei", &text, "section", |length| {
            60_000_000 / length + 1
        })
    }

    /// Paragraphs that each have an ID, and point to two others.
    pub(super) fn pointers(&self, count: usize) -> Result<PathBuf> {
        let paragraph = |n: usize| {
            let (next, far) = ((n + 1) % count, n * 7 % count);
            format!(
                "<p xml:id='p{n}'><delSpan spanTo='#a{n}'/><ref target='#p{next} #p{far}'/><anchor xml:id='a{n}'/></p>\n"
            )
        };
        self.write(
            &format!("pointers-{count}.xml"),
            tei(&(0..count).map(paragraph).collect::<String>()),
        )
    }

    /// An ODD that holds all of TEI's specs `times` over, each copy under other names.
    pub(super) fn large_odd(&self, times: usize) -> Result<PathBuf> {
        let text = self.read("tei/p5subset.xml")?;
        let tree = roxmltree::Document::parse(&text)?;
        let is_spec = |node: &roxmltree::Node<'_, '_>| {
            ["elementSpec", "classSpec", "macroSpec", "dataSpec"]
                .iter()
                .any(|name| node.has_tag_name((TEI, *name)))
        };
        let mut specs = String::new();
        for copy in 0..times {
            for spec in tree.descendants().filter(is_spec) {
                let mut end = spec.range().start;
                for node in spec
                    .descendants()
                    .filter(|node| node.tag_name().namespace() == Some(TEI))
                {
                    let naming = match node.tag_name().name() {
                        "attRef" => "class",
                        "elementRef" | "classRef" | "macroRef" | "dataRef" | "memberOf" => "key",
                        _ if node == spec => "ident",
                        _ => continue,
                    };
                    if let Some(name) = node.attribute_node(naming) {
                        write!(specs, "{}_{copy}", &text[end..name.range_value().end])?;
                        end = name.range_value().end;
                    }
                }
                specs += &text[end..spec.range().end];
            }
        }
        let declared = tree
            .descendants()
            .filter(is_spec)
            .flat_map(|spec| spec.namespaces());
        let declared: BTreeMap<_, _> = declared
            .filter_map(|it| Some((it.name()?, it.uri())))
            .collect();
        let prefixes: String = declared
            .iter()
            .map(|(prefix, uri)| format!(" xmlns:{prefix}='{uri}'"))
            .collect();
        let start: Vec<_> = (0..times).map(|copy| format!("TEI_{copy}")).collect();
        let schema = format!(
            "<schemaSpec ident='large' start='{}'{prefixes}>{specs}</schemaSpec>",
            start.join(" ")
        );
        self.write(&format!("large-{times}.odd"), tei(&schema))
    }

    /// A grammar that is hard on derivatives, and a valid document of `size` units under it.
    pub(super) fn hard_case(&self, name: &str, size: usize) -> Result<(PathBuf, PathBuf)> {
        let mut random = fastrand::Rng::with_seed(7);
        let mut unit = || match name {
            "interleave" => {
                let mut chosen: Vec<_> = (0..50)
                    .filter(|_| random.bool())
                    .map(|n| format!("<e{n}/>"))
                    .collect();
                random.shuffle(&mut chosen);
                chosen.concat()
            }
            "counted" => "<a/>".repeat(random.usize(..50)),
            _ => (0..45)
                .map(|n| {
                    if n == 24 || random.bool() {
                        "<a/>"
                    } else {
                        "<b/>"
                    }
                })
                .collect(),
        };
        let units: String = (0..size).map(|_| format!("<s>{}</s>\n", unit())).collect();
        let content = match name {
            "interleave" => (0..50)
                .map(|n| format!("element e{n} {{ empty }}?"))
                .collect::<Vec<_>>()
                .join(" & "),
            "counted" => vec!["c?"; 30].join(", "),
            _ => format!("(a | b)*, a{}", ", (a | b)".repeat(20)),
        };
        let defines = format!(
            "a = element a {{ empty }}\nb = element b {{ empty }}\nc = a{}",
            ", a?".repeat(30)
        );
        let schema = format!("start = element r {{ element s {{ {content} }}* }}\n{defines}\n");
        Ok((
            self.write(&format!("{name}.rnc"), schema)?,
            self.write(&format!("{name}-{size}.xml"), format!("<r>{units}</r>"))?,
        ))
    }
}
