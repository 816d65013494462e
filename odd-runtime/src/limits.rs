//! Bounds on what an input may ask for.

/// Bounds that turn a runaway input into a quick refusal. Each default is far above real use.
///
/// A diagnostic for a passed limit has the code `limit` and names the flag of `oddc` that raises
/// it, which is the field's name: `max_depth` is `--max-depth`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How deep the elements of a document may nest.
    pub max_depth: usize,
    /// How deep the patterns of a schema may nest.
    pub max_schema_depth: usize,
    /// How many bytes entities and repeated inclusions may add to a document, beyond ten times its own size.
    pub max_entity_expansion: usize,
    /// How deep includes, entities and chained sources may nest.
    pub max_include_depth: usize,
    /// The largest `minOccurs` or `maxOccurs` in an ODD.
    pub max_occurs: usize,
    /// How many bytes a compiled regular expression may take.
    pub max_regex_size: usize,
    /// How deep an XPath expression may nest.
    pub max_xpath_depth: usize,
    /// How many steps of work one XPath expression may do.
    pub max_xpath_steps: usize,
    /// How many diagnostics are kept for one document.
    pub max_errors: usize,
}

impl Limits {
    /// The defaults.
    pub const DEFAULT: Self = Self {
        max_depth: 10_000,
        max_schema_depth: 200,
        max_entity_expansion: 10_000_000,
        max_include_depth: 64,
        max_occurs: 1_000,
        max_regex_size: 10_000_000,
        max_xpath_depth: 100,
        max_xpath_steps: 100_000_000,
        max_errors: 1_000,
    };
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}
