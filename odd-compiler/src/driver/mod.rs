//! The public entry points: [`Compiler`] with its settings, and the [`Compiled`] schema that it
//! gives.

mod compiled;
mod conversion;
pub(crate) mod definitions;
pub(crate) mod internal;
mod pipeline;
#[cfg(feature = "html")]
pub(crate) mod site;

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use odd_runtime::{Diagnostics, Limits, Resolver};

pub use compiled::Compiled;

use crate::analyses::check::{self, CheckOptions};
use crate::catalog::Catalog;
use crate::context::{Context, FileInMemory, Options, gave_up};
use pipeline::{NamedInput, location};

/// Reads schemas. Set it up once and compile any number of them.
///
/// By default it reads local files, and never the network.
#[derive(Clone, Default)]
pub struct Compiler {
    options: Arc<Options>,
}

impl Compiler {
    /// A compiler with the default settings.
    pub fn new() -> Self {
        Self::default()
    }

    fn with(mut self, change: impl FnOnce(&mut Options)) -> Self {
        change(Arc::make_mut(&mut self.options));
        self
    }

    /// The specs that ODDs customize and lone pages overlay: a path, a URL or `tei:VERSION`.
    ///
    /// It takes the place of `schemaSpec/@source`, unless it is a release of TEI and `@source`
    /// names a customization. That chain is followed, and this stands for TEI at its end.
    ///
    /// The name `none` stands for no specs at all, so that a whole set of pages is a schema by
    /// itself. A file of that name is `./none`.
    #[must_use]
    pub fn source(self, source: impl AsRef<Path>) -> Self {
        self.with(|options| options.source = Some(location(source)))
    }

    /// Which `schemaSpec` to compile, where an ODD has several.
    #[must_use]
    pub fn schema_spec(self, ident: impl Into<String>) -> Self {
        self.with(|options| options.schema_spec = Some(ident.into()))
    }

    /// The language of the prose and of Schematron's diagnostics, as a BCP 47 tag.
    #[must_use]
    pub fn lang(self, tag: impl Into<String>) -> Self {
        self.with(|options| options.lang = Some(tag.into()))
    }

    /// The Schematron phase, in place of the default one: an id, `#ALL` or `#ANY`.
    #[must_use]
    pub fn phase(self, id: impl Into<String>) -> Self {
        self.with(|options| options.phase = Some(id.into()))
    }

    /// Gives a value to a global `let` or `param` of the rules that [`Compiled::rules`] returns.
    /// What is written to a file keeps the schema's own value.
    ///
    /// The value is text, which takes the type that its use asks for, as an attribute's does. A
    /// name that the rules do not declare has no effect.
    #[must_use]
    pub fn param(self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.with(|options| options.parameters.push((name.into(), value.into())))
    }

    /// Maps URLs to files.
    #[must_use]
    pub fn catalog(self, catalog: Catalog) -> Self {
        self.with(|options| options.catalog = catalog)
    }

    /// Sets the limits.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        self.with(|options| options.limits = limits)
    }

    /// Opens every file and URL through `resolver`.
    #[must_use]
    pub fn resolver(self, resolver: impl Resolver + 'static) -> Self {
        self.with(|options| options.resolver = Some(Arc::new(resolver)))
    }

    /// Supplies a file from memory. It hides a real file of the same name.
    #[must_use]
    pub fn file(self, name: impl Into<String>, content: impl Into<Vec<u8>>) -> Self {
        self.with_file(name.into(), Cow::Owned(content.into()))
    }

    /// Like [`Self::file`], without a copy.
    #[must_use]
    pub fn static_file(self, name: impl Into<String>, content: &'static [u8]) -> Self {
        self.with_file(name.into(), Cow::Borrowed(content))
    }

    fn with_file(self, name: String, content: Cow<'static, [u8]>) -> Self {
        let file = FileInMemory {
            name,
            content: Arc::new(content),
        };
        self.with(|options| options.files.push(file))
    }

    /// Makes `tei-dict` and `tei-lex0` known by name, as inputs and as sources. They hide real
    /// files of these names, which are then `./tei-dict` and `./tei-lex0`.
    #[must_use]
    pub fn built_in_schemas(mut self) -> Self {
        for (name, odd) in crate::built_in::SCHEMAS {
            self = self.static_file(name, odd);
        }
        self
    }

    /// Whether a file of this name was supplied from memory.
    #[cfg(feature = "rust")]
    pub(crate) fn has_file(&self, name: &str) -> bool {
        self.options.files.iter().any(|file| file.name == name)
    }

    /// Compiles one schema from ODDs, spec pages and folders of them, each overlaying the earlier
    /// ones, or from one RNG or RNC file. Schematron files add their rules. The input `tei:all` is
    /// every module of the source.
    pub fn compile(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Compiled, Diagnostics> {
        let mut cx = Context::new(self.options.clone());

        let inputs = pipeline::read(&mut cx, inputs);
        let compilation = inputs.and_then(|inputs| pipeline::run(&mut cx, inputs));
        Compiled::new(cx, compilation)
    }

    /// Compiles the schemas that a document must satisfy together: each input is a schema of its
    /// own, except that a spec page overlays the specs before it.
    pub fn compile_each(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Vec<Compiled>, Diagnostics> {
        // The inputs of each schema, with the context that read the first of them.
        let mut schemas: Vec<(Context, Vec<NamedInput>)> = Vec::new();

        for path in inputs {
            let mut cx = Context::new(self.options.clone());
            let Some(input) = NamedInput::read(&mut cx, path) else {
                return Err(cx.take_diagnostics());
            };

            match schemas.last_mut() {
                Some((_, earlier))
                    if input.is_page() && earlier.iter().all(NamedInput::is_specs) =>
                {
                    earlier.push(input)
                }
                _ => schemas.push((cx, vec![input])),
            }
        }

        let mut compiled = Vec::new();
        for (mut cx, inputs) in schemas {
            let compilation = pipeline::run(&mut cx, inputs);
            compiled.push(Compiled::new(cx, compilation)?);
        }
        Ok(compiled)
    }

    /// Compiles like [`Self::compile`], and looks for mistakes that do not stop compilation too.
    pub fn check(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &CheckOptions,
    ) -> Diagnostics {
        let mut cx = Context::new(self.options.clone());
        let Some(inputs) = pipeline::read(&mut cx, inputs) else {
            return cx.take_diagnostics();
        };

        let documents = check::odd_documents(inputs.iter().map(|named| &named.input));
        match pipeline::run(&mut cx, inputs) {
            Some(compilation) => check::check(&mut cx, &compilation, &documents, options),
            None if cx.error_count() == 0 => return gave_up(cx.take_diagnostics()),
            None => {}
        }

        check::in_order(cx.take_diagnostics())
    }
}
