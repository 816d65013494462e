//! Reads the options of npm/src/types.ts.

use std::path::PathBuf;

use odd_compiler::CheckOptions;
use odd_project::Settings;
use odd_runtime::{Diagnostic, Setting, Span};
use serde_json::{Map, Value};

/// What the caller has chosen.
pub(crate) struct Options {
    pub(crate) settings: Settings,
    pub(crate) check: CheckOptions,
}

impl Default for Options {
    fn default() -> Self {
        let mut settings = Settings::default();
        settings.spell_setting = spell;

        // There is nothing to guard: only the caller's own files can be read.
        settings.allow_read = vec!["/".into()];
        settings.allow_network = true;

        Self {
            settings,
            check: CheckOptions::default(),
        }
    }
}

impl Options {
    /// Reads a JSON object. A name that is no option is an error, since it may be a misspelt one.
    pub(crate) fn read(json: &str) -> Result<Self, Diagnostic> {
        let given: Map<String, Value> =
            serde_json::from_str(json).map_err(|_| usage("the options must be an object"))?;

        let mut options = Self::default();
        for (name, value) in &given {
            options.set(&Given { name, value })?;
        }
        Ok(options)
    }

    fn set(&mut self, given: &Given<'_>) -> Result<(), Diagnostic> {
        let settings = &mut self.settings;
        let limits = &mut settings.limits;

        match given.name {
            "source" => settings.source = Some(given.text()?.into()),
            "catalogs" => settings.catalogs = given.paths()?,
            "schemaSpec" => settings.schema_spec = Some(given.text()?),
            "lang" => settings.lang = Some(given.text()?),
            "phase" => settings.phase = Some(given.text()?),
            "params" => settings.parameters = given.texts_by_name()?,
            "rules" => settings.checks_rules = given.flag()?,
            "ids" => settings.checks_ids = given.flag()?,
            "xinclude" => settings.xinclude = given.flag()?,
            "ignore" => settings.ignored = given.texts()?,
            "denyWarnings" => settings.deny_warnings = given.flag()?,
            "inheritedExamples" => self.check.inherited_examples = given.flag()?,

            "maxDepth" => limits.max_depth = given.count()?,
            "maxSchemaDepth" => limits.max_schema_depth = given.count()?,
            "maxEntityExpansion" => limits.max_entity_expansion = given.count()?,
            "maxIncludeDepth" => limits.max_include_depth = given.count()?,
            "maxOccurs" => limits.max_occurs = given.count()?,
            "maxRegexSize" => limits.max_regex_size = given.count()?,
            "maxXpathDepth" => limits.max_xpath_depth = given.count()?,
            "maxXpathSteps" => limits.max_xpath_steps = given.count()?,
            "maxErrors" => {
                limits.max_errors = match given.count()? {
                    0 => usize::MAX,
                    most => most,
                }
            }

            unknown => return Err(usage(format!("there is no option `{unknown}`"))),
        }
        Ok(())
    }
}

/// One option with its value.
struct Given<'a> {
    name: &'a str,
    value: &'a Value,
}

impl Given<'_> {
    fn text(&self) -> Result<String, Diagnostic> {
        text_of(self.value).ok_or_else(|| self.must_be("a string"))
    }

    fn texts(&self) -> Result<Vec<String>, Diagnostic> {
        let items = self.value.as_array();
        let texts = items.and_then(|items| items.iter().map(text_of).collect());
        texts.ok_or_else(|| self.must_be("an array of strings"))
    }

    fn paths(&self) -> Result<Vec<PathBuf>, Diagnostic> {
        Ok(self.texts()?.into_iter().map(PathBuf::from).collect())
    }

    fn texts_by_name(&self) -> Result<Vec<(String, String)>, Diagnostic> {
        let pair = |(name, value): (&String, &Value)| Some((name.clone(), text_of(value)?));

        let members = self.value.as_object();
        let pairs = members.and_then(|members| members.iter().map(pair).collect());
        pairs.ok_or_else(|| self.must_be("an object whose values are strings"))
    }

    fn flag(&self) -> Result<bool, Diagnostic> {
        let flag = self.value.as_bool();
        flag.ok_or_else(|| self.must_be("true or false"))
    }

    /// A number beyond the 32 bits of WebAssembly counts as the largest that there is.
    fn count(&self) -> Result<usize, Diagnostic> {
        match self.value.as_u64() {
            Some(count) => Ok(count.try_into().unwrap_or(usize::MAX)),
            None => Err(self.must_be("a whole number that is not negative")),
        }
    }

    fn must_be(&self, what: &str) -> Diagnostic {
        usage(format!("the option `{}` must be {what}", self.name))
    }
}

fn text_of(value: &Value) -> Option<String> {
    value.as_str().map(str::to_owned)
}

pub(crate) fn usage(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("usage", Span::default(), message)
}

/// How a message names the option that would cure a fault.
fn spell(setting: Setting) -> String {
    let option = match setting {
        Setting::Schema => return "`new Schema(…)`".to_owned(),
        Setting::Catalog => "catalogs".to_owned(),
        Setting::Param => "params".to_owned(),
        Setting::NoRules => "rules: false".to_owned(),
        _ => camel_case(setting.name()),
    };
    format!("the option `{option}`")
}

fn camel_case(snake_case: &str) -> String {
    let mut words = snake_case.split('_');
    let mut name = words.next().unwrap_or_default().to_owned();

    for word in words {
        let (initial, rest) = word.split_at(1);
        name += &initial.to_ascii_uppercase();
        name += rest;
    }
    name
}
