//! Which files are parts of which others: a chapter of a book, or a module of a schema.

use std::collections::{HashMap, HashSet, VecDeque};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use odd_runtime::Resolver;
use odd_runtime::validate::Root;

use super::inputs::{Job, Memos, read_source};
use super::references::Role;
use super::schemas::{IfBusy, folder_of, looks_like_a_document};
use super::{Editor, Source};
use crate::{Config, Listing};

/// The extensions of the files of a project that are searched for inclusions.
const DOCUMENTS: [&str; 3] = ["xml", "tei", "mei"];

/// What is kept of files that are not open, and of how files refer to each other.
pub(super) struct Wholes {
    sources: Memos<Request, Option<Arc<Source>>>,
    links: Memos<Request, Arc<[Link]>>,
    parts: Memos<PathBuf, Arc<[Arc<Source>]>>,
    graphs: Memos<Scope, Arc<Graph>>,
}

/// A file, as a document in `folder` may read it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Request {
    folder: Option<PathBuf>,
    file: PathBuf,
}

/// A reference, with the file that it leads to.
pub(super) struct Link {
    file: PathBuf,
    pub(super) identity: PathBuf,
    role: Role,
    pub(super) range: Range<usize>,
}

/// Where the search for masters starts: at the open files, and at the schemas of an `oddc.toml`.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Scope {
    config: Option<PathBuf>,
    /// Whether it starts at all the documents of the project too.
    has_documents: bool,
}

/// For the identity of each file, the files that name it.
type Graph = HashMap<PathBuf, Vec<Includer>>;

/// A file that names another.
#[derive(Clone)]
pub(super) struct Includer {
    pub(super) file: PathBuf,
    pub(super) identity: PathBuf,
    /// What the other is to it.
    pub(super) role: Role,
}

/// The document that a file is checked as a part of.
pub(super) struct Master {
    pub(super) source: Arc<Source>,
    /// The files that lead from it to the part, itself first. Empty if the file is its own master.
    pub(super) chain: Vec<Includer>,
}

/// For the identity of each file, a place in another that leads to it.
pub(super) type Ways = HashMap<PathBuf, Range<usize>>;

impl Wholes {
    pub(super) fn new() -> Self {
        Self {
            sources: Memos::keeping(32),
            links: Memos::keeping(32),
            parts: Memos::keeping(4),
            graphs: Memos::keeping(4),
        }
    }

    pub(super) fn sweep(&self) {
        self.graphs.sweep();
        self.parts.sweep();
        self.links.sweep();
        self.sources.sweep();
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = PathBuf> {
        self.sources.paths().into_iter().chain(self.parts.paths())
    }
}

impl Request {
    fn new(document: &Path, file: &Path) -> Self {
        Self {
            folder: folder_of(document).map(Path::to_owned),
            file: file.to_owned(),
        }
    }
}

impl Editor {
    /// The open files that are XML.
    pub(super) fn open_sources(&self) -> Vec<Arc<Source>> {
        let sources = self.files.buffers().into_iter().map(|buffer| buffer.source);
        sources.filter(|source| source.kind().is_xml()).collect()
    }

    /// The other files of the whole that an open file belongs to, its master first.
    pub(super) fn others(&self, file: &Path) -> Vec<Arc<Source>> {
        let Some(source) = self.xml_source(file) else {
            return Vec::new();
        };

        let job = &self.job();
        let master = self.master(job, &source, IfBusy::UseLastGood).source;
        self.others_in(job, &master, &source)
    }

    pub(super) fn others_in(&self, job: &Job, master: &Source, own: &Source) -> Vec<Arc<Source>> {
        let mut parts = self.parts(job, master.file()).to_vec();
        parts.retain(|part| part.file() != own.file());
        parts
    }

    /// The text of `file`, if `document` may read it.
    pub(super) fn read_for(&self, document: &Path, file: &Path) -> Option<Arc<Source>> {
        self.kept_source(&self.job(), document, file)
    }

    pub(super) fn kept_source(
        &self,
        job: &Job,
        document: &Path,
        file: &Path,
    ) -> Option<Arc<Source>> {
        let request = Request::new(document, file);
        self.wholes
            .sources
            .get(&request, job, |job| self.read(job, &request))
    }

    /// An open file needs no permission: the user has shown it to the editor.
    fn read(&self, job: &Job, request: &Request) -> Option<Arc<Source>> {
        let file = &request.file;
        if let Some(buffer) = self.files.buffer(file) {
            return job.buffer_at(&buffer.identity).map(|buffer| buffer.source);
        }

        let folder = request.folder.as_deref();
        let project = self.surroundings(job, folder).project;
        let input = project
            .access_for(folder)
            .open(&file.to_string_lossy())
            .ok()?;

        match job.buffer_at(&self.identity(file)) {
            Some(buffer) => Some(buffer.source),
            None => read_source(file, input),
        }
    }

    /// What `file` names, as far as `document` may read it.
    pub(super) fn links(&self, job: &Job, document: &Path, file: &Path) -> Arc<[Link]> {
        let request = Request::new(document, file);

        self.wholes.links.get(&request, job, |job| {
            let Some(source) = self.read(job, &request) else {
                return Arc::default();
            };

            let project = self.project(job, document);
            let mut links = Vec::new();
            for reference in source.references() {
                let location = &reference.target.location;
                let file = project.catalog().map(location).unwrap_or(location.clone());

                links.push(Link {
                    identity: self.identity(Path::new(&file)),
                    file: file.into(),
                    role: reference.target.role,
                    range: reference.range.clone(),
                });
            }
            links.into()
        })
    }

    /// A file and all that it includes, at any remove.
    pub(super) fn parts(&self, job: &Job, master: &Path) -> Arc<[Arc<Source>]> {
        self.wholes.parts.get(&master.to_owned(), job, |job| {
            let mut seen = HashSet::from([self.identity(master)]);
            let mut waiting = VecDeque::from([master.to_owned()]);
            let mut parts = Vec::new();

            while let Some(file) = waiting.pop_front() {
                parts.extend(self.kept_source(job, master, &file));

                for link in self.links(job, master, &file).iter() {
                    if link.role.is_expanded() && seen.insert(link.identity.clone()) {
                        waiting.push_back(link.file.clone());
                    }
                }
            }
            parts.into()
        })
    }

    /// The identities of the files that `file` leads to, each with the reference that does.
    pub(super) fn ways_from(&self, job: &Job, master: &Path, file: &Path) -> Ways {
        let own = self.identity(file);
        let mut ways = Ways::new();

        for first in self.links(job, master, file).iter() {
            let mut waiting = vec![(first.file.clone(), first.identity.clone())];

            while let Some((file, identity)) = waiting.pop() {
                if identity == own || ways.contains_key(&identity) {
                    continue;
                }
                ways.insert(identity, first.range.clone());

                let links = self.links(job, master, &file);
                waiting.extend(
                    links
                        .iter()
                        .map(|link| (link.file.clone(), link.identity.clone())),
                );
            }
        }
        ways
    }

    /// The document that an open file is checked as a part of, or else the file itself.
    pub(super) fn master(&self, job: &Job, source: &Arc<Source>, if_busy: IfBusy) -> Master {
        let alone = Master {
            source: source.clone(),
            chain: Vec::new(),
        };
        let chain = self.includers(job, source, false, Role::is_expanded);
        let master = self.outermost(job, &chain);

        // A list of persons is a document of its own, whatever others select from it.
        let is_selected = chain.iter().any(|step| step.role == Role::Selected);
        let has_master = master
            .as_ref()
            .is_some_and(|master| self.is_complete(job, master, if_busy));
        if (is_selected || !has_master) && self.is_complete(job, source, if_busy) {
            return alone;
        }

        // To read a whole project is worth while only for a file that is no document by itself.
        if !has_master && looks_like_a_document(source) {
            let chain = self.includers(job, source, true, Role::is_expanded);
            if let Some(source) = self.outermost(job, &chain) {
                return Master { source, chain };
            }
        }
        master.map_or(alone, |source| Master { source, chain })
    }

    pub(super) fn outermost(&self, job: &Job, chain: &[Includer]) -> Option<Arc<Source>> {
        let file = &chain.first()?.file;
        self.kept_source(job, file, file)
    }

    /// Whether it has schemas, and they allow its root.
    fn is_complete(&self, job: &Job, source: &Source, if_busy: IfBusy) -> bool {
        let schemas = self.applied(job, source, if_busy).schemas;
        let Some(root) = source.head().root.as_ref().filter(|_| !schemas.is_empty()) else {
            return false;
        };

        self.schemas.with_grammars(&schemas, |grammars| {
            grammars.iter_mut().all(|grammar| {
                grammar.validator.with(|validator| {
                    validator.begin(Root::Start);
                    validator
                        .expected()
                        .allows_element(&root.namespace, &root.local_name)
                })
            })
        })
    }

    /// The files that lead to `source` by references in certain roles, the outermost first.
    pub(super) fn includers(
        &self,
        job: &Job,
        source: &Source,
        has_documents: bool,
        is_followed: impl Fn(Role) -> bool,
    ) -> Vec<Includer> {
        let config = self.project(job, source.file()).config().map(Config::path);
        let scope = Scope {
            has_documents: has_documents && config.is_some(),
            config,
        };
        let graph = self
            .wholes
            .graphs
            .get(&scope, job, |job| self.graph(job, &scope));

        let mut seen = vec![self.identity(source.file())];
        let mut chain = Vec::new();
        loop {
            let known = seen.last().and_then(|inner| graph.get(inner));
            let outer = known
                .into_iter()
                .flatten()
                .filter(|outer| is_followed(outer.role) && !seen.contains(&outer.identity))
                .min_by_key(|outer| outer.role == Role::Selected);

            let Some(outer) = outer else {
                return chain;
            };
            seen.push(outer.identity.clone());
            chain.insert(0, outer.clone());
        }
    }

    fn graph(&self, job: &Job, scope: &Scope) -> Arc<Graph> {
        // Of an open file only the references count, and most edits leave those as they are.
        job.reads().add_references();
        let unnoted = &self.job();
        let buffers = self.files.buffers();

        let mut graph = Graph::new();
        let mut tops = Vec::new();
        for buffer in &buffers {
            tops.push(buffer.source.file().to_owned());

            for schema in &buffer.schemas {
                tops.push(schema.clone());
                graph
                    .entry(self.identity(schema))
                    .or_default()
                    .push(Includer {
                        file: buffer.source.file().to_owned(),
                        identity: buffer.identity.clone(),
                        role: Role::Schema,
                    });
            }
        }
        tops.extend(self.configured_files(job, scope));

        let mut seen = HashSet::new();
        for top in &tops {
            let mut waiting = vec![(top.clone(), self.identity(top))];

            while let Some((file, identity)) = waiting.pop() {
                if !seen.insert(identity.clone()) {
                    continue;
                }

                let is_open = buffers.iter().any(|buffer| buffer.identity == identity);
                let reader = if is_open { unnoted } else { job };
                for link in self.links(reader, top, &file).iter() {
                    waiting.push((link.file.clone(), link.identity.clone()));
                    graph
                        .entry(link.identity.clone())
                        .or_default()
                        .push(Includer {
                            file: file.clone(),
                            identity: identity.clone(),
                            role: link.role,
                        });
                }
            }
        }
        Arc::new(graph)
    }

    fn configured_files(&self, job: &Job, scope: &Scope) -> Vec<PathBuf> {
        let folder = scope.config.as_deref().and_then(Path::parent);
        let project = self.surroundings(job, folder).project;
        let Some(config) = project.config() else {
            return Vec::new();
        };

        let schemas = [config.compiled_schemas(), config.document_schemas()].concat();
        let mut files = schemas.concat();
        files.retain(|file| file.has_root());
        if !scope.has_documents {
            return files;
        }

        let listing = job.list(&config.folder().to_string_lossy());
        for file in listing.and_then(Result::ok).unwrap_or_default() {
            let file = PathBuf::from(file);
            let extension = file.extension().unwrap_or_default();
            let is_document = match project.listing(&file) {
                Ok(Listing::Document) => true,
                Ok(Listing::Candidate) => DOCUMENTS
                    .iter()
                    .any(|known| extension.eq_ignore_ascii_case(known)),
                _ => false,
            };

            if is_document {
                files.push(file);
            }
        }
        files
    }
}
