//! `anyElement`.

use odd_runtime::Span;

use super::Lowering;
use crate::forms::grammar::{
    Annotations, Name, NameClass, NameClassKind, Pattern, PatternKind, Str,
};
use crate::forms::specs::{EXAMPLES_NS, TEI_NS, Wildcard};

impl Lowering<'_> {
    /// `@require` speaks of the element itself, and the exceptions of all that it holds too.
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
        let all = except
            .or(self.specs.schema.default_exceptions.as_deref())
            .unwrap_or(&usual);
        let exceptions: Vec<_> = all
            .iter()
            .filter(|it| it.local.is_some() || !require.contains(&it.ns))
            .collect();
        let any = NameClass::new(
            NameClassKind::AnyName {
                except: name_class(exceptions.iter().copied(), span),
            },
            span.clone(),
        );
        let inner = self.helper("anyElement", span, |_, name| element(any, name, span));
        let PatternKind::Ref(name) = &inner.kind else {
            return inner;
        };
        if require.is_empty() {
            return inner;
        }
        let namespace = |ns: &String| {
            let except = name_class(exceptions.iter().copied().filter(|it| it.ns == *ns), span);
            NameClass::new(
                NameClassKind::NsName {
                    ns: ns.as_str().into(),
                    except,
                },
                span.clone(),
            )
        };
        element(
            NameClass::choice(
                require.iter().map(namespace).collect(),
                Annotations::default(),
                span.clone(),
            ),
            name,
            span,
        )
    }
}

fn name_class<'w>(
    wildcards: impl Iterator<Item = &'w Wildcard>,
    span: &Span,
) -> Option<Box<NameClass>> {
    let member = |Wildcard { ns, local }: &Wildcard| match local {
        Some(local) => NameClass::name(Name::new(ns.as_str(), local.as_str()), span.clone()),
        None => NameClass::new(
            NameClassKind::NsName {
                ns: ns.as_str().into(),
                except: None,
            },
            span.clone(),
        ),
    };
    let members: Vec<_> = wildcards.map(member).collect();
    (!members.is_empty()).then(|| {
        Box::new(NameClass::choice(
            members,
            Annotations::default(),
            span.clone(),
        ))
    })
}

/// An element with any attributes, text, and children that match the define `child`.
fn element(name: NameClass, child: &Str, span: &Span) -> Pattern {
    let text = || Pattern::new(PatternKind::Text, span.clone());
    let attribute = Pattern::attribute(
        NameClass::new(NameClassKind::AnyName { except: None }, span.clone()),
        text(),
        span.clone(),
    );
    let content = Pattern::choice(
        vec![text(), Pattern::reference(child.clone(), span.clone())],
        span.clone(),
    );
    let parts = vec![
        attribute.wrap(PatternKind::ZeroOrMore),
        content.wrap(PatternKind::ZeroOrMore),
    ];
    Pattern::element(name, Pattern::group(parts, span.clone()), span.clone())
}
