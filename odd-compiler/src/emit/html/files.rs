//! File names that are safe in any file system and in a link.

use rustc_hash::{FxHashMap, FxHashSet};

/// Leaves room for the rest of a path, even on Windows.
const LONGEST: usize = 100;

/// `ref-IDENT.html` for each ident. Other characters than ASCII's letters, digits, `.`, `-` and `_` are
/// written as `~` and their code, and names that would differ only in case get a number.
pub(super) fn names<'a>(idents: impl Iterator<Item = &'a str>) -> FxHashMap<&'a str, String> {
    let mut idents: Vec<_> = idents.collect();
    idents.sort_unstable();
    let mut taken = FxHashSet::default();
    let mut name = |ident: &str| {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '_');
        let mut stem: String = ident
            .chars()
            .map(|c| {
                if is_plain(c) {
                    c.into()
                } else {
                    format!("~{:x}", c as u32)
                }
            })
            .collect();
        stem.truncate(LONGEST);
        let numbered = (2..).map(|number| format!("{stem}~~{number}"));
        let free = std::iter::once(stem.clone())
            .chain(numbered)
            .find(|it| taken.insert(it.to_ascii_lowercase()));
        format!("ref-{}.html", free.unwrap_or_default())
    };
    idents
        .into_iter()
        .map(|ident| (ident, name(ident)))
        .collect()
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
