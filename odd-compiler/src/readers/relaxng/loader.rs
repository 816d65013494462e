//! What both syntaxes share while one schema is read: its files, its prefixes and the limits.

use std::io::Read;
use std::rc::Rc;

use indexmap::IndexMap;
use odd_runtime::Setting;
use odd_runtime::dom::Document;
use odd_runtime::xml::decode_text;
use odd_runtime::{Diagnostic, Span};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Syntax, compact, xml};
use crate::context::Context;
use crate::files::{TextFile, unreadable};
use crate::forms::grammar::{
    Annotation, Component, FileReference, Grammar, Pattern, PatternKind, Str,
};
use crate::output::seal::is_seal;

/// About how many bytes of XML it takes to say what one byte of compact syntax says.
const COMPACT_DENSITY: usize = 8;
/// How many times its own size a schema may grow by reading files again, before the limit applies.
const FREE_GROWTH: usize = 10;

#[derive(Clone)]
enum Source {
    Xml(Document),
    Compact(Rc<TextFile>),
}

/// A file that was read, and is kept in case it is named again.
struct Loaded {
    source: Source,
    /// Its size in bytes, as if it were XML.
    size: usize,
}

/// Gives the `href` to write for a location, as catalogs map it.
pub(super) type Hrefs<'h> = &'h mut dyn FnMut(&str) -> Str;

/// The state of reading one schema.
pub(super) struct Loader<'c> {
    cx: &'c mut Context,
    /// The files being read, outermost first.
    open: Vec<String>,
    /// The files read so far, by location.
    loaded: FxHashMap<String, Loaded>,
    /// How many more bytes may be read again.
    allowance: usize,
    /// How deeply the node being read is nested.
    depth: usize,
    /// The namespace of each prefix, for the writers to use again.
    prefixes: IndexMap<Str, Str, FxBuildHasher>,
    /// If this is set, references to other files are kept, and not followed.
    hrefs: Option<Hrefs<'c>>,
    /// Whether a reference to another file was followed.
    is_assembled: bool,
}

impl<'c> Loader<'c> {
    /// `location` is that of the file that the caller is about to read.
    pub(super) fn new(cx: &'c mut Context, location: Option<&str>) -> Self {
        Self {
            allowance: cx.limits().max_entity_expansion,
            cx,
            open: location.map(str::to_owned).into_iter().collect(),
            loaded: FxHashMap::default(),
            depth: 0,
            prefixes: IndexMap::default(),
            hrefs: None,
            is_assembled: false,
        }
    }

    /// A loader for one file, which keeps its references to others.
    pub(super) fn keeping_references(cx: &'c mut Context, hrefs: Hrefs<'c>) -> Self {
        Self {
            hrefs: Some(hrefs),
            ..Self::new(cx, None)
        }
    }

    /// The syntax of the file that such a loader has read.
    pub(super) fn syntax(&self) -> Syntax {
        match self.loaded.values().next().map(|loaded| &loaded.source) {
            Some(Source::Compact(_)) => Syntax::Compact,
            _ => Syntax::Xml,
        }
    }

    /// Makes the outermost pattern a schema.
    pub(super) fn finish(self, top: Pattern) -> Grammar {
        let top = without_seal(top);
        let mut grammar = match top.kind {
            PatternKind::Grammar(grammar) => Grammar {
                annotations: top.annotations,
                ..*grammar
            },
            _ => Grammar::of_pattern(top),
        };
        grammar.prefixes = self.prefixes.into_iter().collect();
        grammar.is_assembled = self.is_assembled;
        grammar
    }

    /// Notes how the schema spells a namespace. The first use of a prefix stands, and only the
    /// outermost file sets the default namespace.
    pub(super) fn note_prefix(&mut self, prefix: &str, uri: &str) {
        if !self.prefixes.contains_key(prefix) && (self.open.len() <= 1 || !prefix.is_empty()) {
            self.prefixes.insert(prefix.into(), uri.into());
        }
    }

    /// Goes one level deeper, until [`Self::leave`]. Levels add up across files.
    pub(super) fn enter(&mut self, span: impl FnOnce() -> Span) -> Result<(), Diagnostic> {
        let limit = self.cx.limits().max_schema_depth;
        if self.depth >= limit {
            let message = format!("the schema nests more than {limit} deep here");
            return Err(limit_error(span(), message, Setting::MaxSchemaDepth));
        }

        self.depth += 1;
        Ok(())
    }

    pub(super) fn leave(&mut self) {
        self.depth -= 1;
    }

    /// What an `include` or `externalRef` at `from` stands for.
    pub(super) fn follow(
        &mut self,
        location: &str,
        from: &Span,
        ns: Str,
    ) -> Result<Pattern, Diagnostic> {
        let Some(hrefs) = &mut self.hrefs else {
            self.is_assembled = true;
            return self.load(location, from, ns);
        };

        let href = hrefs(&self.cx.locate(location));
        let kind = PatternKind::External(Box::new(FileReference { href, ns }));
        Ok(Pattern::new(kind, from.clone()))
    }

    /// The pattern in the file that is named at `from`, which inherits the namespace `ns`.
    pub(super) fn load(
        &mut self,
        location: &str,
        from: &Span,
        ns: Str,
    ) -> Result<Pattern, Diagnostic> {
        let located = self.cx.locate(location);
        self.check_nesting(&located, from)?;
        let source = self.source(location, &located, from)?;

        // To read it may have brought a redirect to light.
        self.open.push(self.cx.locate(location));
        let pattern = match source {
            Source::Xml(document) => xml::schema(self, &document, ns),
            Source::Compact(file) => {
                compact::schema(self, &compact::Input::of_file(&file), ns, &[])
            }
        };
        self.open.pop();
        pattern.map(without_seal)
    }

    fn check_nesting(&self, location: &str, from: &Span) -> Result<(), Diagnostic> {
        if let Some(first) = self.open.iter().position(|open| open == location) {
            let message = format!("`{location}` includes itself");
            let cycle = self.open[first..].join(" -> ");
            return Err(Diagnostic::error("include-cycle", from.clone(), message)
                .with_help(format!("the cycle is {cycle} -> {location}")));
        }

        let limit = self.cx.limits().max_include_depth;
        if self.open.len() > limit {
            let message = format!("schemas include one another more than {limit} deep here");
            return Err(limit_error(from.clone(), message, Setting::MaxIncludeDepth));
        }
        Ok(())
    }

    /// The file that is named as `location`, and that catalogs map to `located`.
    fn source(&mut self, location: &str, located: &str, from: &Span) -> Result<Source, Diagnostic> {
        if let Some(loaded) = self.loaded.get(located) {
            let Some(left) = self.allowance.checked_sub(loaded.size) else {
                let message =
                    "the same files are included so often that the schema grows too large";
                return Err(limit_error(
                    from.clone(),
                    message,
                    Setting::MaxEntityExpansion,
                ));
            };
            self.allowance = left;
            return Ok(loaded.source.clone());
        }

        let loaded = self.read_file(location, from)?;
        let free_growth = loaded.size.saturating_mul(FREE_GROWTH);
        self.allowance = self.allowance.saturating_add(free_growth);

        let source = loaded.source.clone();
        self.loaded.insert(self.cx.locate(location), loaded);
        Ok(source)
    }

    fn read_file(&mut self, location: &str, from: &Span) -> Result<Loaded, Diagnostic> {
        let mut bytes = Vec::new();
        self.cx
            .resolver()
            .open(location)
            .and_then(|mut file| file.read_to_end(&mut bytes))
            .map_err(|error| unreadable(location, from, &error))?;

        let located = &self.cx.locate(location);
        if is_xml(&bytes) {
            return Ok(Loaded {
                source: Source::Xml(self.cx.parse_xml(&bytes, located)?),
                size: bytes.len(),
            });
        }

        let file = TextFile::new(located, &bytes, decode_text(&bytes, located)?);
        Ok(Loaded {
            source: Source::Compact(file.into()),
            size: bytes.len() * COMPACT_DENSITY,
        })
    }
}

/// A file that a conversion wrote ends in a comment that is true of that file alone.
fn without_seal(mut top: Pattern) -> Pattern {
    let is_seal = |last: &Annotation| matches!(last, Annotation::Comment(text) if is_seal(text));

    let mut following = top.annotations.take_following();
    following.pop_if(|last| is_seal(last));
    for annotation in following {
        top.annotations.push_following(annotation);
    }

    if let PatternKind::Grammar(grammar) = &mut top.kind {
        let components = &mut grammar.components;
        components.pop_if(|last| matches!(last, Component::Annotation(last) if is_seal(last)));
    }
    top
}

fn limit_error(span: Span, message: impl Into<String>, setting: Setting) -> Diagnostic {
    Diagnostic::error("limit", span, message).with_help(format!("raise the limit with {setting}"))
}

/// Whether the first visible ASCII character is `<`, in any encoding that XML is found in.
fn is_xml(bytes: &[u8]) -> bool {
    bytes.iter().find(|byte| byte.is_ascii_graphic()) == Some(&b'<')
}
