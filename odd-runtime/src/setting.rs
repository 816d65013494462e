//! The settings that diagnostics name as their cure.

use std::fmt;

/// Something that the caller can set, and that a [`Diagnostic`](crate::Diagnostic) may ask for.
///
/// The libraries do not know how their user sets it, so their messages write it as
/// ``the setting `max_depth` ``. A front end finds it with
/// [`Diagnostic::settings`](crate::Diagnostic::settings), and puts its own flag, key or argument in
/// its place with [`Diagnostic::with_settings_spelled`](crate::Diagnostic::with_settings_spelled).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// [`Limits::max_depth`](crate::Limits::max_depth).
    MaxDepth,
    /// [`Limits::max_schema_depth`](crate::Limits::max_schema_depth).
    MaxSchemaDepth,
    /// [`Limits::max_entity_expansion`](crate::Limits::max_entity_expansion).
    MaxEntityExpansion,
    /// [`Limits::max_include_depth`](crate::Limits::max_include_depth).
    MaxIncludeDepth,
    /// [`Limits::max_occurs`](crate::Limits::max_occurs).
    MaxOccurs,
    /// [`Limits::max_regex_size`](crate::Limits::max_regex_size).
    MaxRegexSize,
    /// [`Limits::max_xpath_depth`](crate::Limits::max_xpath_depth).
    MaxXpathDepth,
    /// [`Limits::max_xpath_steps`](crate::Limits::max_xpath_steps).
    MaxXpathSteps,
    /// [`Limits::max_errors`](crate::Limits::max_errors).
    MaxErrors,
    /// The catalogs that map URLs to files.
    Catalog,
    /// The further folders that documents may read.
    AllowRead,
    /// Whether the schemas that documents name may be downloaded.
    AllowNetwork,
    /// Whether the URLs that a project's own file lists may be downloaded.
    AllowProjectUrls,
    /// The schemas to check documents with, in place of those that they name.
    Schema,
    /// The specs that an ODD customizes.
    Source,
    /// Which `schemaSpec` of an ODD to compile.
    SchemaSpec,
    /// Whether RELAX NG is only part of a schema.
    Module,
    /// Whether Schematron rules are left unchecked.
    NoRules,
    /// Whether output may replace files that oddc did not write.
    Force,
    /// The values that the caller gives to the global variables of Schematron rules.
    Param,
    /// Whether nothing at all is downloaded.
    Offline,
    /// Whether cached copies are downloaded anew.
    Refresh,
    /// Which files in a folder are documents.
    Extensions,
    /// Whether the files that `.gitignore` lists are documents too.
    NoGitignore,
}

impl Setting {
    pub(crate) const ALL: [Self; 24] = [
        Self::MaxDepth,
        Self::MaxSchemaDepth,
        Self::MaxEntityExpansion,
        Self::MaxIncludeDepth,
        Self::MaxOccurs,
        Self::MaxRegexSize,
        Self::MaxXpathDepth,
        Self::MaxXpathSteps,
        Self::MaxErrors,
        Self::Catalog,
        Self::AllowRead,
        Self::AllowNetwork,
        Self::AllowProjectUrls,
        Self::Schema,
        Self::Source,
        Self::SchemaSpec,
        Self::Module,
        Self::NoRules,
        Self::Force,
        Self::Param,
        Self::Offline,
        Self::Refresh,
        Self::Extensions,
        Self::NoGitignore,
    ];

    /// Its name in snake case, such as `max_depth`. That of a limit is its field in
    /// [`Limits`](crate::Limits).
    pub fn name(self) -> &'static str {
        match self {
            Self::MaxDepth => "max_depth",
            Self::MaxSchemaDepth => "max_schema_depth",
            Self::MaxEntityExpansion => "max_entity_expansion",
            Self::MaxIncludeDepth => "max_include_depth",
            Self::MaxOccurs => "max_occurs",
            Self::MaxRegexSize => "max_regex_size",
            Self::MaxXpathDepth => "max_xpath_depth",
            Self::MaxXpathSteps => "max_xpath_steps",
            Self::MaxErrors => "max_errors",
            Self::Catalog => "catalog",
            Self::AllowRead => "allow_read",
            Self::AllowNetwork => "allow_network",
            Self::AllowProjectUrls => "allow_project_urls",
            Self::Schema => "schema",
            Self::Source => "source",
            Self::SchemaSpec => "schema_spec",
            Self::Module => "module",
            Self::NoRules => "no_rules",
            Self::Force => "force",
            Self::Param => "param",
            Self::Offline => "offline",
            Self::Refresh => "refresh",
            Self::Extensions => "extensions",
            Self::NoGitignore => "no_gitignore",
        }
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the setting `{}`", self.name())
    }
}
