//! The `namespace` and `datatypes` declarations at the head of a file.

use indexmap::IndexMap;
use odd_runtime::internal::suggest;
use odd_runtime::{Diagnostic, Span};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::parser::{Parser, syntax_error};
use super::token::Token;
use crate::forms::grammar::{Annotations, Str, ns};
use crate::readers::relaxng::uri;

/// The URI of each prefix.
type Bindings = IndexMap<Str, Str, FxBuildHasher>;

/// The prefixes that one file may use.
pub(super) struct Declarations {
    /// What `inherit` stands for.
    inherited: Str,
    /// The default namespace has the empty prefix, and comes first.
    namespaces: Bindings,
    libraries: Bindings,
    /// The prefixes that the file itself declares, each after its keyword.
    own: FxHashSet<(&'static str, Str)>,
}

impl Declarations {
    pub(super) fn new(inherited: Str, prefixes: &[(&str, &str)]) -> Self {
        let given = [("", &*inherited), ("xml", ns::XML)]
            .into_iter()
            .chain(prefixes.iter().copied());
        let namespaces = given
            .map(|(prefix, uri)| (prefix.into(), uri.into()))
            .collect();
        let libraries = [("xsd".into(), ns::XSD.into())].into_iter().collect();

        Self {
            inherited,
            namespaces,
            libraries,
            own: FxHashSet::default(),
        }
    }

    pub(super) fn default_namespace(&self) -> Str {
        self.namespaces[0].clone()
    }

    /// The prefixes that XML can declare, with their URIs.
    pub(super) fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        let all = self
            .namespaces
            .iter()
            .map(|(prefix, uri)| (&**prefix, &**uri));
        all.filter(|&(prefix, uri)| {
            !matches!(prefix, "" | "xml") && !matches!(uri, "" | ns::INHERITED)
        })
    }

    pub(super) fn namespace(&self, prefix: &str, span: &Span) -> Result<Str, Diagnostic> {
        look_up(&self.namespaces, "namespace", prefix, span)
    }

    pub(super) fn library(&self, prefix: &str, span: &Span) -> Result<Str, Diagnostic> {
        look_up(&self.libraries, "datatypes", prefix, span)
    }

    /// Binds a prefix for the declaration that starts with `keyword`.
    fn bind(
        &mut self,
        keyword: &'static str,
        prefix: Str,
        uri: Str,
        span: &Span,
    ) -> Result<(), Diagnostic> {
        if let Some(message) = misuse_of_reserved(keyword, &prefix, &uri) {
            return Err(syntax_error(span.clone(), message));
        }

        let bindings = if keyword == "datatypes" {
            &mut self.libraries
        } else {
            &mut self.namespaces
        };
        let is_repeated = !self.own.insert((keyword, prefix.clone()));
        if is_repeated && bindings[&prefix] != uri {
            let message = match &*prefix {
                "" => "the default namespace is declared twice".to_owned(),
                _ => format!("the prefix `{prefix}` is declared twice"),
            };
            return Err(syntax_error(span.clone(), message));
        }

        bindings.insert(prefix, uri);
        Ok(())
    }
}

/// What is wrong with a declaration, if it gives `xmlns`, `xml` or `xsd` another meaning.
fn misuse_of_reserved(keyword: &str, prefix: &str, uri: &str) -> Option<String> {
    Some(match (keyword, prefix) {
        ("namespace", "") => return None,
        ("namespace", "xmlns") => "the prefix `xmlns` cannot be declared".to_owned(),
        ("namespace", _) if (prefix == "xml") != (uri == ns::XML) => {
            format!(
                "the prefix `xml` and the namespace `{}` go only with each other",
                ns::XML
            )
        }
        ("datatypes", "xsd") if uri != ns::XSD => {
            format!("the prefix `xsd` can only stand for `{}`", ns::XSD)
        }
        _ => return None,
    })
}

/// The URI of `prefix` among `bindings`, which are declared with `keyword`.
fn look_up(
    bindings: &Bindings,
    keyword: &str,
    prefix: &str,
    span: &Span,
) -> Result<Str, Diagnostic> {
    if let Some(uri) = bindings.get(prefix) {
        return Ok(uri.clone());
    }

    // Very short prefixes are all near one another, so they make no useful suggestion.
    let candidates = bindings
        .keys()
        .map(|known| &**known)
        .filter(|known| known.len() > 1 && prefix.len() > 2);
    let help = suggest::did_you_mean(prefix, candidates).unwrap_or_else(|| {
        format!("declare it at the top of the file: {keyword} {prefix} = \"…\"")
    });

    let message = format!("the prefix `{prefix}` is not declared");
    Err(Diagnostic::error("undeclared-prefix", span.clone(), message).with_help(help))
}

impl Parser<'_, '_, '_> {
    /// Reads the declarations, and gives `header` the comments before and among them.
    pub(super) fn declarations(&mut self, header: &mut Annotations) -> Result<(), Diagnostic> {
        while let Token::Keyword(keyword @ ("namespace" | "default" | "datatypes")) = *self.peek() {
            while let Some(comment) = self.comment() {
                header.push_comment(comment);
            }

            let span = self.span();
            self.advance();
            if keyword == "datatypes" {
                self.datatypes(&span)?;
            } else {
                self.namespace(keyword == "default", &span)?;
            }
        }
        Ok(())
    }

    fn datatypes(&mut self, span: &Span) -> Result<(), Diagnostic> {
        let prefix = self.name_or_keyword("a prefix")?;
        self.expect_symbol("=")?;

        let place = self.span();
        let library = self.literal()?;
        uri::check_library(&library, || place)?;
        self.declared.bind("datatypes", prefix, library, span)
    }

    fn namespace(&mut self, is_default: bool, span: &Span) -> Result<(), Diagnostic> {
        // `default namespace p = …` binds both the empty prefix and `p`.
        let mut prefixes = Vec::new();
        if is_default {
            self.expect(&Token::Keyword("namespace"), "`namespace`")?;
            prefixes.push(Str::default());
        }
        if !is_default || !self.at("=") {
            prefixes.push(self.name_or_keyword("a prefix")?);
        }

        self.expect_symbol("=")?;
        let uri = if self.eat(&Token::Keyword("inherit")) {
            self.declared.inherited.clone()
        } else {
            self.literal()?
        };

        for prefix in prefixes {
            self.loader.note_prefix(&prefix, &uri);
            self.declared.bind("namespace", prefix, uri.clone(), span)?;
        }
        Ok(())
    }

    /// The namespace that another file inherits: that of `inherit = prefix`, or the default one.
    pub(super) fn inherit(&mut self) -> Result<Str, Diagnostic> {
        if !self.eat(&Token::Keyword("inherit")) {
            return Ok(self.declared.default_namespace());
        }
        self.expect_symbol("=")?;

        let span = self.span();
        let prefix = self.name_or_keyword("a prefix")?;
        self.declared.namespace(&prefix, &span)
    }
}
