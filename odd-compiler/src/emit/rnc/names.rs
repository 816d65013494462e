//! Names and name classes.

use super::Writer;
use crate::forms::grammar::{NameClass, NameClassKind};

impl Writer<'_> {
    /// A name class in which names without a prefix are in `ns`. Unless it `is_whole`, it is an
    /// operand of `|` or `-`.
    pub(super) fn name_class(&mut self, class: &NameClass, ns: &str, is_whole: bool) {
        let indent = self.page.column();
        let is_bracketed = match &class.kind {
            NameClassKind::Choice(_) => {
                !is_whole
                    || self.has_initial(&class.annotations)
                    || self.has_following(&class.annotations)
            }
            _ => !is_whole && !class.children().is_empty(),
        };

        self.leading(&class.annotations);
        self.bracketed(is_bracketed, |writer| writer.bare_name_class(class, ns));
        self.following(&class.annotations, indent);
    }

    /// A name class without its annotations and brackets.
    fn bare_name_class(&mut self, class: &NameClass, ns: &str) {
        match &class.kind {
            NameClassKind::Name(name) => {
                if *name.ns != *ns {
                    let prefix = self.prefixes.get(&name.ns, name.prefix.as_deref());
                    self.page.push_all(&[&prefix, ":"]);
                }
                self.page.push(&name.local);
            }
            NameClassKind::Choice(members) => self.name_choice(members, ns),
            NameClassKind::AnyName { except } => self.wildcard(except.as_deref(), ns),
            NameClassKind::NsName { ns: own, except } => {
                let prefix = self.prefixes.get(own, None);
                self.page.push_all(&[&prefix, ":"]);
                self.wildcard(except.as_deref(), ns);
            }
        }
    }

    fn name_choice(&mut self, members: &[NameClass], ns: &str) {
        let indent = self.page.column();
        self.group(|writer| {
            for (index, member) in members.iter().enumerate() {
                if index > 0 {
                    writer.page.space(indent);
                    writer.page.push("| ");
                }
                writer.name_class(member, ns, false);
            }
        });
    }

    /// `*`, or `* - except`.
    fn wildcard(&mut self, except: Option<&NameClass>, ns: &str) {
        self.page.push("*");
        let Some(mut except) = except else { return };

        // A choice of one needs no brackets.
        while let NameClassKind::Choice(members) = &except.kind
            && let [only] = &members[..]
            && except.annotations.is_empty()
        {
            except = only;
        }

        // Without brackets, `>>` would annotate the whole wildcard.
        let is_followed = self.has_following(&except.annotations);
        self.page.push(" - ");
        self.bracketed(is_followed, |writer| {
            writer.name_class(except, ns, is_followed)
        });
    }
}
