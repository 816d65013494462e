//! Lowers `anyElement` to an element with a wildcard for its name, which holds more of the same.

use odd_runtime::Span;

use super::Lowering;
use crate::forms::grammar::{
    Annotations, Name, NameClass, NameClassKind, Pattern, PatternKind, Str,
};
use crate::forms::specs::{EXAMPLES_NS, TEI_NS, Wildcard};

impl Lowering<'_> {
    /// `require` applies to the element itself; the exceptions apply to all its descendants too.
    pub(super) fn any_element(
        &mut self,
        require: &[String],
        except: Option<&[Wildcard]>,
        span: &Span,
    ) -> Pattern {
        let usual = [
            Wildcard {
                ns: TEI_NS.into(),
                local: None,
            },
            Wildcard {
                ns: EXAMPLES_NS.into(),
                local: Some("egXML".into()),
            },
        ];
        let stated = except.or(self.specs.schema.default_exceptions.as_deref());

        // A namespace that is required is not excepted as a whole.
        let exceptions: Vec<_> = stated
            .unwrap_or(&usual)
            .iter()
            .filter(|wildcard| wildcard.local.is_some() || !require.contains(&wildcard.ns))
            .collect();

        // The define for an element of any namespace, which refers to itself for its children.
        let except = exception_class(exceptions.iter().copied(), span);
        let any_name = NameClass::new(NameClassKind::AnyName { except }, span.clone());
        let any = self.auxiliary_define("anyElement", span, |_, define| {
            element(any_name, define, span)
        });
        let PatternKind::Ref(define) = &any.kind else {
            return any;
        };
        if require.is_empty() {
            return any;
        }

        let mut namespaces = Vec::new();
        for ns in require {
            let in_namespace = exceptions.iter().filter(|wildcard| wildcard.ns == *ns);
            let except = exception_class(in_namespace.copied(), span);
            namespaces.push(ns_name(ns, except, span));
        }
        let name = NameClass::choice(namespaces, Annotations::default(), span.clone());
        element(name, define, span)
    }
}

/// The choice of `wildcards`, as the `except` of a name class; `None` if there are none.
fn exception_class<'w>(
    wildcards: impl Iterator<Item = &'w Wildcard>,
    span: &Span,
) -> Option<Box<NameClass>> {
    let member = |Wildcard { ns, local }: &Wildcard| match local {
        Some(local) => NameClass::name(Name::new(ns.as_str(), local.as_str()), span.clone()),
        None => ns_name(ns, None, span),
    };

    let members: Vec<_> = wildcards.map(member).collect();
    if members.is_empty() {
        return None;
    }
    let choice = NameClass::choice(members, Annotations::default(), span.clone());
    Some(Box::new(choice))
}

fn ns_name(ns: &str, except: Option<Box<NameClass>>, span: &Span) -> NameClass {
    let ns = ns.into();
    NameClass::new(NameClassKind::NsName { ns, except }, span.clone())
}

/// An element with any attributes, text, and children that match the define `child`.
fn element(name: NameClass, child: &Str, span: &Span) -> Pattern {
    let text = || Pattern::new(PatternKind::Text, span.clone());
    let any_name = NameClass::new(NameClassKind::AnyName { except: None }, span.clone());
    let attribute = Pattern::attribute(any_name, text(), span.clone());

    let child = Pattern::reference(child.clone(), span.clone());
    let content = Pattern::choice(vec![text(), child], span.clone());

    let parts = vec![
        attribute.wrap(PatternKind::ZeroOrMore),
        content.wrap(PatternKind::ZeroOrMore),
    ];
    Pattern::element(name, Pattern::group(parts, span.clone()), span.clone())
}
