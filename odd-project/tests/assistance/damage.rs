//! Cuts and damages a document at random places, and puts every question to the editor.
//!
//! No answer may be out of bounds. An element that is offered must draw no finding once it is
//! written, and in the whole document the element that does come next must be offered.
//!
//! The conformance suite `editor` runs this on real documents.

use std::ops::Range;
use std::path::Path;

use odd_project::internal::editor::{Completion, CompletionKind, Edit, Editor, Location};

/// What a user may be in the middle of typing.
const SCRAPS: &[&str] = &[
    "<",
    "</",
    "<x",
    "<p>",
    "</p>",
    "<p n=\"",
    "\"",
    "'",
    ">",
    "/>",
    "<!--",
    "<![CDATA[",
    "<?",
    "&",
    "&e;",
    " xmlns=\"",
    "<q:r>",
    "é",
    "\r\n",
];

/// One document, which is open in the editor and has its schemas.
pub(crate) struct Trial<'a> {
    editor: &'a Editor,
    file: &'a Path,
    original: &'a str,
    /// What the editor has.
    text: String,
    random: fastrand::Rng,
}

impl<'a> Trial<'a> {
    pub(crate) fn new(editor: &'a Editor, file: &'a Path, original: &'a str, seed: u64) -> Self {
        Self {
            editor,
            file,
            original,
            text: original.to_owned(),
            random: fastrand::Rng::with_seed(seed),
        }
    }

    /// Tries the document whole, and then with one damage. Returns how many elements it checked.
    pub(crate) fn round(&mut self) -> Result<usize, String> {
        self.text = self.original.to_owned();
        self.editor.open(self.file, &self.text);
        let mut checked = usize::from(self.next_element_is_offered()?);

        let damage = self.damage();
        self.text.replace_range(damage.range.clone(), &damage.text);
        self.editor
            .edit(self.file, damage.range.clone(), &damage.text);

        let at_damage = damage.range.start + damage.text.len();
        let places = [at_damage, self.any_offset(), self.after_a_tag(at_damage)];
        let fault_at = |trial: &Self, offset, fault| {
            format!("{fault}\n  at {}\n  after {damage:?}", trial.around(offset))
        };

        let offset = places[self.random.usize(..places.len())];
        self.ask_everything(offset)
            .map_err(|fault| fault_at(self, offset, fault))?;
        for offset in places {
            let outcome = self.offer_is_accepted(offset);
            checked += usize::from(outcome.map_err(|fault| fault_at(self, offset, fault))?);
        }
        Ok(checked)
    }

    fn damage(&mut self) -> Edit {
        let start = self.any_offset();
        let mut text = String::new();
        let range = match self.random.u8(..5) {
            0 => start..self.text.len(),
            1 => {
                start
                    ..self
                        .text
                        .floor_char_boundary(start + self.random.usize(1..40))
            }
            2 => self.tag_from(start).unwrap_or(start..start),
            _ => {
                text.push_str(SCRAPS[self.random.usize(..SCRAPS.len())]);
                start..start
            }
        };
        Edit { range, text }
    }

    fn any_offset(&mut self) -> usize {
        self.text
            .floor_char_boundary(self.random.usize(..=self.text.len()))
    }

    fn tag_from(&self, offset: usize) -> Option<Range<usize>> {
        let start = offset + self.text[offset..].find('<')?;
        Some(start..start + self.text[start..].find('>')? + 1)
    }

    /// The end of one of the next few tags.
    fn after_a_tag(&mut self, mut offset: usize) -> usize {
        for _ in 0..self.random.usize(1..6) {
            offset = self.tag_from(offset).map_or(offset, |tag| tag.end);
        }
        offset
    }

    fn around(&self, offset: usize) -> String {
        let start = self.text.floor_char_boundary(offset.saturating_sub(120));
        let end = self.text.floor_char_boundary(offset + 60);
        format!(
            "{offset}: {:?}",
            [&self.text[start..offset], &self.text[offset..end]].join("|")
        )
    }

    fn ask_everything(&mut self, offset: usize) -> Result<(), String> {
        let Self { editor, file, .. } = *self;
        let selection = offset..self.after_a_tag(offset);
        let mut ranges = Vec::new();

        for Completion { range, label, .. } in editor.completions(file, offset) {
            let is_on_one_line = self
                .text
                .get(range.clone())
                .is_some_and(|it| !it.contains('\n'));
            if !is_on_one_line || offset < range.start || range.end < offset {
                return Err(format!("`{label}` replaces {range:?}"));
            }
        }

        let findings = editor.findings(file).findings;
        let first = findings
            .first()
            .map_or(selection.clone(), |it| it.range.clone());
        let fixes = [editor.fixes(file, first), editor.wrappings(file, selection)].concat();
        for fix in fixes {
            if !fix
                .edits
                .is_sorted_by(|left, right| left.range.end <= right.range.start)
            {
                return Err(format!("the edits of `{}` overlap", fix.title));
            }
            ranges.extend(fix.edits.into_iter().map(|edit| edit.range));
        }

        ranges.extend(findings.into_iter().map(|finding| finding.range));
        ranges.extend(editor.hover(file, offset).map(|hover| hover.range));
        ranges.extend(editor.outline(file).into_iter().map(|symbol| symbol.range));
        ranges.extend(editor.folds(file).into_iter().map(|fold| fold.range));
        ranges.extend(editor.linked_ranges(file, offset));
        ranges.extend(editor.id_range(file, offset));

        // These may lead to other files, so it is enough that they return.
        editor.definitions(file, offset);
        editor.references(file, offset, true);
        _ = editor.rename(file, offset, "renamed");

        match ranges
            .into_iter()
            .find(|range| self.text.get(range.clone()).is_none())
        {
            Some(range) => Err(format!("{range:?} is no part of the text")),
            None => Ok(()),
        }
    }

    /// Writes one of the offered elements, and takes it out again. False if none is offered.
    fn offer_is_accepted(&mut self, offset: usize) -> Result<bool, String> {
        let mut offers = self.editor.completions(self.file, offset);
        offers.retain(|offer| offer.kind == CompletionKind::Element);
        let Some(offer) = self.random.choice(offers) else {
            return Ok(false);
        };

        // To rename a start tag alone is a damage of its own.
        let written = offer.snippet.to_plain_text();
        if !written.ends_with('>') {
            return Ok(false);
        }

        let start = offer.range.start;
        self.editor.edit(self.file, offer.range.clone(), &written);
        let refusal = self.refusal(start - usize::from(!written.starts_with('<')));
        self.editor.edit(
            self.file,
            start..start + written.len(),
            &self.text[offer.range],
        );

        match refusal {
            Some(message) => Err(format!("`{}` is offered, but {message}", offer.label)),
            None => Ok(true),
        }
    }

    /// Why the validator does not take the start tag at `start`.
    pub(crate) fn refusal(&self, start: usize) -> Option<String> {
        let mut findings = self.editor.findings(self.file).findings.into_iter();
        let refusal = findings.find(|finding| {
            (start..=start + 1).contains(&finding.range.start)
                && finding.diagnostic.code().ends_with("-element")
                && finding.diagnostic.message().contains("is not allowed")
        })?;
        Some(refusal.diagnostic.message().to_owned())
    }

    /// False if the chosen place has no start tag that a schema names.
    fn next_element_is_offered(&mut self) -> Result<bool, String> {
        let offset = self.any_offset();
        let Some(tag) = self.tag_from(offset) else {
            return Ok(false);
        };

        let Some(hover) = self.editor.hover(self.file, tag.start + 1) else {
            return Ok(false);
        };
        if hover.range.start != tag.start + 1 || self.refusal(tag.start).is_some() {
            return Ok(false);
        }

        // A wildcard has no name to offer.
        let local = |name: &str| name.rsplit(':').next().unwrap_or(name).to_owned();
        let name = local(&self.text[hover.range]);
        let is_named = |declaration: Location| {
            let source = self.editor.source(&declaration.file);
            source.is_some_and(|it| it.text()[declaration.range].contains(&name))
        };
        if !self
            .editor
            .declarations(self.file, tag.start + 1)
            .into_iter()
            .any(is_named)
        {
            return Ok(false);
        }

        let offers = self.editor.completions(self.file, tag.start);
        if offers.iter().any(|offer| local(&offer.label) == name) {
            return Ok(true);
        }
        Err(format!(
            "`{name}` is not offered at {}",
            self.around(tag.start)
        ))
    }
}
