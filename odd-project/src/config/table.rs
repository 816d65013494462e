//! Takes values of the right types out of TOML, and says where one is wrong.

use std::ops::Range;
use std::sync::Arc;

use odd_runtime::{Diagnostic, Span};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error;
use super::keys::{help_for_key, list};

/// The text of an `oddc.toml`.
pub(super) struct Source<'a> {
    pub(super) location: Arc<str>,
    pub(super) text: &'a str,
}

impl<'a> Source<'a> {
    /// Its top table, which may have these keys.
    pub(super) fn parse(&'a self, keys: &[&str]) -> Result<Table<'a>, Diagnostic> {
        let table = DeTable::parse(self.text).map_err(|fault| {
            let span = self.span(fault.span().unwrap_or_default());
            let is_windows_path =
                fault.message().contains("escape") || fault.message().contains("unicode");
            let help = is_windows_path.then(|| "write a path with `/`, also on Windows".to_owned());

            error(span, format!("this is not TOML: {}", fault.message())).with_optional_help(help)
        })?;

        Table::new(
            self,
            table.into_inner(),
            Span::file(self.location.clone()),
            keys,
        )
    }

    fn span(&self, bytes: Range<usize>) -> Span {
        let before = self.text.get(..bytes.start).unwrap_or_default();
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line = before.matches('\n').count() + 1;
        let column = before[line_start..].chars().count() + 1;

        let meant = self.text.get(bytes).unwrap_or_default();
        let length = meant.lines().next().unwrap_or_default().chars().count();

        let file = Some(self.location.clone());
        Span::new(file, line as u32, column as u32, length as u32)
    }
}

/// A string of the file, with its place.
#[derive(Clone, Debug)]
pub(crate) struct Located {
    pub(crate) text: String,
    pub(crate) span: Span,
}

/// A table whose keys are all known.
pub(super) struct Table<'a> {
    source: &'a Source<'a>,
    values: DeTable<'a>,
    pub(super) span: Span,
}

impl<'a> Table<'a> {
    fn new(
        source: &'a Source<'a>,
        values: DeTable<'a>,
        span: Span,
        keys: &[&str],
    ) -> Result<Self, Diagnostic> {
        let unknown = values
            .keys()
            .filter(|key| !keys.contains(&&**key.get_ref()))
            .min_by_key(|key| key.span().start);

        if let Some(key) = unknown {
            let name = key.get_ref();
            let message = format!("unknown key `{name}`");
            return Err(error(source.span(key.span()), message).with_help(help_for_key(name, keys)));
        }
        Ok(Self {
            source,
            values,
            span,
        })
    }

    pub(super) fn string(&self, key: &str) -> Result<Option<Located>, Diagnostic> {
        let value = self.values.get(key);
        value.map(|value| self.located(key, value)).transpose()
    }

    /// A key that is `true` or `false`, and false if it is left out.
    pub(super) fn is_true(&self, key: &str) -> Result<bool, Diagnostic> {
        let Some(value) = self.values.get(key) else {
            return Ok(false);
        };

        match value.get_ref() {
            DeValue::Boolean(is_true) => Ok(*is_true),
            _ => {
                let message = format!("`{key}` takes `true` or `false`, without quotes");
                Err(error(self.source.span(value.span()), message))
            }
        }
    }

    /// A list of strings. One string alone needs no brackets.
    pub(super) fn strings(&self, key: &str) -> Result<Vec<Located>, Diagnostic> {
        let Some(value) = self.values.get(key) else {
            return Ok(Vec::new());
        };

        match value.get_ref() {
            DeValue::Array(items) => items.iter().map(|item| self.located(key, item)).collect(),
            _ => Ok(vec![self.located(key, value)?]),
        }
    }

    /// Like [`Self::strings`], for a list that may not be empty.
    pub(super) fn required_strings(&self, key: &str) -> Result<Vec<Located>, Diagnostic> {
        let strings = self.strings(key)?;

        if strings.is_empty() {
            return Err(self.missing(key));
        }
        Ok(strings)
    }

    /// A table of any names, each with its value as text.
    pub(super) fn named_values(&self, key: &str) -> Result<Vec<(Located, String)>, Diagnostic> {
        let Some(value) = self.values.get(key) else {
            return Ok(Vec::new());
        };
        let DeValue::Table(table) = value.get_ref() else {
            let message = format!("`{key}` takes names with values");
            let help = format!("write `{key} = {{ stage = \"final\" }}`");
            return Err(error(self.source.span(value.span()), message).with_help(help));
        };

        let mut named = Vec::new();
        for (name, value) in table {
            let text = match value.get_ref() {
                DeValue::String(text) => text.to_string(),
                DeValue::Boolean(value) => value.to_string(),
                DeValue::Integer(number) if number.radix() == 10 => number.as_str().to_owned(),
                DeValue::Float(number) => number.as_str().to_owned(),
                _ => self.located(name.get_ref(), value)?.text,
            };
            let name = Located {
                text: name.get_ref().to_string(),
                span: self.source.span(name.span()),
            };
            named.push((name, text));
        }
        Ok(named)
    }

    pub(super) fn missing(&self, key: &str) -> Diagnostic {
        error(self.span.clone(), format!("this entry needs `{key}`"))
    }

    /// The entries `[[key]]`, each of which may have these keys. One alone may be `[key]`.
    pub(super) fn entries(&self, key: &str, keys: &[&str]) -> Result<Vec<Self>, Diagnostic> {
        let values = match self.values.get(key) {
            None => return Ok(Vec::new()),
            Some(value) => match value.get_ref() {
                DeValue::Array(items) => items.iter().collect(),
                _ => vec![value],
            },
        };

        let mut entries = Vec::new();
        for value in values {
            let span = self.source.span(value.span());
            let DeValue::Table(table) = value.get_ref() else {
                let message = format!("`{key}` is not a key with a value, but a heading");
                let help = format!("write `[[{key}]]` on a line, and below it {}", list(keys));
                return Err(error(span, message).with_help(help));
            };

            entries.push(Self::new(self.source, table.clone(), span, keys)?);
        }
        Ok(entries)
    }

    fn located(&self, key: &str, value: &Spanned<DeValue<'_>>) -> Result<Located, Diagnostic> {
        let span = self.source.span(value.span());

        match value.get_ref().as_str() {
            Some("") => Err(error(span, format!("`{key}` is empty"))),
            Some(text) => Ok(Located {
                text: text.to_owned(),
                span,
            }),
            None => {
                let found = value.get_ref().type_str();
                let message =
                    format!("`{key}` takes text in quotation marks, and not this {found}");
                Err(error(span, message))
            }
        }
    }
}
