//! Reads `oddc.toml`, and refuses what it may not ask for.

use std::io::Read;
use std::path::{Path, PathBuf};

use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::resolve::{from_argument, is_url};
use odd_runtime::xml::decode_text;
use odd_runtime::{Diagnostic, Span};

use super::patterns::Pattern;
use super::table::{Located, Source, Table};
use super::{Association, Config, FILE_NAME, Output, error, keys};
use crate::access::Folders;
use crate::environment::Environment;
use crate::settings::Settings;

/// Far more than any project needs.
const MAX_BYTES: u64 = 256 * 1024;

/// The formats of output that are one file, each of which is also its extension.
const FILE_FORMATS: [&str; 6] = ["rnc", "rng", "xsd", "sch", "odd", "json"];
const FOLDER_FORMATS: [&str; 2] = ["html", "rust"];

impl Config {
    /// Reads the `oddc.toml` in `folder`. What the user's `settings` beat is not looked at closely.
    pub(crate) fn read(
        environment: &dyn Environment,
        folder: &Path,
        settings: &Settings,
    ) -> Result<Self, Diagnostic> {
        let location = folder.join(FILE_NAME).to_string_lossy().into_owned();
        let text = read_text(environment, &location)?;
        let source = Source {
            location: location.into(),
            text: &text,
        };

        let mut writable = Folders::default();
        writable.add_visible(folder);
        let readable = Folders::for_config(Some(folder), settings);

        let reader = Reader {
            environment,
            folder,
            readable,
            writable,
        };
        reader.config(&source.parse(&keys::TOP)?, settings)
    }
}

fn read_text(environment: &dyn Environment, location: &str) -> Result<String, Diagnostic> {
    let unreadable =
        |why: &dyn std::fmt::Display| error(Span::file(location), format!("cannot read it: {why}"));
    if environment.is_special_file(Path::new(location)) {
        return Err(unreadable(&"it is not a regular file"));
    }

    let mut bytes = Vec::new();
    environment
        .open(location)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|why| unreadable(&why))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(unreadable(&format!("it has over {MAX_BYTES} bytes")));
    }

    // Windows PowerShell writes UTF-16, and Notepad has written byte order marks.
    decode_text(&bytes, location).map_err(|fault| {
        let help = fault.help().map(str::to_owned);
        error(fault.span().clone(), fault.message()).with_optional_help(help)
    })
}

struct Reader<'a> {
    environment: &'a dyn Environment,
    folder: &'a Path,
    readable: Folders,
    writable: Folders,
}

impl Reader<'_> {
    fn config(&self, top: &Table<'_>, settings: &Settings) -> Result<Config, Diagnostic> {
        let source = top.string("source")?.filter(|_| settings.source.is_none());
        let source = match source {
            Some(name) if name.text == "none" => Some(PathBuf::from(name.text)),
            Some(name) => Some(self.input(&name)?),
            None => None,
        };

        let mut associations = Vec::new();
        for entry in top.entries("validate", &keys::VALIDATE)? {
            associations.push(self.association(&entry)?);
        }

        let mut outputs: Vec<Output> = Vec::new();
        for entry in top.entries("compile", &keys::COMPILE)? {
            let output = self.output(&entry)?;
            if outputs.iter().any(|earlier| earlier.path == output.path) {
                return Err(error(entry.span, "an earlier entry has the same `output`"));
            }
            outputs.push(output);
        }

        let ignored = top.strings("ignore")?.into_iter().map(|code| code.text);
        Ok(Config {
            folder: self.folder.to_owned(),
            source,
            catalogs: self.inputs(&top.strings("catalog")?)?,
            schema_spec: top.string("schema-spec")?.map(|ident| ident.text),
            lang: top.string("lang")?.map(|tag| tag.text),
            parameters: top.named_values("param")?,
            ignored: ignored.collect(),
            excluded: top
                .strings("exclude")?
                .iter()
                .map(pattern)
                .collect::<Result<_, _>>()?,
            urls: top
                .strings("urls")?
                .into_iter()
                .map(url_prefix)
                .collect::<Result<_, _>>()?,
            associations,
            outputs,
        })
    }

    fn association(&self, entry: &Table<'_>) -> Result<Association, Diagnostic> {
        let mut files = Vec::new();
        for written in entry.required_strings("files")? {
            files.push((pattern(&written)?, written));
        }

        let schemas = self.inputs(&entry.strings("schema")?)?;
        let phase = entry.string("phase")?;
        if phase.is_some() && schemas.is_empty() {
            return Err(entry
                .missing("schema")
                .with_help("a phase is that of a schema"));
        }

        Ok(Association {
            files,
            schemas,
            phase: phase.map(|phase| phase.text),
            span: entry.span.clone(),
        })
    }

    fn output(&self, entry: &Table<'_>) -> Result<Output, Diagnostic> {
        let inputs = self.inputs(&entry.required_strings("input")?)?;
        let name = entry
            .string("output")?
            .ok_or_else(|| entry.missing("output"))?;
        let path = self.path(&name.text);

        let location = path.to_string_lossy();
        let is_inside = self.writable.require(self.environment, &location).is_ok()
            && self.environment.real_path(&path) != self.environment.real_path(self.folder);
        if !is_inside {
            let message = "an output must lie below the folder of oddc.toml, and not be hidden";
            return Err(error(name.span, message));
        }

        let format = format(&name, entry.string("to")?)?;
        let crate_name = entry.string("crate-name")?;
        if let Some(name) = crate_name.as_ref().filter(|_| format != "rust") {
            return Err(error(
                name.span.clone(),
                "`crate-name` needs `to = \"rust\"`",
            ));
        }

        let is_flat = entry.is_true("flat")?;
        if is_flat && !matches!(format, "rnc" | "rng") {
            return Err(error(name.span, "`flat` needs an output in RNC or RNG"));
        }

        let css = entry.strings("css")?;
        if let Some(name) = css.first().filter(|_| format != "html") {
            return Err(error(name.span.clone(), "`css` needs `to = \"html\"`"));
        }

        Ok(Output {
            inputs,
            path,
            format,
            crate_name: crate_name.map(|name| name.text),
            is_flat,
            css: self.inputs(&css)?,
        })
    }

    fn inputs(&self, names: &[Located]) -> Result<Vec<PathBuf>, Diagnostic> {
        names.iter().map(|name| self.input(name)).collect()
    }

    /// A file of the project, a URL, or the name of a schema that needs no file.
    fn input(&self, name: &Located) -> Result<PathBuf, Diagnostic> {
        let is_built_in = odd_compiler::built_in_schema(&name.text).is_some();
        let is_file_url = name.text.to_ascii_lowercase().starts_with("file:");
        if is_built_in || name.text.starts_with("tei:") || (is_url(&name.text) && !is_file_url) {
            return Ok(PathBuf::from(&name.text));
        }

        let path = if is_file_url {
            PathBuf::from(from_argument(&name.text))
        } else {
            self.path(&name.text)
        };

        match self
            .readable
            .require(self.environment, &path.to_string_lossy())
        {
            Ok(()) => Ok(path),
            Err(why) => {
                let message = format!("oddc.toml may not name `{}`: {why}", name.text);
                Err(error(name.span.clone(), message))
            }
        }
    }

    /// The path of a name in the file, which may have been written on any system.
    fn path(&self, name: &str) -> PathBuf {
        let name = name.replace('\\', "/");
        self.folder.join(name).components().collect()
    }
}

fn pattern(written: &Located) -> Result<Pattern, Diagnostic> {
    Pattern::new(&written.text).map_err(|why| error(written.span.clone(), why))
}

fn url_prefix(written: Located) -> Result<String, Diagnostic> {
    let after_scheme = ["https://", "http://"]
        .iter()
        .find_map(|scheme| written.text.strip_prefix(scheme));

    match after_scheme {
        Some(rest) if !rest.is_empty() && !rest.starts_with('/') && !rest.contains('*') => {
            Ok(written.text)
        }
        _ => Err(error(written.span, "this is not the start of a URL")
            .with_help("write it as \"https://example.org/schemas/\"")),
    }
}

/// The format of an output, from `to` or else from the extension of its name.
fn format(output: &Located, to: Option<Located>) -> Result<&'static str, Diagnostic> {
    let extension = Path::new(&output.text).extension().unwrap_or_default();
    let by_extension = FILE_FORMATS
        .into_iter()
        .find(|format| extension.eq_ignore_ascii_case(format));

    let Some(to) = to else {
        let help = "end it in .rnc, .rng, .xsd, .sch, .odd or .json; \
                    for a folder, add `to = \"html\"` or `to = \"rust\"`";
        let message = "this name does not say which format to write";
        return by_extension.ok_or_else(|| error(output.span.clone(), message).with_help(help));
    };

    let formats = FILE_FORMATS.into_iter().chain(FOLDER_FORMATS);
    let Some(format) = formats.clone().find(|format| *format == to.text) else {
        let help = did_you_mean(&to.text, formats.clone())
            .unwrap_or_else(|| format!("the formats are {}", keys::list(&Vec::from_iter(formats))));
        return Err(error(to.span, format!("unknown format `{}`", to.text)).with_help(help));
    };

    // So a stranger's file cannot have a document or a script replaced.
    if FILE_FORMATS.contains(&format) && by_extension != Some(format) {
        let message = format!("the name of this output must end in .{format}");
        return Err(error(output.span.clone(), message));
    }
    Ok(format)
}
