//! Resolves ODDs and spec pages, each laid over those before it, to one set of [`Specs`].
//!
//! For an ODD, `items` lists what its `schemaSpec` holds, `select` takes the specs that it refers
//! to from their sources, and `modes` applies its declarations to them. A source may be a
//! customization too, and is then resolved first, as a [`Link`] of its own.

mod audit;
mod change;
mod inherit;
mod items;
mod modes;
mod name_list;
mod select;
mod source;
mod source_choice;

use odd_runtime::dom::{Document, Node};
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::{Diagnostic, Setting, Span};

use crate::context::Context;
use crate::files::TextFile;
use crate::forms::specs::{EXAMPLES_NS, STYLESHEETS_DIFFER, Specs, TEI_NS};
use crate::passes::lower::lower_all;
use crate::readers::input::{ALL_OF_TEI, Input};
use crate::readers::odd::{Reader, find, token};
use crate::readers::pages;

/// The specs that `inputs` amount to, which are ODDs, pages and folders; `None` after an error.
pub(crate) fn resolve(cx: &mut Context, inputs: Vec<Input>) -> Option<Specs> {
    let mut link = Link::new(cx, Vec::new(), None);
    let outcome = link.apply(inputs);
    let Link {
        mut specs,
        mut warnings,
        mut unknown_markup,
        ..
    } = link;
    if outcome.is_none() {
        // What was not understood may be the cause of the errors.
        for warning in unknown_markup {
            cx.report(warning);
        }
        return None;
    }

    if let Some(lang) = &cx.options.lang {
        specs.schema.doc_langs.insert(0, lang.clone());
    }
    if cx.error_count() == 0 {
        name_list::expand(&mut specs);
        audit::audit(&mut specs, &mut warnings);
    }

    // The user cannot mend a source, so of its warnings only those about unknown markup are shown.
    warnings.retain(|warning| !specs.is_inherited(warning.span()));
    specs.stylesheet_notes = warnings
        .extract_if(.., |warning| warning.code() == STYLESHEETS_DIFFER)
        .collect();
    warnings.append(&mut unknown_markup);
    warnings.sort_by(|a, b| a.span().cmp(b.span()));
    for warning in warnings {
        cx.report(warning);
    }
    Some(specs)
}

/// All the specs of the source that a `schemaSpec`, or a reference with its own `@source`, takes
/// from; `None` after an error.
pub(crate) fn source_of(cx: &mut Context, node: Node<'_>) -> Option<Specs> {
    let mut link = Link::new(cx, Vec::new(), None);
    let location = match node.local() {
        "schemaSpec" => link.default_source(Some(node)),
        _ => link.own_source(node)?,
    };
    link.load(&location, &node.span())
}

/// One link of a chain of customizations, while it is being resolved.
struct Link<'a> {
    cx: &'a mut Context,
    specs: Specs,
    warnings: Vec<Diagnostic>,
    /// The warnings that are shown even if this link is a source.
    unknown_markup: Vec<Diagnostic>,
    /// The sources that led here; empty for the user's own inputs.
    chain: Vec<String>,
    /// The namespace of the schema that this link is a source of.
    outer_ns: Option<String>,
}

impl<'a> Link<'a> {
    fn new(cx: &'a mut Context, chain: Vec<String>, outer_ns: Option<String>) -> Self {
        Self {
            cx,
            specs: Specs::default(),
            warnings: Vec::new(),
            unknown_markup: Vec::new(),
            chain,
            outer_ns,
        }
    }

    /// The namespace that this link states, or else that of the schema which it is a source of.
    fn namespace(&self) -> Option<String> {
        self.specs
            .schema
            .ns
            .as_ref()
            .or(self.outer_ns.as_ref())
            .cloned()
    }

    /// Runs `job` with a reader that reports to this link.
    fn read<T>(&mut self, job: impl FnOnce(&mut Reader<'_>) -> T) -> T {
        let own_ns = self.specs.schema.ns.as_deref();
        let ns = own_ns.or(self.outer_ns.as_deref()).unwrap_or(TEI_NS);

        job(&mut Reader {
            cx: self.cx,
            warnings: &mut self.warnings,
            unknown_markup: &mut self.unknown_markup,
            ns,
            prefixes: &mut self.specs.prefixes,
        })
    }

    /// Lays each of `inputs` over the specs so far; `None` after an error.
    fn apply(&mut self, inputs: Vec<Input>) -> Option<()> {
        let mut inputs = inputs.into_iter().peekable();
        let mut is_first = true;

        while let Some(input) = inputs.next() {
            let (odds, mut pages) = match input {
                Input::Odd(document) => (vec![document], Vec::new()),
                Input::Page(page) => (Vec::new(), vec![page]),
                Input::Folder { odds, pages, .. } => (odds, pages),
                Input::AllOfTei => {
                    self.start_from_all_of_tei(is_first)?;
                    is_first = false;
                    continue;
                }
                Input::Rng(_) | Input::Rnc(_) | Input::Schematron(_) => return None,
            };

            // Pages that follow one another may describe one element, in several languages.
            while let Some(Input::Page(page)) =
                inputs.next_if(|next| matches!(next, Input::Page(_)))
            {
                pages.push(page);
            }

            if !odds.is_empty() {
                self.apply_odds(&odds)?;
            } else if is_first {
                self.start_from_source(&pages)?;
            }
            if !pages.is_empty() && self.cx.error_count() == 0 {
                pages::overlay(self.cx, &pages, &mut self.specs, lower_all);
            }
            is_first = false;
        }

        (self.cx.error_count() == 0).then_some(())
    }

    /// Takes the specs that `pages` are laid over, when no input comes before them.
    fn start_from_source(&mut self, pages: &[TextFile]) -> Option<()> {
        if let Some(schema) = pages::site::schema(self.cx, pages) {
            return self.apply_odds(&[schema]);
        }

        let location = self
            .source_option()
            .unwrap_or_else(|| "tei-dict".to_owned());
        self.specs = self.load(&location, &Span::default())?;
        Some(())
    }

    fn start_from_all_of_tei(&mut self, is_first: bool) -> Option<()> {
        if !is_first {
            let message = format!("`{ALL_OF_TEI}` cannot be laid over other inputs");
            let error = Diagnostic::error("usage", Span::default(), message);
            self.cx.report(error.with_help("name it first"));
            return None;
        }

        let location = self.default_source(None);
        self.specs = self.load(&location, &Span::default())?;
        if self.specs.schema.ident.is_empty() {
            self.specs.schema.ident = "tei_all".to_owned();
        }
        Some(())
    }

    /// Takes over what the documents say outside their specs: the `constraintDecl`s and the
    /// licence.
    fn apply_headers(&mut self, odds: &[Document]) {
        let decls: Vec<_> = odds
            .iter()
            .flat_map(|odd| find::outermost(odd.root(), &["constraintDecl"]))
            .collect();
        for &decl in &decls {
            self.read(|reader| reader.check_constraint_decl(decl));
        }

        let schema = &mut self.specs.schema;
        schema
            .constraint_decls
            .splice(..0, decls.into_iter().map(Node::to_fragment));

        for paragraph in odds.iter().flat_map(find::licence) {
            if !schema.licence.contains(&paragraph) {
                schema.licence.push(paragraph);
            }
        }
    }

    /// Applies the ODDs of one input: a file, or those in a folder.
    fn apply_odds(&mut self, odds: &[Document]) -> Option<()> {
        self.apply_headers(odds);
        self.specs.documents.extend_from_slice(odds);

        let schema_spec = self.schema_spec(odds);
        let Some(schema_spec) = self.cx.ok(schema_spec)? else {
            return self.apply_loose_specs(odds);
        };

        let mut schema = std::mem::take(&mut self.specs.schema);
        self.read(|reader| reader.settings(schema_spec, &mut schema));
        self.specs.schema = schema;
        self.specs.schema_spec = Some(schema_spec.to_fragment());

        let items = self.items(schema_spec, odds);
        self.select(schema_spec, &items, odds)?;
        self.declare_all(&items);
        Some(())
    }

    /// Without a `schemaSpec`, every declaration counts, wherever it stands.
    fn apply_loose_specs(&mut self, odds: &[Document]) -> Option<()> {
        let declarations: Vec<_> = odds
            .iter()
            .flat_map(find::declarations)
            .map(Node::to_fragment)
            .collect();
        if declarations.is_empty() {
            self.cx.report(no_declarations(&odds[0]));
            return None;
        }

        if self.specs.schema.span.file.is_none() {
            self.specs.schema.span = odds[0].root_element().span();
        }
        self.declare_all(&declarations);
        Some(())
    }

    /// The `schemaSpec` to compile, if there is any.
    fn schema_spec<'d>(&mut self, odds: &'d [Document]) -> Result<Option<Node<'d>>, Diagnostic> {
        let all: Vec<_> = odds
            .iter()
            .flat_map(|odd| find::outermost(odd.root(), &["schemaSpec"]))
            .collect();
        let Some(&first) = all.first() else {
            return Ok(None);
        };
        let idents = || all.iter().filter_map(|node| token(*node, "ident"));
        let listed = || format!("`{}`", idents().collect::<Vec<_>>().join("`, `"));

        // The caller's choice must fit the first input that has any `schemaSpec`. It applies to
        // later inputs where it fits, and never to a source.
        if let Some(wanted) = &self.cx.options.schema_spec
            && self.chain.is_empty()
        {
            let is_wanted = |node: &Node<'_>| token(*node, "ident") == Some(wanted);
            if let Some(found) = all.iter().copied().find(is_wanted) {
                return Ok(Some(found));
            }

            if self.specs.schema.ident.is_empty() {
                let message = format!("there is no `schemaSpec` called `{wanted}`");
                let help = did_you_mean(wanted, idents())
                    .unwrap_or_else(|| format!("there is {}", listed()));
                return Err(Diagnostic::error("usage", first.span(), message).with_help(help));
            }
        }

        if all.len() > 1 {
            let message = format!("the first of {} is compiled", listed());
            let help = format!("choose one with {}", Setting::SchemaSpec);
            let warning = Diagnostic::warning("several-schemas", first.span(), message);
            self.warnings.push(warning.with_help(help));
        }
        Ok(Some(first))
    }
}

/// The error for a document without specs. It may have them, in the wrong namespace.
fn no_declarations(odd: &Document) -> Diagnostic {
    let is_spec = |node: &Node<'_>| {
        node.is_element() && (node.local() == "schemaSpec" || find::SPECS.contains(&node.local()))
    };

    if let Some(node) = odd.root().descendants().find(is_spec)
        && node.namespace() != EXAMPLES_NS
    {
        let message = format!("`{}` is not in TEI's namespace", node.qualified());
        let help = format!("give the root element xmlns=\"{TEI_NS}\"");
        return Diagnostic::error("wrong-namespace", node.span(), message).with_help(help);
    }

    let message = "this is no schema: it has no `schemaSpec` and no specs";
    Diagnostic::error("unknown-input", odd.root_element().span(), message)
        .with_help("a schema is an ODD, a spec page, RNG, RNC or Schematron")
}
