//! Where the result of an instruction goes.

use odd_runtime::dom::Kind;

use super::TreeBuilder;
use crate::ast::Expr;
use crate::error::{Error, Result};
use crate::eval::{Focus, ITEM_COST, Machine, cost_of_reading};
use crate::value::{Item, Seq, Text};

pub(super) enum Output<'a> {
    Items(Items<'a>),
    /// The value of an attribute or the like.
    Text(Box<SimpleContent<'a>>),
    /// The content of an element or a document.
    Tree(Box<TreeBuilder<'a>>),
}

/// A sequence that is being put together.
#[derive(Default)]
pub(super) struct Items<'a> {
    /// Whether only their typed values matter.
    pub(super) are_atomized: bool,
    /// The only part so far. It is given back as it is, which keeps its index.
    first: Seq<'a>,
    /// All the items, once there is a second part.
    all: Vec<Item<'a>>,
}

/// A string that is being put together (XSLT 3.0, 5.7.2).
pub(super) struct SimpleContent<'a> {
    text: String,
    separator: Text<'a>,
    /// Whether the last item was a text node; `None` before the first.
    after_text_node: Option<bool>,
}

impl<'a> Output<'a> {
    pub(super) fn items() -> Self {
        Self::Items(Items::default())
    }

    pub(super) fn atoms() -> Self {
        Self::Items(Items {
            are_atomized: true,
            ..Items::default()
        })
    }

    pub(super) fn into_items(self) -> Seq<'a> {
        match self {
            Self::Items(items) if items.all.is_empty() => items.first,
            Self::Items(items) => items.all.into(),
            Self::Text(content) => Item::string(content.text).into(),
            Self::Tree(_) => unreachable!("only the machine can make a node of a tree"),
        }
    }
}

impl SimpleContent<'_> {
    /// Adds the string value of an item. Text nodes that are adjacent count as one item.
    pub(super) fn push(
        &mut self,
        machine: &mut Machine<'_>,
        text: &str,
        is_text_node: bool,
    ) -> Result<()> {
        if is_text_node && text.is_empty() {
            return Ok(());
        }
        machine.spend(1 + text.len() + self.separator.len())?;

        if let Some(after_text_node) = self.after_text_node
            && !(after_text_node && is_text_node)
        {
            self.text += &self.separator;
        }
        self.text += text;
        self.after_text_node = Some(is_text_node);
        Ok(())
    }
}

impl<'a> Machine<'a> {
    /// Writes items that exist already. In a tree, their nodes are copied.
    #[inline(never)]
    pub(super) fn write_value(&mut self, value: Seq<'a>, out: &mut Output<'a>) -> Result<()> {
        match out {
            _ if value.is_empty() => {}
            Output::Items(items) if items.first.is_empty() => items.first = value,
            Output::Items(Items { first, all, .. }) => {
                let earlier: &[Item<'a>] = if all.is_empty() { first } else { &[] };
                self.spend((earlier.len() + value.len()) * ITEM_COST)?;
                all.extend(earlier.iter().chain(value.iter()).cloned());
            }
            Output::Text(content) => {
                self.spend(cost_of_reading(&value))?;
                for item in self.atomize(value)?.iter() {
                    let kind = item.as_node().map(|node| node.dom().kind());
                    content.push(self, &item.text(), kind == Some(Kind::Text))?;
                }
            }
            Output::Tree(builder) => self.write_content(value, true, builder)?,
        }
        Ok(())
    }

    /// Writes items as the content of an element or a document (XSLT 3.0, 5.7.1).
    pub(super) fn write_content(
        &mut self,
        value: Seq<'a>,
        keeps_namespaces: bool,
        builder: &mut TreeBuilder<'a>,
    ) -> Result<()> {
        for item in self.flatten(value)?.iter() {
            match item {
                Item::Node(node) => builder.copy(node.dom(), keeps_namespaces)?,
                _ if item.is_function() => {
                    let message = format!("{} cannot be part of a tree", item.describe());
                    return Err(Error::new("XTDE0450", message));
                }
                _ => builder.atomic_value(&item.text()),
            }
            self.pay_for(builder)?;
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn simple_content(
        &mut self,
        value: &'a Expr,
        separator: &'a Expr,
        focus: Focus<'_, 'a>,
        out: &mut Output<'a>,
    ) -> Result<()> {
        let mut content = Output::Text(Box::new(SimpleContent {
            text: String::new(),
            separator: self.string_of(separator, focus)?,
            after_text_node: None,
        }));
        self.write(value, focus, &mut content)?;
        self.write_value(content.into_items(), out)
    }
}
