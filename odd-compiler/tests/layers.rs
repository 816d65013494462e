//! The modules of the compiler import each other in one direction only.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// The folders that hold several modules, each of which counts alone too.
const STAGES: [&str; 5] = ["forms", "readers", "passes", "analyses", "emit"];

/// What each module imports.
type Imports = BTreeMap<String, BTreeSet<String>>;

/// The paths that `text` starts with: one, or several if it has braces.
fn paths_at(text: &str) -> Vec<Vec<&str>> {
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let plain_end = text.find(|c| !is_name(c) && c != ':').unwrap_or(text.len());
    let (plain, rest) = text.split_at(plain_end);
    let steps: Vec<_> = plain.split("::").filter(|step| !step.is_empty()).collect();

    let Some(listed) = rest.strip_prefix('{') else {
        return vec![steps];
    };
    let members = listed.split(';').next().unwrap().split(',');
    let first_names = members.filter_map(|member| member.trim().split(|c| !is_name(c)).next());

    first_names
        .map(|name| [&steps[..], &[name]].concat())
        .collect()
}

/// The paths from the crate's root that a file names. `module` is the file's own path.
fn paths_in<'a>(code: &'a str, module: &[&'a str]) -> Vec<Vec<&'a str>> {
    let mut paths = Vec::new();

    for (at, keyword) in code.match_indices("crate::") {
        paths.extend(paths_at(&code[at + keyword.len()..]));
    }

    for (at, _) in code
        .match_indices("super::")
        .filter(|(at, _)| !code[..*at].ends_with("::"))
    {
        for path in paths_at(&code[at..]) {
            let levels_up = path.iter().take_while(|step| **step == "super").count();
            paths.push(
                [
                    &module[..module.len().saturating_sub(levels_up)],
                    &path[levels_up..],
                ]
                .concat(),
            );
        }
    }
    paths
}

fn collect_imports(folder: &Path, parents: &[&str], imports: &mut Imports) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let module = if name == "mod" {
            parents.to_vec()
        } else {
            [parents, &[name]].concat()
        };

        if path.is_dir() {
            collect_imports(&path, &module, imports);
        } else if name != "lib" && path.extension().unwrap() == "rs" {
            let text = fs::read_to_string(&path).unwrap();
            let before_tests = text.split("#[cfg(test)]").next().unwrap();
            let code: String = before_tests
                .lines()
                .filter(|line| !line.trim().starts_with("//"))
                .collect();

            for imported in paths_in(&code, &module) {
                add_import(&module, &imported, imports);
            }
        }
    }
}

fn add_import(from: &[&str], to: &[&str], imports: &mut Imports) {
    let is_within_stage = from.first() == to.first() && STAGES.contains(&from[0]);
    let depth = if is_within_stage { 2 } else { 1 };

    if let (Some(from), Some(to)) = (from.get(..depth), to.get(..depth))
        && from != to
    {
        imports
            .entry(from.join("::"))
            .or_default()
            .insert(to.join("::"));
    }
}

fn leads_to(imports: &Imports, from: &str, to: &str) -> bool {
    let mut seen = BTreeSet::new();
    let mut todo = vec![from];

    while let Some(module) = todo.pop() {
        let imported = imports
            .get(module)
            .into_iter()
            .flatten()
            .map(String::as_str);
        todo.extend(imported.filter(|next| seen.insert(*next)));
    }
    seen.contains(to)
}

#[test]
fn no_module_leads_back_to_itself() {
    let mut imports = Imports::new();
    collect_imports(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("src"),
        &[],
        &mut imports,
    );

    assert!(
        leads_to(&imports, "driver", "forms"),
        "the imports were not found"
    );
    assert!(
        leads_to(&imports, "passes::customize", "passes::lower"),
        "the imports were not found"
    );

    let cyclic: Vec<_> = imports
        .iter()
        .filter(|(module, _)| leads_to(&imports, module, module))
        .collect();
    assert!(cyclic.is_empty(), "{cyclic:#?}");
}
