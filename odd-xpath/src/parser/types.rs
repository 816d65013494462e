//! Names, node tests and sequence types.

use std::ops::RangeInclusive;

use odd_runtime::dom::Kind as NodeKind;
use odd_runtime::internal::suggest::did_you_mean;

use super::Parser;
use super::primary::unquote;
use crate::XS;
use crate::ast::{ItemType, NodeTest, SequenceType, Signature, SingleType};
use crate::error::{Error, Result};
use crate::lexer::Token;
use crate::value::Type;

pub(super) const KIND_TESTS: [&str; 10] = [
    "node",
    "namespace-node",
    "text",
    "comment",
    "processing-instruction",
    "element",
    "attribute",
    "document-node",
    "schema-element",
    "schema-attribute",
];

/// The types that every element of an untyped document has.
const ELEMENT_TYPES: &[&str] = &["untyped", "anyType"];
/// The types that every attribute of an untyped document has.
const ATTRIBUTE_TYPES: &[&str] = &["untypedAtomic", "anyAtomicType", "anySimpleType", "anyType"];

impl<'p> Parser<'p, '_> {
    /// A namespace and a local name; a name without a prefix is in `default`.
    pub(super) fn name(&mut self, default: &str, what: &str) -> Result<(String, &'p str)> {
        let (namespace, local) = match self.peek() {
            Token::Word(local) => (default, local),
            Token::Prefixed(prefix, local) if prefix != "*" && local != "*" => {
                (self.scope.namespace(prefix)?, local)
            }
            Token::Expanded(namespace, local) if local != "*" => (namespace, local),
            _ => return Err(self.expected(what)),
        };
        self.next += 1;
        Ok((namespace.to_owned(), local))
    }

    pub(super) fn name_test(&mut self, kind: NodeKind) -> Result<NodeTest> {
        let (namespace, local) = match self.peek() {
            Token::Symbol("*") => (None, "*"),
            Token::Prefixed("*", local) => (None, local),
            Token::Prefixed(prefix, local) => (Some(self.scope.namespace(prefix)?), local),
            Token::Expanded(namespace, local) => (Some(namespace), local),
            Token::Word(local) if kind == NodeKind::Element => {
                (Some(self.scope.default_namespace), local)
            }
            Token::Word(local) => (Some(""), local),
            _ => return Err(self.expected("a name or a node test")),
        };
        self.next += 1;

        Ok(match (namespace, local) {
            (None, "*") => NodeTest::Kind(kind),
            (None, local) => NodeTest::Local(kind, local.into()),
            (Some(namespace), "*") => NodeTest::InNamespace(kind, namespace.into()),
            (Some(namespace), local) => {
                NodeTest::Named(kind, self.scope.program.intern(namespace, local))
            }
        })
    }

    pub(super) fn is_at_kind_test(&self) -> bool {
        self.is_at(1, "(") && matches!(self.peek(), Token::Word(name) if KIND_TESTS.contains(&name))
    }

    pub(super) fn kind_test(&mut self) -> Result<NodeTest> {
        let name = self.peek();
        let offset = self.offset();
        // Skip the name and the opening bracket.
        self.next += 2;

        let is_bare = self.is_at(0, ")");
        let test = match name {
            Token::Word("node") => NodeTest::Any,
            Token::Word("namespace-node") => NodeTest::Nothing,
            Token::Word("text") => NodeTest::Kind(NodeKind::Text),
            Token::Word("comment") => NodeTest::Kind(NodeKind::Comment),
            Token::Word("processing-instruction") => self.instruction_test(),
            Token::Word("element") => self.typed_test(NodeKind::Element, ELEMENT_TYPES)?,
            Token::Word("attribute") => self.typed_test(NodeKind::Attribute, ATTRIBUTE_TYPES)?,
            Token::Word("document-node") if is_bare => NodeTest::Kind(NodeKind::Document),
            Token::Word("document-node") if self.is_at(0, "element") && self.is_at(1, "(") => {
                NodeTest::DocumentWith(Box::new(self.kind_test()?))
            }
            Token::Word("document-node") => return Err(self.expected("`element(…)` or `)`")),
            _ => {
                let error = Error::new("XPST0008", "rules know no XML Schema declarations");
                return Err(error.at(offset));
            }
        };

        self.expect(")")?;
        Ok(test)
    }

    fn instruction_test(&mut self) -> NodeTest {
        let target = match self.peek() {
            Token::Word(target) => target.into(),
            Token::String(quoted) => unquote(quoted).trim_ascii().into(),
            _ => return NodeTest::Kind(NodeKind::Instruction),
        };
        self.next += 1;
        NodeTest::Local(NodeKind::Instruction, target)
    }

    /// The inside of `element(…)` or `attribute(…)`. Every node of this kind has the `types`, and
    /// none has any other.
    fn typed_test(&mut self, kind: NodeKind, types: &[&str]) -> Result<NodeTest> {
        if self.is_at(0, ")") {
            return Ok(NodeTest::Kind(kind));
        }

        let test = self.name_test(kind)?;
        if !self.eat(",") {
            return Ok(test);
        }

        let (namespace, local) = self.name("", "the name of a type")?;
        self.eat("?");
        Ok(if namespace == XS && types.contains(&local) {
            test
        } else {
            NodeTest::Nothing
        })
    }

    fn atomic_type(&mut self) -> Result<Type> {
        let offset = self.offset();
        let kind = self.simple_type()?;
        if kind.list_item().is_some() {
            return Err(Error::new("XPST0051", format!("{kind} is not an atomic type")).at(offset));
        }
        Ok(kind)
    }

    /// An atomic type or a list type.
    fn simple_type(&mut self) -> Result<Type> {
        let offset = self.offset();
        let (namespace, local) = self.name("", "the name of a type")?;

        let help = match Type::named(local) {
            Some(found) if namespace == XS => return Ok(found),
            Some(_) => Some(format!("did you mean `xs:{local}`?")),
            None => did_you_mean(local, Type::names()),
        };
        let error = Error::new("XPST0051", format!("there is no atomic type `{local}`"));
        Err(error.with_optional_help(help).at(offset))
    }

    pub(super) fn single_type(&mut self) -> Result<SingleType> {
        let target = self.simple_type()?;
        if target.is_abstract() {
            return Err(Error::new(
                "XPST0080",
                format!("nothing can be cast to {target}"),
            ));
        }
        Ok(SingleType {
            target,
            optional: self.eat("?"),
        })
    }

    pub(crate) fn sequence_type(&mut self) -> Result<SequenceType> {
        let start = self.offset();
        let is_empty = self.eat_empty_call("empty-sequence")?;
        let item = if is_empty {
            ItemType::Any
        } else {
            self.item_type()?
        };
        let length = if is_empty { 0..=0 } else { self.occurrence() };

        let source = self.source[start..self.offset()].trim().into();
        Ok(SequenceType {
            item,
            length,
            source,
        })
    }

    fn item_type(&mut self) -> Result<ItemType> {
        if self.eat_empty_call("item")? {
            return Ok(ItemType::Any);
        }
        if self.is_at_kind_test() {
            return Ok(ItemType::Node(self.kind_test()?));
        }

        self.nested(|parser| match (parser.peek(), parser.peek_at(1)) {
            (Token::Word("map"), Token::Symbol("(")) => parser.map_type(),
            (Token::Word("array"), Token::Symbol("(")) => parser.array_type(),
            (Token::Word("function"), Token::Symbol("(")) => parser.function_type(),
            (Token::Symbol("("), _) => {
                parser.next += 1;
                let inner = parser.item_type()?;
                parser.expect(")")?;
                Ok(inner)
            }
            _ => Ok(ItemType::Atomic(parser.atomic_type()?)),
        })
    }

    fn map_type(&mut self) -> Result<ItemType> {
        self.next += 2;
        let mut key = Type::AnyAtomic;
        let mut value = SequenceType::anything();
        if !self.eat("*") {
            key = self.atomic_type()?;
            self.expect(",")?;
            value = self.sequence_type()?;
        }

        self.expect(")")?;
        Ok(ItemType::Map(key, Box::new(value)))
    }

    fn array_type(&mut self) -> Result<ItemType> {
        self.next += 2;
        let member = if self.eat("*") {
            SequenceType::anything()
        } else {
            self.sequence_type()?
        };

        self.expect(")")?;
        Ok(ItemType::Array(Box::new(member)))
    }

    fn function_type(&mut self) -> Result<ItemType> {
        self.expect("function")?;
        if self.is_at(1, "*") {
            self.next += 2;
            self.expect(")")?;
            return Ok(ItemType::Function(None));
        }

        let parameters = self.separated("(", ")", Self::sequence_type)?;
        self.expect("as")?;
        let result = self.sequence_type()?;

        let signature = Signature { parameters, result };
        Ok(ItemType::Function(Some(Box::new(signature))))
    }

    /// Takes `name()`, if `name` is next.
    fn eat_empty_call(&mut self, name: &str) -> Result<bool> {
        let found = self.eat(name);
        if found {
            self.expect("(")?;
            self.expect(")")?;
        }
        Ok(found)
    }

    /// How many items the occurrence indicator allows.
    fn occurrence(&mut self) -> RangeInclusive<usize> {
        if self.eat("?") {
            0..=1
        } else if self.eat("*") {
            0..=usize::MAX
        } else if self.eat("+") {
            1..=usize::MAX
        } else {
            1..=1
        }
    }
}
