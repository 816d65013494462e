//! Attribute lists and value lists, as one spec declares them.

use odd_runtime::Span;
use odd_runtime::xml::XML_NAMESPACE;

use super::{Constraint, Content, Docs, Mode, Occurs, Specs, local_part};

/// An `attList`.
#[derive(Clone, Debug, Default)]
pub(crate) struct AttList {
    pub(crate) org: Org,
    pub(crate) items: Vec<AttItem>,
}

impl AttList {
    /// Every `attDef` and `attRef`, those of nested lists too.
    pub(crate) fn leaves(&self) -> impl Iterator<Item = &AttItem> {
        let mut stack = vec![self.items.iter()];
        std::iter::from_fn(move || {
            loop {
                match stack.last_mut()?.next() {
                    None => {
                        stack.pop();
                    }
                    Some(AttItem::List(list)) => stack.push(list.items.iter()),
                    leaf => return leaf,
                }
            }
        })
    }

    /// Shows every `attDef` to `keep`, in the order of [`AttList::defs`], and drops those that it
    /// refuses.
    pub(crate) fn retain_defs(&mut self, keep: &mut dyn FnMut(&mut AttDef) -> bool) {
        self.items.retain_mut(|item| match item {
            AttItem::Def(def) => keep(def),
            AttItem::Ref(_) => true,
            AttItem::List(list) => {
                list.retain_defs(keep);
                !list.items.is_empty()
            }
        });
    }

    /// Every `attDef`, those of nested lists too.
    pub(crate) fn defs(&self) -> impl Iterator<Item = &AttDef> {
        self.leaves().filter_map(|item| match item {
            AttItem::Def(def) => Some(&**def),
            _ => None,
        })
    }

    /// Whether two of its own `attDef`s stand in different branches of a choice.
    pub(crate) fn are_alternatives(&self, first: &AttDef, second: &AttDef) -> bool {
        let holds =
            |list: &AttList, wanted: &AttDef| list.defs().any(|def| std::ptr::eq(def, wanted));

        for item in &self.items {
            if let AttItem::List(inner) = item
                && holds(inner, first)
                && holds(inner, second)
            {
                return inner.are_alternatives(first, second);
            }
        }
        self.org == Org::Choice
    }
}

/// Whether all the items of an [`AttList`] are available, or one of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Org {
    #[default]
    Group,
    Choice,
}

/// A child of an `attList`.
#[derive(Clone, Debug)]
pub(crate) enum AttItem {
    Def(Box<AttDef>),
    Ref(AttRef),
    List(AttList),
}

/// An `attRef`: one attribute of a class, all of them if `name` is missing,
/// or the define called `name` if `class` is missing.
#[derive(Clone, Debug)]
pub(crate) struct AttRef {
    pub(crate) class: Option<String>,
    pub(crate) name: Option<String>,
    pub(crate) span: Span,
}

impl AttRef {
    /// The class and the attribute that are meant. `name` may also be that of a define, such as
    /// `att.typed.attribute.type` or `att.typed.attributes`.
    pub(crate) fn class_and_name(&self, specs: &Specs) -> (Option<&str>, Option<&str>) {
        let (None, Some(name)) = (&self.class, &self.name) else {
            return (self.class.as_deref(), self.name.as_deref());
        };

        let (class, attribute) = match name.split_once(".attribute.") {
            Some((class, attribute)) => (class, Some(attribute)),
            None => (name.strip_suffix(".attributes").unwrap_or(name), None),
        };
        let is_class = |ident: &str| match specs.get(ident) {
            Some(spec) => spec.kind.is_class(),
            None => specs.omitted.contains(ident),
        };

        // The name of a define may start with the schema's prefix.
        if is_class(class) {
            (Some(class), attribute)
        } else if let Some(unprefixed) = class.strip_prefix(&specs.schema.prefix)
            && is_class(unprefixed)
        {
            (Some(unprefixed), attribute)
        } else {
            (None, Some(name))
        }
    }
}

/// An `attDef`. With [`Mode::Change`], the parts that are missing come from the inherited
/// attribute.
#[derive(Clone, Debug)]
pub(crate) struct AttDef {
    /// Such as `type` or `xml:id`.
    pub(crate) ident: String,
    /// From `@ns` or the ident's prefix; `None` for no namespace.
    pub(crate) ns: Option<String>,
    pub(crate) mode: Mode,
    /// `None` is optional.
    pub(crate) usage: Option<Usage>,
    /// `None` is any text.
    pub(crate) datatype: Option<Datatype>,
    pub(crate) values: Option<ValList>,
    pub(crate) default: Option<String>,
    /// Whether, as a change, it takes the earlier default away.
    pub(crate) deletes_default: bool,
    /// Its own module. Grammars have the attribute even without that module, but pages then leave
    /// it out.
    pub(crate) module: Option<String>,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) docs: Docs,
    pub(crate) valid_until: Option<String>,
    pub(crate) span: Span,
}

impl AttDef {
    /// A definition that says nothing yet. An ident that starts with `xml:` is in the XML
    /// namespace.
    pub(crate) fn new(ident: impl Into<String>, mode: Mode, span: Span) -> Self {
        let ident = ident.into();
        Self {
            ns: ident.starts_with("xml:").then(|| XML_NAMESPACE.to_owned()),
            ident,
            mode,
            usage: None,
            datatype: None,
            values: None,
            default: None,
            deletes_default: false,
            module: None,
            constraints: Vec::new(),
            docs: Docs::default(),
            valid_until: None,
            span,
        }
    }

    /// What identifies the attribute: its namespace (empty for none) and the local part of its
    /// ident.
    pub(crate) fn key(&self) -> (&str, &str) {
        let ns = self.ns.as_deref().unwrap_or_default();
        (ns, local_part(&self.ident))
    }
}

/// `attDef/@usage`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Usage {
    Optional,
    Recommended,
    Required,
}

impl Usage {
    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Optional => "opt",
            Self::Recommended => "rec",
            Self::Required => "req",
        }
    }
}

/// An attribute's `datatype`. Unless `occurs` is [`Occurs::ONCE`], the value is a list.
#[derive(Clone, Debug)]
pub(crate) struct Datatype {
    pub(crate) content: Content,
    pub(crate) occurs: Occurs,
}

/// A `valList`.
#[derive(Clone, Debug)]
pub(crate) struct ValList {
    /// `None` is open.
    pub(crate) kind: Option<ValListKind>,
    pub(crate) items: Vec<ValItem>,
    /// [`Mode::Add`] once resolved, except inside an [`AttDef`] that changes an inherited
    /// attribute.
    pub(crate) mode: Mode,
    pub(crate) span: Span,
}

/// `valList/@type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValListKind {
    /// The items are samples.
    Open,
    /// The items are suggested; any value of the datatype is allowed too.
    Semi,
    /// Only the items are allowed.
    Closed,
}

impl ValListKind {
    pub(crate) const ALL: [Self; 3] = [Self::Open, Self::Semi, Self::Closed];

    pub(crate) fn as_str(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Semi => "semi",
            Self::Closed => "closed",
        }
    }
}

/// A `valItem`. Documents use its `altIdent`, if [`Specs::renamed`](super::Specs::renamed) finds
/// one.
#[derive(Clone, Debug)]
pub(crate) struct ValItem {
    pub(crate) ident: String,
    pub(crate) docs: Docs,
    pub(crate) valid_until: Option<String>,
    /// As for [`ValList::mode`].
    pub(crate) mode: Mode,
    pub(crate) span: Span,
}

impl ValItem {
    pub(crate) fn new(ident: impl Into<String>, span: Span) -> Self {
        Self {
            ident: ident.into(),
            docs: Docs::default(),
            valid_until: None,
            mode: Mode::Add,
            span,
        }
    }
}
