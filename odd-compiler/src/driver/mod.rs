//! Runs the passes in order.

mod compiled;

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use odd_runtime::{Diagnostic, Diagnostics, Limits, Resolver, Schema, Span};

pub use compiled::{Compiled, Format};

use crate::analyses::check;
use crate::analyses::check::CheckOptions;
use crate::catalog::Catalog;
use crate::context::{Context, Options, gave_up};
use crate::passes::compilation::{Compilation, Model};
use crate::passes::{customize, lower, rules, simplify};
use crate::readers::input::{self, Input};
use crate::readers::relaxng;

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
    /// It takes the place of `schemaSpec/@source`, unless it is a release of TEI and `@source` names a
    /// customization. That chain is followed, and this stands for TEI at its end.
    #[must_use]
    pub fn source(self, source: impl AsRef<Path>) -> Self {
        self.with(|options| options.source = Some(location(source)))
    }

    /// Which `schemaSpec` to compile, where an ODD has several.
    #[must_use]
    pub fn schema_spec(self, ident: impl Into<String>) -> Self {
        self.with(|options| options.schema_spec = Some(ident.into()))
    }

    /// The language of the prose, as a BCP 47 tag.
    #[must_use]
    pub fn lang(self, tag: impl Into<String>) -> Self {
        self.with(|options| options.lang = Some(tag.into()))
    }

    /// The Schematron phase, in place of the default one.
    #[must_use]
    pub fn phase(self, id: impl Into<String>) -> Self {
        self.with(|options| options.phase = Some(id.into()))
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
        self.with(|options| {
            options
                .files
                .push((name.into(), Arc::new(Cow::Owned(content.into()))))
        })
    }

    /// Like [`Self::file`], without a copy.
    #[must_use]
    pub fn static_file(self, name: impl Into<String>, content: &'static [u8]) -> Self {
        self.with(|options| {
            options
                .files
                .push((name.into(), Arc::new(Cow::Borrowed(content))))
        })
    }

    /// Makes `tei-dict` and `tei-lex0` known by name, as inputs and as sources. They hide real files
    /// of these names, which are then `./tei-dict` and `./tei-lex0`.
    #[must_use]
    pub fn built_in_schemas(mut self) -> Self {
        for (name, odd) in crate::built_in::SCHEMAS {
            self = self.static_file(name, odd);
        }
        self
    }

    /// Whether a file of this name was supplied from memory.
    pub(crate) fn has_file(&self, name: &str) -> bool {
        self.options.files.iter().any(|(known, _)| known == name)
    }

    /// Compiles one schema from ODDs, spec pages and folders of them, each overlaying the earlier
    /// ones, or from one RNG or RNC file. Schematron files add their rules. The input `tei:all` is
    /// every module of the source.
    pub fn compile(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Compiled, Diagnostics> {
        let mut cx = Context::new(self.options.clone());
        let compiled = read(&mut cx, inputs).and_then(|inputs| run(&mut cx, inputs));
        finish(cx, compiled)
    }

    /// Reads RNG or RNC that need not be a whole schema, and checks only its syntax. The result
    /// has no [`Compiled::schema`]: it can only be written as RNG or RNC.
    #[doc(hidden)]
    pub fn module(&self, input: impl AsRef<Path>) -> Result<Compiled, Diagnostics> {
        let (mut cx, location) = (Context::new(self.options.clone()), location(input));
        let grammar = relaxng::read_module(
            &mut cx,
            &location,
            &Span::default(),
            crate::forms::grammar::ns::INHERITED,
        );
        let Some(grammar) = cx.ok(grammar) else {
            return Err(cx.take_diagnostics());
        };

        let options = self.options.clone();
        let compilation = Compilation {
            location,
            options,
            model: None,
            schematron: Vec::new(),
        };
        let compiled = finish(cx, Some(compilation))?;
        Ok(Compiled {
            module: Some(grammar),
            ..compiled
        })
    }

    /// Compiles the schemas that a document must satisfy together: each input is a schema of its
    /// own, except that a spec page overlays the specs before it.
    pub fn compile_each(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Vec<Compiled>, Diagnostics> {
        let mut groups: Vec<(Context, Vec<(String, Input)>)> = Vec::new();
        for path in inputs {
            let mut cx = Context::new(self.options.clone());
            let Some(mut input) = read(&mut cx, [path]) else {
                return Err(cx.take_diagnostics());
            };
            match (groups.last_mut(), &input[..]) {
                (Some((_, group)), [(_, Input::Page(_))])
                    if group.iter().all(|(_, input)| input.is_specs()) =>
                {
                    group.append(&mut input)
                }
                _ => groups.push((cx, input)),
            }
        }
        let compile = |(mut cx, group)| {
            let compiled = run(&mut cx, group);
            finish(cx, compiled)
        };
        groups.into_iter().map(compile).collect()
    }

    /// Compiles like [`Self::compile`], and looks for mistakes that do not stop compilation too.
    pub fn check(
        &self,
        inputs: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &CheckOptions,
    ) -> Diagnostics {
        let mut cx = Context::new(self.options.clone());
        let Some(inputs) = read(&mut cx, inputs) else {
            return cx.take_diagnostics();
        };
        let documents = check::odd_documents(inputs.iter().map(|(_, input)| input));
        match run(&mut cx, inputs) {
            Some(compiled) => check::check(&mut cx, &compiled, &documents, options),
            None if cx.error_count() == 0 => return gave_up(cx.take_diagnostics()),
            None => {}
        }
        check::in_order(cx.take_diagnostics())
    }
}

impl Input {
    fn is_specs(&self) -> bool {
        matches!(
            self,
            Self::Odd(_) | Self::Page(_) | Self::Folder { .. } | Self::AllOfTei
        )
    }
}

fn location(path: impl AsRef<Path>) -> String {
    path.as_ref().to_string_lossy().into_owned()
}

/// Each input with its location.
fn read(
    cx: &mut Context,
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Option<Vec<(String, Input)>> {
    let read = |location: String| {
        input::read(cx, &location, &Span::default()).map(|input| (location, input))
    };
    let inputs: Vec<_> = paths.into_iter().map(location).map(read).collect();
    inputs.into_iter().collect()
}

fn run(cx: &mut Context, inputs: Vec<(String, Input)>) -> Option<Compilation> {
    let Some((first, _)) = inputs.first() else {
        return cx.ok(Err(Diagnostic::error(
            "usage",
            Span::default(),
            "there is no input to compile",
        )));
    };
    let location = first.clone();
    let (mut schematron, mut sources) = (Vec::new(), Vec::new());
    for (location, input) in inputs {
        match input {
            Input::Schematron(document) => schematron.push(rules::read(cx, document)?),
            other => sources.push((location, other)),
        }
    }
    let model = if sources.is_empty() {
        None
    } else {
        Some(model(cx, sources)?)
    };
    Some(Compilation {
        location,
        options: cx.options.clone(),
        model,
        schematron,
    })
}

fn model(cx: &mut Context, inputs: Vec<(String, Input)>) -> Option<Model> {
    let (specs, grammar) = match &inputs[..] {
        [(_, Input::Rng(document))] => (None, pass(cx, |cx| relaxng::read_rng(cx, document))?),
        [(_, Input::Rnc(file))] => (None, pass(cx, |cx| relaxng::read_rnc(cx, file))?),
        _ => {
            if let Some((location, _)) = inputs.iter().find(|(_, input)| !input.is_specs()) {
                let error = Diagnostic::error(
                    "usage",
                    Span::file(location.as_str()),
                    "a RELAX NG schema cannot be overlaid with other inputs",
                );
                return cx.ok(Err(error.with_help(
                    "compile it alone, or bring it into an ODD with <moduleRef url=\"…\"/>",
                )));
            }
            let specs = pass(cx, |cx| {
                customize::resolve(cx, inputs.into_iter().map(|(_, input)| input).collect())
            })?;
            let mut grammar = pass(cx, |cx| lower::lower(cx, &specs))?;
            rules::embed(cx, &specs, &mut grammar);
            (Some(specs), grammar)
        }
    };
    let simplify::Simplified { tables, origins } = pass(cx, |cx| simplify::simplify(cx, &grammar))?;
    Some(Model {
        specs,
        grammar,
        origins,
        schema: std::sync::Arc::new(Schema::new(tables, *cx.limits())),
    })
}

/// Runs one pass. After an error nothing further runs, since it would only report consequences.
fn pass<T>(cx: &mut Context, pass: impl FnOnce(&mut Context) -> Option<T>) -> Option<T> {
    pass(cx).filter(|_| cx.error_count() == 0)
}

fn finish(mut cx: Context, compilation: Option<Compilation>) -> Result<Compiled, Diagnostics> {
    let warnings = cx.take_diagnostics().into_result()?;
    match compilation {
        Some(compilation) => Ok(Compiled {
            compilation,
            module: None,
            warnings,
            files: cx.files_read(),
        }),
        None => Err(gave_up(warnings)),
    }
}
