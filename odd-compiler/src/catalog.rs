//! OASIS XML catalogs, which map URLs to local files.

use odd_runtime::dom::{Document, Node};
use odd_runtime::resolve::{Files, is_url, join};
use odd_runtime::xml::Reader;
use odd_runtime::{Diagnostic, Resolver, Span};

use crate::files::unreadable;

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// Maps URLs to other locations, by the `uri`, `system`, `rewrite…` and `…Suffix` entries of OASIS
/// XML catalogs. `nextCatalog` and the delegating entries are followed.
#[derive(Clone, Debug, Default)]
pub struct Catalog {
    /// In the order in which they are asked.
    files: Vec<CatalogFile>,
}

#[derive(Clone, Debug)]
struct CatalogFile {
    location: String,
    /// A catalog that was delegated to answers only for what starts with this.
    scope: String,
    entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
struct Entry {
    matching: Matching,
    key: String,
    target: String,
}

/// In rising order of precedence (XML Catalogs 7.2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Matching {
    Suffix,
    Prefix,
    Whole,
}

impl Catalog {
    /// Reads local catalog files. Earlier ones take precedence.
    pub fn read(
        paths: impl IntoIterator<Item = impl AsRef<std::path::Path>>,
    ) -> Result<Self, Diagnostic> {
        let mut todo: Vec<_> = paths
            .into_iter()
            .map(|path| {
                (
                    path.as_ref().to_string_lossy().into_owned(),
                    String::new(),
                    None,
                )
            })
            .collect();
        todo.reverse();
        let mut catalog = Self::default();
        while let Some((location, scope, from)) = todo.pop() {
            if catalog
                .files
                .iter()
                .any(|file| file.location == location && scope.starts_with(&file.scope))
            {
                continue;
            }
            let input = match (Files::anywhere().open(&location), from) {
                (Ok(input), _) => input,
                // XML Catalogs 8: a catalog that another one names may be missing.
                (Err(_), Some::<Span>(_)) => continue,
                (Err(error), None) => return Err(unreadable(&location, &Span::default(), &error)),
            };
            let document = Document::read(&mut Reader::new(input).location(location.as_str()))?;
            let root = document.root_element();
            if !root.is(NAMESPACE, "catalog") {
                let error =
                    Diagnostic::error("catalog", root.span(), "this is not an OASIS XML catalog");
                return Err(
                    error.with_help(format!("its root must be <catalog xmlns=\"{NAMESPACE}\">"))
                );
            }
            let (mut entries, next) = (Vec::new(), todo.len());
            for node in root
                .descendants()
                .filter(|node| node.is_element() && node.namespace() == NAMESPACE)
            {
                let target = |name| required(node, name).map(|href| join(&node.base(), href));
                let (matching, key, to) = match node.local() {
                    "uri" => (Matching::Whole, "name", "uri"),
                    "system" => (Matching::Whole, "systemId", "uri"),
                    "rewriteURI" => (Matching::Prefix, "uriStartString", "rewritePrefix"),
                    "rewriteSystem" => (Matching::Prefix, "systemIdStartString", "rewritePrefix"),
                    "uriSuffix" => (Matching::Suffix, "uriSuffix", "uri"),
                    "systemSuffix" => (Matching::Suffix, "systemIdSuffix", "uri"),
                    "nextCatalog" | "delegateURI" | "delegateSystem" => {
                        let start = node
                            .attribute("uriStartString")
                            .or(node.attribute("systemIdStartString"));
                        todo.insert(
                            next,
                            (
                                target("catalog")?,
                                start.unwrap_or(&scope).to_owned(),
                                Some(node.span()),
                            ),
                        );
                        continue;
                    }
                    _ => continue,
                };
                entries.push(Entry {
                    matching,
                    key: required(node, key)?.to_owned(),
                    target: target(to)?,
                });
            }
            catalog.files.push(CatalogFile {
                location,
                scope,
                entries,
            });
        }
        Ok(catalog)
    }

    /// The location that stands in for `url`, if an entry matches.
    pub fn map(&self, url: &str) -> Option<String> {
        let entry = self
            .files
            .iter()
            .filter(|file| url.starts_with(&file.scope))
            .find_map(|file| {
                let matching = file
                    .entries
                    .iter()
                    .rev()
                    .filter(|entry| match entry.matching {
                        Matching::Whole => url == entry.key,
                        Matching::Prefix => url.starts_with(&entry.key),
                        Matching::Suffix => url.ends_with(&entry.key),
                    });
                matching.max_by_key(|entry| (entry.matching, entry.key.len()))
            })?;
        if entry.matching != Matching::Prefix {
            return Some(entry.target.clone());
        }
        let rest = &url[entry.key.len()..];
        if is_url(&entry.target) {
            return Some(format!("{}{rest}", entry.target));
        }
        // A rewritten URL stays below its prefix, whatever `..` it holds.
        let rest = join("/", &format!("./{rest}"));
        let separator = if url[entry.key.len()..].starts_with('/') {
            "/"
        } else {
            ""
        };
        Some(format!(
            "{}{separator}{}",
            entry.target,
            rest.trim_start_matches(std::path::is_separator)
        ))
    }
}

fn required<'a>(entry: Node<'a>, name: &str) -> Result<&'a str, Diagnostic> {
    let missing = || {
        Diagnostic::error(
            "catalog",
            entry.span(),
            format!("<{}> needs the attribute `{name}`", entry.local()),
        )
    };
    entry.attribute(name).ok_or_else(missing)
}
