//! File names that are safe in any file system and in a link.

use odd_runtime::internal::chars::is_ncname_char;
use rustc_hash::FxHashMap;

use crate::output::Folder;
use crate::readers::odd::assets::Assets;

/// Leaves room for the rest of a path, even on Windows.
const LONGEST: usize = 100;

/// The folder of the files that are copied. Nobody keeps originals under this name, so none can be
/// taken for a stale copy and removed.
const COPIES: &str = "copies";

/// `ref-IDENT.html` for each ident.
pub(super) fn names<'a>(idents: impl Iterator<Item = &'a str>) -> FxHashMap<&'a str, String> {
    let mut idents: Vec<_> = idents.collect();
    idents.sort_unstable();

    let mut unique = UniqueNames::default();
    let mut names = FxHashMap::default();
    for ident in idents {
        names.insert(ident, format!("ref-{}.html", unique.file_stem(ident)));
    }
    names
}

/// Gives names that differ by more than case. A later one gets a number.
#[derive(Default)]
pub(super) struct UniqueNames {
    /// How often each name was asked for, in lower case.
    counts: FxHashMap<String, usize>,
}

impl UniqueNames {
    /// No name that is asked for has `~~`, so those with a number are free.
    pub(super) fn claim(&mut self, name: &str) -> String {
        let count = self.counts.entry(name.to_ascii_lowercase()).or_default();
        *count += 1;

        match *count {
            1 => name.to_owned(),
            count => format!("{name}~~{count}"),
        }
    }

    pub(super) fn file_stem(&mut self, name: &str) -> String {
        self.claim(&stem(name))
    }

    /// An ID for HTML, which needs no escaping.
    pub(super) fn anchor(&mut self, name: &str) -> String {
        if !name.is_empty() && name.chars().all(is_ncname_char) {
            self.claim(name)
        } else {
            self.claim(&stem(&format!("_{name}")))
        }
    }
}

/// Where the site has its copies of the user's files.
#[derive(Default)]
pub(super) struct Copies {
    pub(super) style_sheets: Vec<String>,
    /// By the location that a `graphic` names.
    pub(super) images: FxHashMap<String, String>,
}

impl Copies {
    /// Puts `assets` into `folder`.
    pub(super) fn make(assets: Assets, folder: &mut Folder) -> Self {
        let mut unique = UniqueNames::default();
        let mut copy = |location: &str, extension: Option<&str>, content| {
            let name = location.rsplit(['/', '\\']).next().unwrap_or(location);
            let (name, own_extension) = name.rsplit_once('.').unwrap_or((name, ""));
            let name = unique.file_stem(name.trim_start_matches('.'));

            let path = format!("{COPIES}/{name}.{}", extension.unwrap_or(own_extension));
            folder.insert_copy(path.clone(), content);
            path
        };

        let mut copies = Self::default();
        for (location, content) in assets.style_sheets {
            let path = copy(&location, Some("css"), content);
            copies.style_sheets.push(path);
        }

        let mut paths = FxHashMap::default();
        for (location, content) in assets.images {
            let path = copy(&location, None, content);
            paths.insert(location, path);
        }
        for (named, location) in assets.found {
            copies.images.insert(named, paths[&location].clone());
        }
        copies
    }
}

/// The words of a title in lower case, with hyphens between them.
pub(super) fn slug(title: &str) -> String {
    let words = title.split(|c: char| !c.is_alphanumeric());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    words.join("-").to_lowercase()
}

/// Other characters than ASCII's letters, digits, `.`, `-` and `_` become `~` and their code.
fn stem(ident: &str) -> String {
    let mut stem = String::new();
    for c in ident.chars() {
        if c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '_') {
            stem.push(c);
        } else {
            stem += &format!("~{:x}", u32::from(c));
        }
    }
    stem.truncate(LONGEST);
    stem
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_stay_in_the_folder_and_apart() {
        let names = super::names(["tei", "TEI", "../x", "é:a"].into_iter());
        let found = ["TEI", "tei", "../x", "é:a"].map(|ident| &*names[ident]);
        assert_eq!(
            found,
            [
                "ref-TEI.html",
                "ref-tei~~2.html",
                "ref-..~2fx.html",
                "ref-~e9~3aa.html"
            ]
        );
    }
}
