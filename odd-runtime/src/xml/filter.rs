//! XInclude's view of one file: which of its events count, and where it asks for another file.

use super::event::{Comment, EndTag, Instruction, Sink, StartTag, Text};
use super::names::XINCLUDE_URI;
use super::pointer::Search;
use crate::{Diagnostic, Span, resolve};

/// What an `xi:include` says.
#[derive(Clone)]
pub(super) struct Request {
    pub(super) location: String,
    pub(super) parse: Option<String>,
    pub(super) pointer: Option<String>,
    pub(super) encoding: Option<String>,
    pub(super) span: Span,
}

/// What to do with the content of an open element.
enum Region {
    /// Look for the element that a pointer names.
    Searching(Search),
    Skipping,
    /// Its children are the outermost elements of an inclusion.
    Passing,
    /// Of an `xi:include`: skip all but the fallback, which is used if there is a failure.
    Include {
        failure: Option<Diagnostic>,
        has_fallback: bool,
    },
    /// Of the element that a pointer names, whose own tags count too.
    Selected,
}

#[derive(Default)]
pub(super) struct Filter {
    is_on: bool,
    is_included: bool,
    depth: usize,
    /// Each with the depth of its element.
    regions: Vec<(usize, Region)>,
    /// The values of `xml:base`, each with the depth of its element.
    bases: Vec<(usize, String)>,
    /// Events are being dropped.
    is_muted: bool,
    /// The depth at which an end tag needs a look.
    watched: usize,
    /// What the reader must act on before it goes on.
    pub(super) outcome: Option<Result<Request, Diagnostic>>,
    pub(super) has_found: bool,
}

impl Filter {
    pub(super) fn main(is_on: bool) -> Self {
        Self {
            is_on,
            ..Self::default()
        }
    }

    pub(super) fn included(search: Option<Search>) -> Self {
        let mut filter = Self {
            is_on: true,
            is_included: true,
            has_found: search.is_none(),
            ..Self::default()
        };
        filter
            .regions
            .push((0, search.map_or(Region::Passing, Region::Searching)));
        filter.settle();
        filter
    }

    /// Whether the element that a pointer names has passed.
    pub(super) fn is_spent(&self) -> bool {
        matches!(self.regions[..], [(0, Region::Skipping)])
    }

    /// Records that the latest request could not be met.
    pub(super) fn fail(&mut self, error: Diagnostic) {
        if let Some((_, Region::Include { failure, .. })) = self.regions.last_mut() {
            *failure = Some(error);
        }
    }

    fn settle(&mut self) {
        let region = self.regions.last();
        self.is_muted = !matches!(region, None | Some((_, Region::Passing | Region::Selected)));
        self.watched = region
            .map_or(0, |it| it.0)
            .max(self.bases.last().map_or(0, |it| it.0));
    }

    /// `None` if the tag is dropped; otherwise whether it is an outermost one of an inclusion.
    #[inline(never)]
    fn start(&mut self, tag: &StartTag<'_>) -> Option<bool> {
        if let Some(base) = tag
            .attributes()
            .find(|it| it.name().qualified() == "xml:base")
        {
            self.bases.push((self.depth, base.value().to_owned()));
        }
        let passed = self.judge(tag).unwrap_or_else(|message| {
            self.outcome = Some(Err(Diagnostic::error("xinclude", tag.span(), message)));
            None
        });
        self.settle();
        passed
    }

    fn judge(&mut self, tag: &StartTag<'_>) -> Result<Option<bool>, &'static str> {
        let (depth, ours) = (
            self.depth,
            Some(tag.name().local()).filter(|_| is_xinclude(tag)),
        );
        let is_outermost = match self.regions.last_mut() {
            None | Some((_, Region::Selected)) => false,
            Some((level, Region::Passing)) => depth == *level + 1,
            Some((_, Region::Skipping)) => return Ok(None),
            Some((
                level,
                Region::Include {
                    failure,
                    has_fallback,
                },
            )) => {
                if depth == *level + 1 && ours.is_some() {
                    if ours != Some("fallback") || std::mem::replace(has_fallback, true) {
                        return Err(
                            "an inclusion holds at most one `fallback`, and no other element of XInclude",
                        );
                    }
                    let region = if failure.take().is_some() {
                        Region::Passing
                    } else {
                        Region::Skipping
                    };
                    self.regions.push((depth, region));
                }
                return Ok(None);
            }
            Some((_, Region::Searching(search))) => {
                if !search.is_found(tag, depth) {
                    return Ok(None);
                }
                if search.is_single() {
                    self.regions = vec![(0, Region::Skipping)];
                }
                self.has_found = true;
                if ours != Some("include") {
                    self.regions.push((depth, Region::Selected));
                }
                true
            }
        };
        match ours {
            Some("include") => self.outcome = Some(Ok(self.request(tag)?)),
            Some("fallback") => return Err("`fallback` belongs directly inside an inclusion"),
            _ => return Ok(Some(is_outermost)),
        }
        self.regions.push((
            depth,
            Region::Include {
                failure: None,
                has_fallback: false,
            },
        ));
        Ok(None)
    }

    fn request(&self, tag: &StartTag<'_>) -> Result<Request, &'static str> {
        let get = |name| {
            tag.attributes()
                .find(|it| it.name().qualified() == name)
                .map(|it| it.value().to_owned())
        };
        let (href, pointer, span) = (get("href").unwrap_or_default(), get("xpointer"), tag.span());
        let (file, parse) = (
            span.file.as_deref().unwrap_or_default().to_owned(),
            get("parse"),
        );
        if href.contains('#') {
            return Err("`href` may not have a fragment; give the ID as `xpointer`");
        }
        if href.is_empty() && pointer.is_none() && parse.as_deref() != Some("text") {
            return Err("an inclusion needs `href` or `xpointer`");
        }
        let hrefs = self
            .bases
            .iter()
            .map(|it| &it.1)
            .chain([&href])
            .filter(|_| !href.is_empty());
        let location = hrefs.fold(file, |base, href| resolve::join(&base, href));
        Ok(Request {
            location,
            parse,
            pointer,
            encoding: get("encoding"),
            span,
        })
    }

    /// Whether the tag counts.
    #[inline(never)]
    fn end(&mut self) -> bool {
        self.bases.pop_if(|it| it.0 == self.depth);
        let counts = match self.regions.pop_if(|it| it.0 == self.depth) {
            None => !self.is_muted,
            Some((
                _,
                Region::Include {
                    failure: Some(error),
                    ..
                },
            )) => {
                self.outcome = Some(Err(error));
                false
            }
            Some((_, region)) => matches!(region, Region::Selected),
        };
        self.settle();
        counts
    }
}

#[inline(always)]
fn is_xinclude(tag: &StartTag<'_>) -> bool {
    tag.scope.names.resolved(tag.name).namespace == XINCLUDE_URI
}

/// A sink behind a filter.
pub(super) struct Filtered<'f, S> {
    pub(super) filter: &'f mut Filter,
    pub(super) sink: &'f mut S,
    /// Pause once the element that a pointer names has passed.
    pub(super) stops_early: bool,
}

impl<S: Sink> Sink for Filtered<'_, S> {
    #[inline(always)]
    fn start(&mut self, tag: &StartTag<'_>) {
        let filter = &mut *self.filter;
        filter.depth += 1;
        if filter.is_on && (!filter.regions.is_empty() || is_xinclude(tag) || tag.tag.has_base) {
            match filter.start(tag) {
                None => return,
                Some(true) => return self.sink.start(&StartTag { mark: 0, ..*tag }),
                Some(false) => {}
            }
        }
        self.sink.start(tag);
    }

    #[inline(always)]
    fn end(&mut self, tag: &EndTag<'_>) {
        let filter = &mut *self.filter;
        if if filter.depth == filter.watched {
            filter.end()
        } else {
            !filter.is_muted
        } {
            self.sink.end(tag);
        }
        filter.depth -= 1;
    }

    #[inline(always)]
    fn text(&mut self, text: &Text<'_>) {
        if !self.filter.is_muted {
            self.sink.text(text);
        }
    }

    fn comment(&mut self, comment: &Comment<'_>) {
        if !self.filter.is_muted {
            self.sink.comment(comment);
        }
    }

    fn instruction(&mut self, instruction: &Instruction<'_>) {
        if !self.filter.is_muted {
            self.sink.instruction(instruction);
        }
    }

    fn doctype(&mut self, declaration: &str) {
        if !self.filter.is_included {
            self.sink.doctype(declaration);
        }
    }

    #[inline(always)]
    fn wants_pause(&self) -> bool {
        self.sink.wants_pause()
            || self.filter.is_muted && (self.stops_early && self.filter.is_spent())
            || self.filter.outcome.is_some()
    }
}
