//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use odd_compiler::Catalog;
use odd_project::Settings;
use odd_runtime::{Limits, Setting};

use crate::globs::path_of;

/// Compiles TEI ODD and RELAX NG, and validates XML against them
#[derive(Parser)]
#[command(
    name = "oddc",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  oddc init my-edition
  oddc validate --schema tei:all letters/
  oddc compile my.odd -o my.rnc
  oddc check my.odd
  oddc diff old.odd new.odd

A schema is an ODD, a spec page, RNG, RNC, a folder of specs, tei:all for the whole of TEI, or the
built-in tei-dict or tei-lex0. In a project with an oddc.toml, compile, validate and check need no
arguments.

Exit status: 0 fine; 1 invalid, mistaken or different; 2 the job could not be done."
)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) common: Common,
}

impl Arguments {
    /// Sets the defaults that depend on other arguments.
    pub(crate) fn with_defaults(mut self) -> Self {
        // Programs that read SVRL expect every finding.
        if self.command.style() == Style::Svrl {
            self.common.limits.max_errors.get_or_insert(0);
        }
        self
    }
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Start a project: write a small TEI customization, a document, and oddc.toml
    #[command(after_help = "\
Example:
  oddc init my-edition")]
    Init {
        /// The folder to write into, which is made if need be
        #[arg(default_value = ".", value_name = "DIR")]
        folder: PathBuf,
    },
    /// Write a schema as RNC, RNG, XSD, Schematron, ODD, JSON, HTML or a Rust crate
    #[command(after_help = "\
Examples:
  oddc compile my.odd -o my.rnc
  oddc compile my.odd --source p5subset.xml --offline -o my.rng
  oddc compile tei-dict entry.md --to rust --runtime-vendor -o my-dict
  oddc compile docbook.rng --to rnc -o -")]
    Compile(Compile),
    /// Check documents against a grammar and its Schematron rules
    #[command(after_help = "\
Examples:
  oddc validate --schema tei-lex0 dictionary.xml
  oddc validate --schema my.rng --schema house-style.sch corpus/
  oddc validate --catalog catalog.xml --format sarif corpus/ > findings.sarif")]
    Validate(Validate),
    /// Look for mistakes in a schema, and validate its examples
    #[command(after_help = "\
Examples:
  oddc check my.odd
  oddc check --deny-warnings --format short specs/")]
    Check(Check),
    /// Compare the languages of two schemas
    #[command(after_help = "\
Examples:
  oddc diff release-1.rng my.odd
  oddc diff --format json tei-dict tei-lex0")]
    Diff(Diff),
    /// Say what a diagnostic code means, and how to mend its cause
    #[command(after_help = "\
Example:
  oddc explain no-target")]
    Explain {
        /// The code, as a message shows it in square brackets [default: list all codes]
        code: Option<String>,
    },
    /// Serve an editor, by the Language Server Protocol on standard input and output
    #[command(after_help = "\
An editor starts this command itself. It then shows findings as you type, and offers what the schema
allows. The schema of a document comes from its <?xml-model?>, or from oddc.toml.")]
    Lsp {
        /// Has no effect; some editors pass it
        #[arg(long)]
        stdio: bool,
    },
    /// Print a completion script for a shell
    #[command(after_help = "\
Example:
  oddc completions bash > ~/.local/share/bash-completion/completions/oddc")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    /// The form in which this command reports.
    pub(crate) fn style(&self) -> Style {
        match self {
            Self::Compile(Compile {
                format: Plain::Short,
                ..
            }) => Style::Short,
            Self::Validate(Validate { format, .. }) => *format,
            Self::Check(Check { format, .. }) => match format {
                CheckStyle::Human => Style::Human,
                CheckStyle::Short => Style::Short,
                CheckStyle::Json => Style::Json,
                CheckStyle::Sarif => Style::Sarif,
                CheckStyle::Github => Style::Github,
                CheckStyle::Oxygen => Style::Oxygen,
            },
            _ => Style::Human,
        }
    }
}

#[derive(Args)]
pub(crate) struct Compile {
    /// The schema; later inputs overlay earlier ones, and - is standard input [default: all that
    /// oddc.toml says to compile]
    #[arg(value_name = "INPUT", requires = "output")]
    pub(crate) inputs: Vec<PathBuf>,
    /// The file to write, or the folder for html and rust; - is standard output
    #[arg(short, long, value_name = "OUT", requires = "inputs")]
    pub(crate) output: Option<PathBuf>,
    /// What to write [default: from the extension of OUT]
    #[arg(long, value_name = "FORMAT", requires = "inputs")]
    pub(crate) to: Option<Target>,
    /// Convert RNG or RNC that is only part of a schema, checking nothing but its syntax
    #[arg(long, requires = "inputs")]
    pub(crate) module: bool,
    /// Convert RNG or RNC to one file, in place of one for each file that it includes
    #[arg(long, requires = "inputs")]
    pub(crate) flat: bool,
    /// A style sheet to add to the site of --to html; may be repeated
    #[arg(long, value_name = "FILE", requires = "inputs")]
    pub(crate) css: Vec<PathBuf>,
    /// Replace files that oddc did not write, or that were edited since
    #[arg(long)]
    pub(crate) force: bool,
    /// How to print errors and warnings
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub(crate) format: Plain,
    #[command(flatten)]
    pub(crate) rust: Rust,
}

#[derive(Args, Clone, Default, PartialEq)]
#[command(next_help_heading = "Rust")]
pub(crate) struct Rust {
    /// The name of the crate [default: the schema's]
    #[arg(long, value_name = "NAME")]
    pub(crate) crate_name: Option<String>,
    /// The version of the crate [default: 0.1.0]
    #[arg(long, value_name = "VERSION")]
    pub(crate) crate_version: Option<String>,
    /// The licence of the crate, as an SPDX expression such as "MIT OR Apache-2.0"
    #[arg(long, value_name = "SPDX", alias = "licence")]
    pub(crate) license: Option<String>,
    /// Leave the types and builders out
    #[arg(long)]
    pub(crate) validator_only: bool,
    /// Write the runtime into the crate, so that it builds anywhere
    #[arg(long, conflicts_with_all = ["runtime_path", "runtime_git"])]
    pub(crate) runtime_vendor: bool,
    /// Make the crate depend on the runtime in this checkout of oddc
    #[arg(long, value_name = "DIR")]
    pub(crate) runtime_path: Option<PathBuf>,
    /// Make the crate depend on the runtime in this git repository of oddc
    #[arg(long, value_name = "URL", conflicts_with = "runtime_path")]
    pub(crate) runtime_git: Option<String>,
}

#[derive(Args)]
pub(crate) struct Validate {
    /// Files and folders; - is standard input [default: the documents that oddc.toml lists]
    #[arg(value_name = "PATH")]
    pub(crate) paths: Vec<PathBuf>,
    /// A schema or Schematron file; may be repeated [default: what oddc.toml says, else each
    /// document's <?xml-model?>]
    #[arg(short, long)]
    pub(crate) schema: Vec<PathBuf>,
    /// Do not check Schematron rules
    #[arg(long)]
    pub(crate) no_rules: bool,
    /// The Schematron phase, #ALL or #ANY [default: the schema's default phase]
    #[arg(long, value_name = "ID", conflicts_with = "no_rules")]
    pub(crate) phase: Option<String>,
    /// A value for a global variable of the Schematron rules; may be repeated
    #[arg(long, value_name = "NAME=VALUE", conflicts_with = "no_rules")]
    #[arg(value_parser = name_and_value)]
    pub(crate) param: Vec<(String, String)>,
    /// Do not check that IDs are unique and that IDREFs resolve
    #[arg(long)]
    pub(crate) no_ids: bool,
    /// Validate xi:include elements as they stand
    #[arg(long)]
    pub(crate) no_xinclude: bool,
    /// Which files in a folder are documents [default: xml,tei,mei]
    #[arg(long, value_name = "EXT", value_delimiter = ',')]
    pub(crate) extensions: Option<Vec<String>>,
    /// Check the files in a folder that .gitignore lists, too
    #[arg(long)]
    pub(crate) no_gitignore: bool,
    /// How to print findings
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub(crate) format: Style,
    /// How many files to check at once [default: the number of cores]
    #[arg(short, long, value_name = "N")]
    pub(crate) jobs: Option<NonZeroUsize>,
}

#[derive(Args)]
pub(crate) struct Check {
    /// The schema; later inputs overlay earlier ones, and - is standard input [default: each schema
    /// that oddc.toml names]
    #[arg(value_name = "INPUT")]
    pub(crate) inputs: Vec<PathBuf>,
    /// Validate the examples inherited from the source too
    #[arg(long)]
    pub(crate) inherited_examples: bool,
    /// How to print findings
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub(crate) format: CheckStyle,
}

#[derive(Args)]
pub(crate) struct Diff {
    /// The schema to compare from
    pub(crate) old: PathBuf,
    /// The schema to compare to
    pub(crate) new: PathBuf,
    /// How to print differences
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub(crate) format: DiffStyle,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Target {
    Rnc,
    Rng,
    Xsd,
    Sch,
    Odd,
    Json,
    Html,
    Rust,
}

impl Target {
    pub(crate) fn is_folder(self) -> bool {
        matches!(self, Self::Html | Self::Rust)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Style {
    Human,
    Short,
    Json,
    Sarif,
    Svrl,
    Github,
    Oxygen,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum CheckStyle {
    Human,
    Short,
    Json,
    Sarif,
    Github,
    Oxygen,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Plain {
    Human,
    Short,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum DiffStyle {
    Human,
    Json,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Reading schemas")]
pub(crate) struct Common {
    /// The specs that an ODD customizes: a file, a URL, tei:VERSION or none (by default its @source,
    /// else tei:current)
    #[arg(long, global = true)]
    pub(crate) source: Option<PathBuf>,
    /// An OASIS catalog that maps URLs to files; may be repeated
    #[arg(long, global = true, value_name = "FILE")]
    pub(crate) catalog: Vec<PathBuf>,
    /// Which schemaSpec to use, where an ODD has several
    #[arg(long, global = true, value_name = "IDENT")]
    pub(crate) schema_spec: Option<String>,
    /// The language of descriptions, labels and Schematron's diagnostics
    #[arg(long, global = true, value_name = "TAG")]
    pub(crate) lang: Option<String>,
    /// Read no oddc.toml
    #[arg(long, global = true)]
    no_config: bool,
    /// Let documents and oddc.toml refer to files in this folder tree too; may be repeated
    #[arg(long, global = true, value_name = "FOLDER")]
    allow_read: Vec<PathBuf>,
    /// Download any schema that a document or oddc.toml names, and the URLs that rules read
    #[arg(long, global = true)]
    allow_network: bool,
    /// Download the schemas whose URLs oddc.toml lists
    #[arg(long, global = true)]
    allow_project_urls: bool,
    /// Never download anything
    #[arg(long, global = true, env = "ODDC_OFFLINE")]
    #[arg(value_parser = clap::builder::FalseyValueParser::new())]
    pub(crate) offline: bool,
    /// Download anew what is in the cache, such as tei:current
    #[arg(long, global = true)]
    pub(crate) refresh: bool,
    /// Treat warnings as errors
    #[arg(long, global = true)]
    pub(crate) deny_warnings: bool,
    /// Do not report findings with this code, such as no-target, or from the assertion, constraint
    /// or pattern of this name; may be repeated
    #[arg(long, global = true, value_name = "CODE", value_delimiter = ',')]
    pub(crate) ignore: Vec<String>,
    #[command(flatten)]
    limits: LimitFlags,
}

/// Declares one flag for each field of [`Limits`]. The default of `max_errors` depends on the
/// format, so it stands apart.
macro_rules! limit_flags {
    ($($field:ident $help:literal,)*) => {
        #[derive(Args, Clone)]
        #[command(next_help_heading = "Limits")]
        struct LimitFlags {
            $(
                #[arg(long, global = true, hide_short_help = true, value_name = "N")]
                #[arg(help = $help, default_value_t = Limits::DEFAULT.$field)]
                $field: usize,
            )*
            /// How many findings are shown for one document; 0 shows all [default: 1000, and 0 in
            /// SVRL]
            #[arg(long, global = true, hide_short_help = true, value_name = "N")]
            max_errors: Option<usize>,
        }

        impl Common {
            pub(crate) fn limits(&self) -> Limits {
                let mut limits = Limits::DEFAULT;
                $(limits.$field = self.limits.$field;)*

                match self.limits.max_errors {
                    None => {}
                    Some(0) => limits.max_errors = usize::MAX,
                    Some(most) => limits.max_errors = most,
                }
                limits
            }
        }
    };
}

limit_flags! {
    max_depth "How deep the elements of a document may nest",
    max_schema_depth "How deep the patterns of a schema may nest",
    max_entity_expansion "How many bytes entities may add to a document, beyond ten times its size",
    max_include_depth "How deep includes, entities and chained sources may nest",
    max_occurs "The largest minOccurs or maxOccurs in an ODD",
    max_regex_size "How many bytes a compiled regular expression may take",
    max_xpath_depth "How deep an XPath expression may nest",
    max_xpath_steps "How many steps one XPath expression may take",
}

impl Common {
    /// The settings that the flags of every command make.
    pub(crate) fn settings(&self) -> Settings {
        let mut settings = Settings::default();

        settings.source = self.source.as_deref().map(path_of);
        settings.catalogs = paths_of(&self.catalog);
        if let Ok(value) = std::env::var("XML_CATALOG_FILES") {
            settings.system_catalogs = Catalog::listed_in(&value);
        }
        settings.schema_spec.clone_from(&self.schema_spec);
        settings.lang.clone_from(&self.lang);
        settings.reads_config = !self.no_config;
        settings.allow_read = paths_of(&self.allow_read);
        settings.allow_network = self.allow_network;
        settings.allow_project_urls = self.allow_project_urls;
        settings.limits = self.limits();
        settings.deny_warnings = self.deny_warnings;
        settings.ignored.clone_from(&self.ignore);
        settings.spell_setting = flag_of;

        settings
    }
}

fn name_and_value(argument: &str) -> Result<(String, String), &'static str> {
    match argument.split_once('=') {
        Some((name, value)) if !name.is_empty() => Ok((name.to_owned(), value.to_owned())),
        _ => Err("write the name of a variable, `=`, and its value"),
    }
}

fn paths_of(arguments: &[PathBuf]) -> Vec<PathBuf> {
    arguments.iter().map(|argument| path_of(argument)).collect()
}

/// Each flag is named after its setting: `max_depth` is `--max-depth`.
pub(crate) fn flag_of(setting: Setting) -> String {
    format!("--{}", setting.name().replace('_', "-"))
}
