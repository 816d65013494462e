//! Finds the blocks in which a page declares its subject, and parses each.

use odd_runtime::dom::{Document, Node};
use odd_runtime::{Diagnostic, Span};

use super::labels::Label;
use super::layout::{Cell, Role, split_name};
use super::page::Page;
use super::{compact, markup};
use crate::context::Context;
use crate::forms::grammar::{Component, Define, Grammar, Pattern, PatternKind, ns};
use crate::forms::specs::{Content, ContentKind, Spec};
use crate::readers::odd::{Reader, find::SPECS};
use crate::readers::relaxng;

/// How many patterns may be copied into the subject's from the other definitions of its block.
const MAX_INLINED: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Notation {
    /// A whole `elementSpec` or the like, as our own pages have it.
    Spec,
    Content,
    Rng,
    Rnc,
}

impl Notation {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Spec => "the ODD",
            Self::Content => "the ODD content model",
            Self::Rng => "the RELAX NG declaration",
            Self::Rnc => "the compact declaration",
        }
    }

    /// The notation of a cell in a row with this label; `None` for prose, examples and rules.
    pub(super) fn of(cell: &Cell, label: Option<Label>, page: &Page) -> Option<Self> {
        let tag = cell
            .text
            .strip_prefix('<')
            .map_or("", |tag| split_name(tag).0);
        let is_expected = matches!(label, None | Some(Label::ContentModel | Label::Declaration));
        // Copying may lose a label, and the block then ends the row before.
        let is_stray =
            |own| !page.has(own) && !["content", "macroSpec", "dataSpec"].contains(&&*page.name);
        let declares_it = || {
            cell.text
                .split_whitespace()
                .take(2)
                .eq(["element", &*page.name])
        };
        match cell.role {
            Role::Compact => {
                (is_expected || is_stray(Label::Declaration) && declares_it()).then_some(Self::Rnc)
            }
            Role::Xml(_) if tag == "content" => {
                (is_expected || is_stray(Label::ContentModel)).then_some(Self::Content)
            }
            Role::Xml(_) if is_expected && SPECS.contains(&tag) => Some(Self::Spec),
            Role::Xml(_) if tag == "rng:element" && is_stray(Label::Declaration) => Some(Self::Rng),
            Role::Xml(_)
                if is_expected && (tag.starts_with("rng:") || cell.text.contains(ns::RNG)) =>
            {
                Some(Self::Rng)
            }
            Role::Xml(_) if label == Some(Label::Declaration) => {
                Some(if ["element", "define"].contains(&tag) {
                    Self::Rng
                } else {
                    Self::Rnc
                })
            }
            // What is left of a block that copying has broken.
            _ if label.is_none() || !is_expected => None,
            _ if tag == "content" => Some(Self::Content),
            _ if ["rng:element", "rng:define"].contains(&tag) => Some(Self::Rng),
            _ => declares_it().then_some(Self::Rnc),
        }
    }
}

/// One statement of a declaration.
pub(super) struct Definition {
    pub(super) notation: Notation,
    pub(super) span: Span,
    pub(super) body: Result<Body, Diagnostic>,
    /// Where a bar had to be put back.
    pub(super) lost_bar: Option<Span>,
}

pub(super) enum Body {
    Spec(Box<Spec>),
    Content(Content),
    Pattern(Pattern),
}

/// The definitions on `page`, the most telling first. `ns` is the schema's namespace.
pub(super) fn read(cx: &mut Context, page: &Page, ns: &str) -> Vec<Definition> {
    let mut blocks: Vec<(Notation, Vec<&Cell>)> = Vec::new();
    // A page that states a whole spec has lost no labels, and its examples may be ODD too.
    let label = Some(Label::Declaration);
    let is_whole = page
        .cells(Label::Declaration)
        .any(|cell| Notation::of(cell, label, page) == Some(Notation::Spec));
    for (label, cell) in page
        .labelled_cells()
        .filter(|(own, _)| !is_whole || *own == label)
    {
        let Some(notation) = Notation::of(cell, label, page) else {
            continue;
        };
        // The definitions of a class come as one block each.
        let is_element = |cell: &Cell| {
            cell.text.starts_with("element ") || cell.text.starts_with("<rng:element")
        };
        let continues = !is_element(cell)
            || !blocks
                .last()
                .is_some_and(|(_, cells)| cells.iter().any(|it| is_element(it)));
        match blocks.last_mut() {
            Some((last, cells)) if *last == notation && notation >= Notation::Rng && continues => {
                cells.push(cell)
            }
            _ => blocks.push((notation, vec![cell])),
        }
    }
    blocks.sort_by_key(|(notation, _)| *notation);
    let mut definitions = Vec::new();
    for (notation, cells) in blocks {
        let (span, mut lost_bar) = (cells[0].text.span(), None);
        let body = match notation {
            Notation::Spec | Notation::Content => odd(cx, cells[0], notation, ns),
            Notation::Rng => rng(cx, &cells, ns).and_then(|grammar| subject(&grammar, page, &span)),
            Notation::Rnc => rnc(cx, &cells, ns).and_then(|(grammar, bar)| {
                lost_bar = bar;
                subject(&grammar, page, &span)
            }),
        };
        definitions.push(Definition {
            notation,
            span,
            body,
            lost_bar,
        });
    }
    definitions
}

/// Runs the ODD reader, and reports its warnings.
pub(super) fn with_reader<T>(
    cx: &mut Context,
    ns: &str,
    job: impl FnOnce(&mut Reader<'_>) -> T,
) -> T {
    let mut warnings = Vec::new();
    let mut unknown_markup = Vec::new();
    let prefixes = &mut Default::default();
    let result = job(&mut Reader {
        cx,
        warnings: &mut warnings,
        unknown_markup: &mut unknown_markup,
        ns,
        prefixes,
    });

    warnings.retain(|warning| warning.code() != crate::forms::specs::STYLESHEETS_DIFFER);
    for warning in warnings.into_iter().chain(unknown_markup) {
        cx.report(warning);
    }
    result
}

fn odd(cx: &mut Context, cell: &Cell, notation: Notation, ns: &str) -> Result<Body, Diagnostic> {
    let document = markup::parse("", &[&cell.text], "", *cx.limits())?;
    let root = document.root_element();
    Ok(with_reader(cx, ns, |reader| match notation {
        Notation::Spec => Body::Spec(Box::new(reader.spec(root).spec)),
        _ => Body::Content(
            reader
                .content(root, None)
                .unwrap_or_else(|| Content::new(ContentKind::Empty, root.span())),
        ),
    }))
}

fn rng(cx: &mut Context, cells: &[&Cell], ns: &str) -> Result<Grammar, Diagnostic> {
    let blocks: Vec<_> = cells.iter().map(|cell| &cell.text).collect();
    let document: Document = markup::parse(
        &format!("<div xmlns='{}'>", ns::RNG),
        &blocks,
        "</div>",
        *cx.limits(),
    )?;
    let component = |node: Node<'_>| match node.local() {
        "define" | "div" => relaxng::embedded_component(cx, node, ns),
        _ => relaxng::embedded_pattern(cx, node, ns).map(Component::start),
    };
    let components = document
        .root_element()
        .elements()
        .map(component)
        .collect::<Result<_, _>>()?;
    Ok(Grammar {
        components,
        ..Grammar::default()
    })
}

fn rnc(cx: &mut Context, cells: &[&Cell], ns: &str) -> Result<(Grammar, Option<Span>), Diagnostic> {
    let prefixes: Vec<_> = markup::PREFIXES.into_iter().chain([("", ns)]).collect();
    let (mut all, mut first_lost_bar) = (Grammar::default(), None);
    let is_preamble = |cell: &Cell| {
        let last = cell.text.lines().next_back().unwrap_or_default();
        ["namespace ", "default namespace", "datatypes "]
            .iter()
            .any(|start| last.starts_with(start))
            && last.contains('"')
    };
    for block in cells.chunk_by(|cell, _| is_preamble(cell)) {
        let mut text = block[0].text.blank();
        for cell in block {
            text.push_str(
                if text.as_str().is_empty() { "" } else { "\n" },
                cell.text.place_before(),
            );
            text.push_excerpt(&cell.text);
        }
        let (mut grammar, lost_bar) = compact::parse(cx, &text.finish(), &prefixes)?;
        all.components.append(&mut grammar.components);
        first_lost_bar = first_lost_bar.or(lost_bar);
    }
    Ok((all, first_lost_bar))
}

/// The pattern of the page's subject, with the block's other definitions written into it.
fn subject(grammar: &Grammar, page: &Page, span: &Span) -> Result<Body, Diagnostic> {
    let defines: Vec<_> = grammar.defines().collect();
    let start = grammar
        .all_components()
        .find_map(|component| match component {
            Component::Start(start) => Some(start),
            _ => None,
        });
    let is_named = |define: &&Define| {
        *define.name == *page.name || *define.name == format!("{}.attributes", page.name)
    };
    let Some(main) = start
        .or(defines.iter().copied().find(is_named))
        .or(defines.first().copied())
    else {
        return Err(Diagnostic::error(
            "page-layout",
            span.clone(),
            "this block declares nothing",
        ));
    };
    Ok(Body::Pattern(inlined(main, &defines)))
}

/// The pattern of `main`, with the patterns of `defines` in place of their names.
pub(super) fn inlined(main: &Define, defines: &[&Define]) -> Pattern {
    let (mut pattern, mut budget) = (main.pattern.clone(), MAX_INLINED);
    inline(&mut pattern, defines, &mut vec![&*main.name], &mut budget);
    pattern
}

/// A definition that is an element, or refers to itself, stays a name.
fn inline<'g>(
    pattern: &mut Pattern,
    defines: &[&'g Define],
    open: &mut Vec<&'g str>,
    budget: &mut usize,
) {
    let PatternKind::Ref(name) = &pattern.kind else {
        return pattern
            .children_mut()
            .iter_mut()
            .for_each(|child| inline(child, defines, open, budget));
    };
    let is_plain = |define: &&&Define| !matches!(define.pattern.kind, PatternKind::Element(..));
    if let Some(define) = defines
        .iter()
        .find(|define| define.name == *name)
        .filter(is_plain)
        && !open.contains(&&*define.name)
        && open.len() < 8
        && *budget > 0
    {
        define
            .pattern
            .walk(&mut |_| *budget = budget.saturating_sub(1));
        *pattern = define.pattern.clone();
        open.push(&define.name);
        inline(pattern, defines, open, budget);
        open.pop();
    }
}
