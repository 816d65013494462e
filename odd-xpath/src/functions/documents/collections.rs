//! `collection()` and `uri-collection()`.
//!
//! The standard leaves open what the URI of a collection means. As for Saxon, it names a folder,
//! with parameters such as `?select=*.xml;recurse=yes`, or a file that lists the documents.

use std::path::Path;
use std::sync::Arc;

use odd_runtime::internal::uri;
use odd_runtime::resolve::{is_url, join};

use crate::error::{Error, Result, UNREADABLE, quoted};
use crate::eval::{ITEM_COST, Machine, Member};
use crate::functions::{Arguments, regex};
use crate::value::{Item, Seq};

/// The code of a URI that is not valid for a collection.
const INVALID_URI: &str = "FODC0004";

pub(super) fn collection<'a>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
) -> Result<Seq<'a>> {
    let request = Request::of(machine, args)?;
    let mut documents = Vec::new();

    for member in members(machine, &request)?.iter() {
        match machine.open_as(&member.location, &member.uri) {
            Ok(document) => documents.push(Item::Node(document)),
            Err(error) if request.on_error == OnError::Fail => {
                let help = "choose the files with `?select=*.xml`, or add `on-error=warning`";
                return Err(error.with_help(help));
            }
            // The read policy is ours and not the rule's, so a refusal is never passed over.
            Err(error) if request.on_error == OnError::Warn || error.is_refusal() => {
                let warning = format!("a collection leaves a file out: {error}");
                machine.warnings.push(warning);
            }
            Err(_) => {}
        }
    }
    Ok(documents.into())
}

pub(super) fn uri_collection<'a>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
) -> Result<Seq<'a>> {
    let request = Request::of(machine, args)?;
    let members = members(machine, &request)?;

    let uris = members.iter().map(|member| Item::uri(member.uri.clone()));
    Ok(uris.collect())
}

/// What the URI of a collection asks for.
struct Request {
    /// The folder, or the file that lists the documents.
    location: String,
    /// The regular expression for the names of files.
    names: Option<String>,
    recurses: bool,
    on_error: OnError,
}

/// What becomes of a file that cannot be read as XML.
#[derive(PartialEq, Eq)]
enum OnError {
    Fail,
    Warn,
    Ignore,
}

impl Request {
    fn of<'a>(machine: &Machine<'a>, args: Arguments<'_, 'a>) -> Result<Self> {
        let Some(reference) = args.optional_text(0)? else {
            let help = "name a folder, as in `collection('letters?select=*.xml')`";
            return Err(Error::new(UNREADABLE, "there is no default collection").with_help(help));
        };

        let reference = reference.trim_ascii();
        let (path, parameters) = reference.split_once('?').unwrap_or((reference, ""));
        let path = if path.is_empty() { "." } else { path };

        let mut request = Self {
            location: join(machine.static_base().unwrap_or_default(), path),
            names: None,
            recurses: false,
            on_error: OnError::Fail,
        };
        for parameter in parameters.split([';', '&']) {
            request.set(&uri::percent_decode(parameter))?;
        }
        Ok(request)
    }

    fn set(&mut self, parameter: &str) -> Result<()> {
        match parameter.split_once('=').unwrap_or((parameter, "")) {
            ("select", glob) => self.names = Some(format!("^({})$", regex_of_glob(glob))),
            ("match", regex) => self.names = Some(format!("^({regex})$")),
            ("recurse", "yes" | "true") => self.recurses = true,
            ("recurse", "no" | "false") => self.recurses = false,
            ("on-error", "fail") => self.on_error = OnError::Fail,
            ("on-error", "warning" | "warn") => self.on_error = OnError::Warn,
            ("on-error", "ignore") => self.on_error = OnError::Ignore,

            // These ask for what holds anyway.
            ("", "")
            | ("stable", _)
            | ("validation", "strip")
            | ("content-type", "application/xml" | "text/xml")
            | ("strip-space" | "metadata" | "xinclude", "no" | "false") => {}

            _ => {
                let message = format!("a collection does not take {}", quoted(parameter));
                let help = "it takes `select`, `match`, `recurse=yes` and `on-error=warning`";
                return Err(Error::new(INVALID_URI, message).with_help(help));
            }
        }
        Ok(())
    }

    /// Is the same for all the requests that have the same members.
    fn key(&self) -> String {
        let folder = uri::absolute(&self.location);
        format!("{folder} {} {:?}", self.recurses, self.names)
    }
}

/// In Saxon's `select`, the other characters keep their meaning, as in `*.(xml|tei)`.
fn regex_of_glob(glob: &str) -> String {
    let mut regex = String::new();

    for character in glob.chars() {
        match character {
            '.' => regex += r"\.",
            '*' => regex += ".*",
            '?' => regex += ".?",
            other => regex.push(other),
        }
    }
    regex
}

/// The members of a collection. They are looked for once in a run over many documents.
fn members(machine: &mut Machine<'_>, request: &Request) -> Result<Arc<[Member]>> {
    let key = request.key();

    let members = match machine.pool.and_then(|pool| pool.members(&key)) {
        Some(members) => members,
        None => {
            let locations = match machine.list(&request.location)? {
                Some(files) => chosen_files(machine, request, files)?,
                None => listed_documents(machine, &request.location)?,
            };

            let member = |location: String| Member {
                uri: uri::absolute(&location),
                location,
            };
            let members: Arc<[Member]> = locations.into_iter().map(member).collect();

            if let Some(pool) = machine.pool {
                pool.keep_members(key, members.clone());
            }
            members
        }
    };

    machine.spend(members.len() * ITEM_COST)?;
    Ok(members)
}

/// Those of the files below a folder that the request asks for.
fn chosen_files(
    machine: &mut Machine<'_>,
    request: &Request,
    files: Vec<String>,
) -> Result<Vec<String>> {
    let mut chosen = Vec::new();

    for file in files {
        let path = Path::new(&file);
        if !request.recurses && path.parent() != Some(Path::new(&request.location)) {
            continue;
        }

        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_wanted = match &request.names {
            Some(names) => regex::is_match(machine, names.clone().into(), &name)?,
            None => true,
        };
        if is_wanted {
            chosen.push(file);
        }
    }
    Ok(chosen)
}

/// The documents that a file lists, as `<collection><doc href="…"/></collection>`.
fn listed_documents(machine: &mut Machine<'_>, location: &str) -> Result<Vec<String>> {
    let no_list = || {
        let kind = if is_url(location) {
            ""
        } else {
            "folder, and no "
        };
        let message = format!("`{location}` is no {kind}<collection> of <doc href=\"…\"/>");
        Error::new(INVALID_URI, message)
    };

    let list = machine.open(location)?.dom().document().root_element();
    if list.local() != "collection" {
        return Err(no_list());
    }

    let mut documents = Vec::new();
    for entry in list.elements() {
        let href = entry.attribute("href").filter(|_| entry.local() == "doc");
        documents.push(join(&entry.base(), href.ok_or_else(no_list)?));
    }
    Ok(documents)
}
