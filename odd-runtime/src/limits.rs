//! Bounds on what an input may ask for. All the crates of oddc share the one [`Limits`].

/// Bounds that turn a runaway input into a quick refusal. Each default is far above real use.
///
/// A diagnostic for a passed limit has the code `limit` and names the field that raises it as a
/// [`Setting`](crate::Setting).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// How deep the elements of a document may nest.
    pub max_depth: usize,
    /// How deep the patterns of a schema may nest.
    pub max_schema_depth: usize,
    /// How many bytes entities and repeated inclusions may add to a document, beyond ten times its
    /// own size.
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

    /// How many bytes of stack a thread needs to compile schemas and run rules under these limits.
    ///
    /// It is about 20 MB by default, which is more than threads usually have. Real schemas need far
    /// less, but one that nests as deep as the limits allow does not. Reading documents and
    /// checking them against a grammar never recurses.
    pub fn stack_size(&self) -> usize {
        const BYTES_PER_LEVEL: usize = 32 * 1024;
        const SPARE_LEVELS: usize = 256;
        const OCCURRENCES_PER_LEVEL: usize = 16;
        const LARGEST_STACK: usize = 1 << 30;

        let levels = [
            self.max_schema_depth,
            self.max_xpath_depth,
            self.max_include_depth,
            self.max_occurs / OCCURRENCES_PER_LEVEL,
        ];
        let total = levels.into_iter().fold(SPARE_LEVELS, usize::saturating_add);
        total.saturating_mul(BYTES_PER_LEVEL).min(LARGEST_STACK)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::DEFAULT
    }
}
