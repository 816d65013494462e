//! File names that are safe in any file system and in a link.

use rustc_hash::{FxHashMap, FxHashSet};

/// Leaves room for the rest of a path, even on Windows.
const LONGEST: usize = 100;

/// `ref-IDENT.html` for each ident. Names that would differ only in case get a number.
pub(super) fn names<'a>(idents: impl Iterator<Item = &'a str>) -> FxHashMap<&'a str, String> {
    let mut idents: Vec<_> = idents.collect();
    idents.sort_unstable();

    let mut taken = FxHashSet::default();
    let mut names = FxHashMap::default();
    for ident in idents {
        let stem = stem(ident);
        let mut name = stem.clone();
        let mut number = 1;
        while !taken.insert(name.to_ascii_lowercase()) {
            number += 1;
            name = format!("{stem}~~{number}");
        }
        names.insert(ident, format!("ref-{name}.html"));
    }
    names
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
