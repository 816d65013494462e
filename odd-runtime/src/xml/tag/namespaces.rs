//! The last step in reading a start tag: its namespace declarations, and the expanded names of the
//! element and its attributes (Namespaces in XML 5 and 6).

use super::{Tag, TagAttribute};
use crate::Diagnostic;
use crate::xml::bindings::Bindings;
use crate::xml::event::NameId;
use crate::xml::names::{EMPTY, Names, SpellingId, XML_BASE, XMLNS};
use crate::xml::window::{Stretch, Window};

impl Tag {
    /// Takes the namespace declarations out of the attributes, and resolves all prefixes. Returns
    /// the element's name.
    #[inline(always)]
    pub(in crate::xml) fn resolve(
        &mut self,
        window: &Window,
        names: &mut Names,
        bindings: &mut Bindings,
    ) -> Result<NameId, Diagnostic> {
        self.has_base = false;
        if self
            .attributes
            .iter()
            .any(|attribute| attribute.is_declaration(names))
        {
            self.declare(window, names, bindings)?;
        }

        let spelling = names.spelling(self.spelling);
        let Some(namespace) = bindings.lookup(spelling.prefix) else {
            // As an element's name, `xmlns` has no prefix, although its spelling says so.
            if &*spelling.text == "xmlns" {
                let default = bindings.lookup(EMPTY).unwrap_or(EMPTY);
                return Ok(names.resolve(self.spelling, default));
            }
            let place = Stretch::new(window, self.start, self.name_end);
            return Err(unbound_prefix(place, names, self.spelling));
        };

        for attribute in &mut self.attributes {
            // The default namespace does not apply to attributes.
            let namespace = match names.spelling(attribute.spelling).prefix {
                EMPTY => Some(EMPTY),
                prefix => bindings.lookup(prefix),
            };
            let Some(namespace) = namespace else {
                return Err(unbound_prefix(
                    attribute.place(window),
                    names,
                    attribute.spelling,
                ));
            };

            attribute.name = names.resolve(attribute.spelling, namespace);
            self.has_base |= attribute.spelling == XML_BASE;
        }

        Ok(names.resolve(self.spelling, namespace))
    }

    #[inline(never)]
    fn declare(
        &mut self,
        window: &Window,
        names: &mut Names,
        bindings: &mut Bindings,
    ) -> Result<(), Diagnostic> {
        let height = bindings.height();

        for attribute in &self.attributes {
            if !attribute.is_declaration(names) {
                continue;
            }

            let written = &names.spelling(attribute.spelling).text;
            let prefix = written
                .strip_prefix("xmlns:")
                .unwrap_or_default()
                .to_owned();
            let prefix = names.atom(&prefix);
            let namespace = names.atom(self.value(attribute, window));
            bindings
                .declare(prefix, namespace, height)
                .map_err(|message| attribute.place(window).error(message))?;
        }

        self.attributes
            .retain(|attribute| !attribute.is_declaration(names));
        Ok(())
    }

    /// Refuses two attributes with one expanded name (Namespaces in XML 6.3).
    #[inline(always)]
    pub(in crate::xml) fn check_distinct(
        &self,
        window: &Window,
        names: &Names,
    ) -> Result<(), Diagnostic> {
        let expanded = |attribute: &TagAttribute| names.resolved(attribute.name).expanded.index();

        // Nearly always each name gets a bit of its own, which proves them distinct.
        let mut bits = 0u128;
        for attribute in &self.attributes {
            bits |= 1 << (expanded(attribute) % u128::BITS as usize);
        }
        if bits.count_ones() as usize == self.attributes.len() {
            return Ok(());
        }

        let mut sorted: Vec<_> = self.attributes.iter().collect();
        sorted.sort_by_key(|attribute| expanded(attribute));

        for pair in sorted.windows(2) {
            let later = pair[1];
            if expanded(pair[0]) == expanded(later) {
                let name = &names.spelling(later.spelling).text;
                let message = format!("the tag has the attribute `{name}` twice");
                return Err(later.place(window).error(message));
            }
        }
        Ok(())
    }
}

impl TagAttribute {
    /// Whether it is `xmlns` or `xmlns:prefix`.
    #[inline(always)]
    fn is_declaration(&self, names: &Names) -> bool {
        names.spelling(self.spelling).prefix == XMLNS
    }

    fn place<'a>(&self, window: &'a Window) -> Stretch<'a> {
        Stretch::new(window, self.start, self.end)
    }
}

#[cold]
fn unbound_prefix(place: Stretch<'_>, names: &Names, spelling: SpellingId) -> Diagnostic {
    let prefix = names.text(names.spelling(spelling).prefix);
    let help = format!("add `xmlns:{prefix}=\"…\"` with its namespace to the root element");
    place
        .error(format!("the prefix `{prefix}` is not declared"))
        .with_help(help)
}
