//! Content models: in ODD's own elements where they can say it, and otherwise in RELAX NG.

use super::{Attributes, Writer, non_empty};
use crate::forms::grammar::{Grammar, NameClass, NameClassKind, ns};
use crate::forms::specs::{
    Content, ContentKind, Expand, Filter, Occurs, RefKind, Reference, Spec, SpecKind, Target,
    Wildcard,
};

/// An [`Occurs`] as the values of two attributes.
pub(super) struct Counts {
    pub(super) min: String,
    pub(super) max: String,
}

impl Counts {
    pub(super) fn new(Occurs { min, max }: Occurs) -> Self {
        Self {
            min: min.to_string(),
            max: max.map_or("unbounded".into(), |max| max.to_string()),
        }
    }

    /// `minOccurs` and `maxOccurs`, each unless it has its default.
    fn attributes(&self) -> [(&'static str, Option<&str>); 2] {
        [
            ("minOccurs", (self.min != "1").then_some(&self.min)),
            ("maxOccurs", (self.max != "1").then_some(&self.max)),
        ]
    }
}

/// The exceptions of a wildcard, as `@except` and `@defaultExceptions` spell them.
pub(super) struct Exceptions<'a> {
    pub(super) value: Option<String>,
    /// The name and the value of an attribute that declares each prefix in it.
    declarations: Vec<(String, &'a str)>,
}

impl<'a> Exceptions<'a> {
    pub(super) fn new(list: Option<&'a [Wildcard]>) -> Self {
        let mut words = Vec::new();
        let mut declarations = Vec::new();

        // A whole namespace is spelled as its URI, and one element as a prefixed name.
        for (number, Wildcard { ns, local }) in list.unwrap_or_default().iter().enumerate() {
            match local {
                None => words.push(ns.clone()),
                Some(local) => {
                    words.push(format!("ns{number}:{local}"));
                    declarations.push((format!("xmlns:ns{number}"), ns.as_str()));
                }
            }
        }

        Self {
            value: list.map(|_| words.join(" ")),
            declarations,
        }
    }

    pub(super) fn declarations(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        let declarations = self.declarations.iter();
        declarations.map(|(name, uri)| (name.as_str(), Some(*uri)))
    }
}

/// Whether `content` has a part that [`Content::to_pattern`] cannot say exactly.
fn needs_odd(content: &Content) -> bool {
    content.descendants().any(|part| match &part.kind {
        ContentKind::AnyElement { .. } => true,
        ContentKind::Ref(reference) => {
            reference.expand != Expand::Alternation || reference.filter != Filter::All
        }
        ContentKind::Repeat(_, occurs) => {
            ![Occurs::OPTIONAL, Occurs::ZERO_OR_MORE, Occurs::ONE_OR_MORE].contains(occurs)
        }
        _ => false,
    })
}

impl Writer<'_, '_> {
    /// An element `name` that holds `content`, which is pruned already.
    pub(super) fn content(&mut self, name: &str, attributes: &Attributes<'_>, content: &Content) {
        // The name of a define is exact, so the schema's prefix must not be put before it.
        let names_defines = content
            .references()
            .any(|(reference, _)| reference.kind == RefKind::Define);
        let auto_prefix = [("autoPrefix", names_defines.then_some("false"))];

        self.element(name, &[attributes, &auto_prefix].concat(), |writer| {
            writer.part(content, Occurs::ONCE)
        });
    }

    fn part(&mut self, content: &Content, occurs: Occurs) {
        let counts = Counts::new(occurs);
        let counts = counts.attributes();

        match &content.kind {
            ContentKind::Sequence(items) => self.group("sequence", &counts, items),
            ContentKind::Alternate(items) => self.group("alternate", &counts, items),
            ContentKind::Interleave(items) => {
                let [min, max] = counts;
                let attributes = [("preserveOrder", Some("false")), min, max];
                self.group("sequence", &attributes, items);
            }
            // A `dataRef` takes no counts, and only RELAX NG can name what is no spec.
            ContentKind::Ref(reference)
                if let Some(Target::Spec(spec, expand)) = self.index.resolve(reference)
                    && (spec.kind != SpecKind::Data || occurs == Occurs::ONCE) =>
            {
                self.reference(reference, spec, expand, &counts);
            }
            ContentKind::AnyElement { require, except } => {
                self.any_element(require, except.as_deref(), &counts);
            }
            // The rest take no counts, so a sequence around them does.
            _ if occurs != Occurs::ONCE => {
                self.group("sequence", &counts, std::slice::from_ref(content));
            }
            _ => self.uncounted_part(content),
        }
    }

    fn uncounted_part(&mut self, content: &Content) {
        match &content.kind {
            ContentKind::Repeat(item, occurs) => self.part(item, *occurs),
            ContentKind::Empty => self.leaf("empty", &[], ""),
            ContentKind::Text => self.leaf("textNode", &[], ""),
            ContentKind::Values(list) => self.values(list, false),
            ContentKind::List(item) => {
                let xmlns = [("xmlns:rng", Some(ns::RNG))];
                self.group("rng:list", &xmlns, std::slice::from_ref(item));
            }
            ContentKind::Data(datatype)
                if datatype.library == ns::XSD && datatype.except.is_none() =>
            {
                self.element("dataRef", &[("name", Some(&datatype.name))], |writer| {
                    for (name, value) in &datatype.facets {
                        let facet = [("name", Some(&**name)), ("value", Some(&**value))];
                        writer.leaf("dataFacet", &facet, "");
                    }
                });
            }
            ContentKind::Element(name, inner) if needs_odd(inner) => {
                self.hybrid("rng:element", name, inner);
            }
            ContentKind::Attribute(name, inner) if needs_odd(inner) => {
                self.hybrid("rng:attribute", name, inner);
            }
            _ => self.relax_ng(&Grammar::of_pattern(content.to_pattern()), None),
        }
    }

    fn group(&mut self, name: &str, attributes: &Attributes<'_>, items: &[Content]) {
        self.element(name, attributes, |writer| {
            for item in items {
                writer.part(item, Occurs::ONCE);
            }
        });
    }

    fn any_element(
        &mut self,
        require: &[String],
        except: Option<&[Wildcard]>,
        counts: &Attributes<'_>,
    ) {
        let require = require.join(" ");
        let exceptions = Exceptions::new(except);

        let mut attributes = vec![
            ("require", non_empty(&require)),
            ("except", exceptions.value.as_deref()),
        ];
        attributes.extend(exceptions.declarations());
        attributes.extend(counts);
        self.leaf("anyElement", &attributes, "");
    }

    /// An element or attribute of RELAX NG whose content is in ODD's own elements.
    fn hybrid(&mut self, tag: &str, name: &NameClass, content: &Content) {
        self.element(tag, &[("xmlns:rng", Some(ns::RNG))], |writer| {
            writer.name_class(name);
            writer.part(content, Occurs::ONCE);
        });
    }

    fn name_class(&mut self, class: &NameClass) {
        match &class.kind {
            NameClassKind::Name(name) => {
                self.leaf("rng:name", &[("ns", Some(&name.ns))], &name.local);
            }
            NameClassKind::AnyName { except } => {
                self.wildcard("rng:anyName", None, except.as_deref());
            }
            NameClassKind::NsName { ns, except } => {
                self.wildcard("rng:nsName", Some(ns), except.as_deref());
            }
            NameClassKind::Choice(members) => self.element("rng:choice", &[], |writer| {
                for member in members {
                    writer.name_class(member);
                }
            }),
        }
    }

    fn wildcard(&mut self, tag: &str, ns: Option<&str>, except: Option<&NameClass>) {
        self.element(tag, &[("ns", ns)], |writer| {
            if let Some(except) = except {
                writer.element("rng:except", &[], |writer| writer.name_class(except));
            }
        });
    }

    fn reference(
        &mut self,
        reference: &Reference,
        target: &Spec,
        expand: Expand,
        counts: &Attributes<'_>,
    ) {
        let name = match target.kind {
            SpecKind::Element => "elementRef",
            SpecKind::AttClass | SpecKind::ModelClass => "classRef",
            SpecKind::Macro => "macroRef",
            SpecKind::Data => "dataRef",
        };

        let mut attributes = vec![("key", Some(&*target.ident))];
        if expand != Expand::Alternation {
            attributes.push(("expand", Some(expand.as_str())));
        }
        let names = reference.filter.names().join(" ");
        match reference.filter {
            Filter::All => {}
            Filter::Include(_) => attributes.push(("include", Some(&names))),
            Filter::Except(_) => attributes.push(("except", Some(&names))),
        }
        attributes.extend(counts);

        self.leaf(name, &attributes, "");
    }
}
