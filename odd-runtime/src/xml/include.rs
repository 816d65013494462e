//! The stack of files that XInclude opens. Neither `xml:base` nor `xml:lang` is added to what is included.

use std::sync::Arc;

use super::Progress;
use super::decoder::Form;
use super::environment::Environment;
use super::event::{Comment, EndTag, Instruction, Sink, StartTag, Text};
use super::filter::{Filter, Filtered, Request};
use super::names::Names;
use super::parser::Parser;
use super::pointer::{self, Pointer, Search};
use super::source::Source;
use super::window::Stretch;
use crate::Diagnostic;

struct Level<'a> {
    parser: Parser<'a>,
    filter: Filter,
    /// What asked for this file, and the parts of its pointer that are yet to be tried, last first.
    origin: Option<(Request, Vec<Pointer>)>,
    /// The file is known to be well-formed, so what follows the selected element need not be read.
    stops_early: bool,
}

pub(super) struct Stack<'a> {
    levels: Vec<Level<'a>>,
    main: Option<Arc<str>>,
}

impl<'a> Stack<'a> {
    pub(super) fn new(parser: Parser<'a>, main: Option<Arc<str>>, includes: bool) -> Self {
        Self {
            levels: vec![Level {
                parser,
                filter: Filter::main(includes),
                origin: None,
                stops_early: false,
            }],
            main,
        }
    }

    pub(super) fn run<S: Sink>(
        &mut self,
        names: &mut Names,
        environment: &mut Environment<'a>,
        sink: &mut Rooted<'_, S>,
    ) -> Result<Progress, Diagnostic> {
        while let Some(level) = self.levels.last_mut() {
            let stops_early = level.stops_early;
            let progress = level.parser.run(
                names,
                environment,
                &mut Filtered {
                    filter: &mut level.filter,
                    sink,
                    stops_early,
                },
            )?;
            if let Some(outcome) = level.filter.outcome.take() {
                self.include(outcome?, environment, sink)?;
            } else if progress == Progress::Paused && !(stops_early && level.filter.is_spent()) {
                return Ok(Progress::Paused);
            } else if let Some(Level {
                filter,
                origin: Some((request, parts)),
                ..
            }) = self.levels.pop()
            {
                if !filter.has_found {
                    self.open(request, parts, environment)?;
                } else if sink.wants_pause() {
                    return Ok(Progress::Paused);
                }
            }
        }
        Ok(Progress::Done)
    }

    fn include(
        &mut self,
        request: Request,
        environment: &mut Environment<'a>,
        sink: &mut dyn Sink,
    ) -> Result<(), Diagnostic> {
        let error =
            |message: String| Err(Diagnostic::error("xinclude", request.span.clone(), message));
        match (request.parse.as_deref().unwrap_or("xml"), &request.pointer) {
            ("text", None) => return self.include_text(&request, environment, sink),
            ("text", Some(_)) => return error("text cannot be included with an `xpointer`".into()),
            ("xml", _) => {}
            (other, _) => return error(format!("`parse` is `xml` or `text`, not `{other}`")),
        }
        let mut open = self
            .levels
            .iter()
            .filter_map(|level| level.origin.as_ref().map(|it| &it.0));
        if open.any(|open| (&open.location, &open.pointer) == (&request.location, &request.pointer))
            || request.pointer.is_none() && self.main.as_deref() == Some(&request.location)
        {
            return error(format!("`{}` includes itself", request.location));
        }
        environment.check_nesting(self.levels.len() - 1, || request.span.clone())?;
        let Some(mut parts) = request
            .pointer
            .as_deref()
            .map_or(Some(Vec::new()), pointer::parse)
        else {
            return error(
                "`xpointer` must be an ID, `element(id/1/2)`, or a simple path such as `xpointer(//a[@b='c'])`".into(),
            );
        };
        parts.reverse();
        self.open(request, parts, environment)
    }

    fn open(
        &mut self,
        request: Request,
        mut parts: Vec<Pointer>,
        environment: &mut Environment<'a>,
    ) -> Result<(), Diagnostic> {
        let search = parts.pop().map(Search::new);
        if let (Some(pointer), None) = (&request.pointer, &search) {
            self.fail(
                &request,
                &format!("it has no element for the pointer `{pointer}` "),
            );
            return Ok(());
        }
        match environment.open(&request.location) {
            Err(error) => self.fail(&request, &error.to_string()),
            Ok((input, is_repeat)) => {
                let source = Source::open(
                    input,
                    Form::Document,
                    Some(request.location.as_str().into()),
                )?;
                let mut parser = Parser::new(source, is_repeat);
                parser.outer_depth = self
                    .levels
                    .last()
                    .map_or(0, |outer| outer.parser.depth().saturating_sub(1));
                parser.is_searched = search.is_some();
                let stops_early = is_repeat && search.is_some();
                self.levels.push(Level {
                    parser,
                    filter: Filter::included(search),
                    origin: Some((request, parts)),
                    stops_early,
                });
            }
        }
        Ok(())
    }

    fn include_text(
        &mut self,
        request: &Request,
        environment: &mut Environment<'a>,
        sink: &mut dyn Sink,
    ) -> Result<(), Diagnostic> {
        match environment.open(&request.location) {
            Err(error) => self.fail(request, &error.to_string()),
            Ok((input, is_repeat)) => {
                let (form, file) = (
                    Form::Text(request.encoding.as_deref()),
                    request.location.as_str().into(),
                );
                let window = Source::open(input, form, Some(file))?.into_whole()?;
                environment.receive(window.text.len(), is_repeat, || request.span.clone())?;
                if !window.text.is_empty() {
                    sink.text(&Text::new(
                        Stretch::new(&window, 0, window.text.len()),
                        None,
                    ));
                }
            }
        }
        Ok(())
    }

    fn fail(&mut self, request: &Request, cause: &str) {
        if let Some(level) = self.levels.last_mut() {
            let message = format!("cannot include `{}`: {cause}", request.location);
            level
                .filter
                .fail(Diagnostic::error("xinclude", request.span.clone(), message));
        }
    }
}

/// How far the document has come, after inclusion.
#[derive(Default)]
pub(super) struct Shape {
    depth: usize,
    pub(super) roots: usize,
}

/// Keeps from a sink what cannot be in a document, when the root element is itself an inclusion.
pub(super) struct Rooted<'r, S>(pub(super) &'r mut Shape, pub(super) &'r mut S);

impl<S: Sink> Sink for Rooted<'_, S> {
    #[inline(always)]
    fn start(&mut self, tag: &StartTag<'_>) {
        self.0.roots += usize::from(self.0.depth == 0);
        self.0.depth += 1;
        self.1.start(tag);
    }

    #[inline(always)]
    fn end(&mut self, tag: &EndTag<'_>) {
        self.0.depth -= 1;
        self.1.end(tag);
    }

    #[inline(always)]
    fn text(&mut self, text: &Text<'_>) {
        if self.0.depth > 0 {
            self.1.text(text);
        } else if !text.is_space() {
            self.0.roots += 2;
        }
    }

    fn comment(&mut self, comment: &Comment<'_>) {
        self.1.comment(comment);
    }

    fn instruction(&mut self, instruction: &Instruction<'_>) {
        self.1.instruction(instruction);
    }

    fn doctype(&mut self, declaration: &str) {
        self.1.doctype(declaration);
    }

    #[inline(always)]
    fn wants_pause(&self) -> bool {
        self.1.wants_pause()
    }
}
