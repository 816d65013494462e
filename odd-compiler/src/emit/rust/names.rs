//! Turns names from a schema into Rust identifiers.
//!
//! An identifier depends only on the name that it comes from, unless another name asks for the
//! same one. Then the plainer name keeps it, and the other gets a longer one.

use heck::{ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span};
use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";

/// What a glob import of a generated type must not hide: Rust's prelude, and the crate's own names.
pub(super) const TYPES: &str = "Self AsMut AsRef AsyncFn AsyncFnMut AsyncFnOnce Box Clone Copy \
    Debug Default DoubleEndedIterator Drop Eq Err ExactSizeIterator Extend Fn FnMut FnOnce From \
    FromIterator Future Hash Into IntoFuture IntoIterator Iterator None Ok Option Ord PartialEq \
    PartialOrd Result Send Sized Some String Sync ToOwned ToString TryFrom TryInto Unpin Vec \
    AnyElement Builder Document Error Flow Id Input LanguageTag Typed Visitor";

/// The methods that every element has, and those that would make its setters clash with them.
pub(super) const METHODS: &str = "as_mut as_ref attribute attributes borrow borrow_mut builder \
    children children_mut clone clone_from clone_into content_value declare_namespace deref \
    deref_mut descendants drop elements eq find fmt for_each_mut from_str insert into \
    into_element line_and_column ne nodes nodes_mut normalized_text parse push push_text \
    remove_attribute retain_children serialize tag_name take_children text text_content to_owned \
    to_pretty_xml to_xml try_into type_id validate walk write_pretty_to write_to";

/// Whether `word` is one of `words`, which are separated by spaces.
pub(super) fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|listed| listed == word)
}

pub(super) fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// Keeps what an identifier can hold, and puts `lead` before what cannot start one.
fn legal(text: &str, lead: &str) -> String {
    let text: String = text
        .nfc()
        .filter(|&c| unicode_ident::is_xid_continue(c))
        .nfc()
        .collect();
    if text.starts_with(unicode_ident::is_xid_start) {
        text
    } else {
        format!("{lead}{text}")
    }
}

/// `entryFree` gives `EntryFree`.
pub(super) fn camel(name: &str) -> String {
    legal(&name.to_upper_camel_case(), "N")
}

/// `entryFree` gives `entry_free`. It may be a keyword.
pub(super) fn snake(name: &str) -> String {
    let words = legal(&name.to_snake_case(), "n");
    words
        .split('_')
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

/// `type` gives `type_`.
pub(super) fn unreserved(word: &str) -> String {
    if is_among(KEYWORDS, word) {
        format!("{word}_")
    } else {
        word.to_owned()
    }
}

/// The English plural, by the regular rules alone.
pub(super) fn plural(word: &str) -> String {
    if let Some(stem) = word.strip_suffix('y')
        && stem.len() > 1
        && !stem.ends_with(['a', 'e', 'o', 'u'])
    {
        return format!("{stem}ies");
    }

    let sibilants = ["s", "x", "z", "ch", "sh"];
    if sibilants.iter().any(|end| word.ends_with(end)) {
        format!("{word}es")
    } else {
        unreserved(&format!("{word}s"))
    }
}

/// What serves as the plural of a word for which [`plural`] gives no English.
pub(super) fn irregular_plural(stem: &str) -> Option<String> {
    const REGULAR_IN_S: &str = "alias atlas bias canvas gas iris lens";
    const WITHOUT_PLURAL: &str = "criteria data media metadata children people";

    let word = stem.rsplit('_').next().unwrap_or(stem);
    let is_regular = word.ends_with("ss") || word.ends_with("us") || is_among(REGULAR_IN_S, word);

    if word.ends_with("sis") || word == "axis" {
        Some(format!("{}es", stem.trim_end_matches("is")))
    } else if is_among("epoch tech", word) {
        Some(format!("{stem}s"))
    } else if word == "child" && word != stem {
        Some(format!("{stem}ren"))
    } else if (word.ends_with('s') && !is_regular) || is_among(WITHOUT_PLURAL, word) {
        // It is a plural already, or an abbreviation.
        Some(format!("{stem}_elements"))
    } else {
        None
    }
}

/// The variant for a value. Signs are spelled out, and numbers stay apart: `-1.5` gives `Minus1_5`.
pub(super) fn variant(value: &str) -> String {
    if value.is_empty() {
        return "Empty".into();
    }

    let has_words = value.contains(char::is_alphanumeric);
    let mut name = String::new();

    // Each piece is a word, and then one sign unless the value ends.
    for piece in value.split_inclusive(|c: char| !c.is_alphanumeric()) {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
        if name.ends_with(char::is_numeric) && word.starts_with(char::is_numeric) {
            name.push('_');
        }
        name += &word.to_upper_camel_case();
        name += match &piece[word.len()..] {
            "+" => "Plus",
            "#" => "Hash",
            "*" => "Star",
            "%" => "Percent",
            "<" => "Less",
            ">" => "Greater",
            "=" => "Equals",
            "?" => "Question",
            "!" => "Bang",
            "-" if name.is_empty() => "Minus",
            "." if !has_words => "Dot",
            "," if !has_words => "Comma",
            "/" if !has_words => "Slash",
            "|" if !has_words => "Bar",
            _ => "",
        };
    }

    legal(&name, "V")
}

/// A word for a namespace: `svg` for `http://www.w3.org/2000/svg`.
pub(super) fn namespace_word(namespace: &str) -> &str {
    let says_little = |word: &&str| {
        word.len() < 2 || is_among("ns namespace www org com net http https urn", word)
    };
    namespace
        .rsplit(|c: char| !c.is_ascii_alphabetic())
        .find(|word| !says_little(word))
        .unwrap_or("plain")
}

/// A request for an identifier.
pub(super) struct Request {
    /// Names from other namespaces than the schema's own choose last.
    pub(super) is_foreign: bool,
    /// The name in the schema. The plainer it is, the sooner it chooses.
    source: String,
    /// Best first. The last resort is the first with a number that is made from `source`.
    choices: Vec<String>,
}

impl Request {
    pub(super) fn new(source: &str, first_choice: String) -> Self {
        Self {
            is_foreign: false,
            source: source.to_owned(),
            choices: vec![first_choice],
        }
    }

    /// Adds a choice for when all the earlier ones are taken.
    pub(super) fn or(mut self, choice: String) -> Self {
        self.choices.push(choice);
        self
    }

    /// Requests choose in ascending order of this.
    fn turn(&self) -> impl Ord + '_ {
        let punctuation = self.source.matches(|c: char| !c.is_alphanumeric()).count();
        let capitals = self.source.matches(char::is_uppercase).count();
        (self.is_foreign, punctuation, capitals, &self.source)
    }

    fn choice(&self, round: usize) -> String {
        if let Some(choice) = self.choices.get(round) {
            return choice.clone();
        }

        let four_digits = fnv1a(&self.source) as usize % 9000 + 1000;
        let retries = round - self.choices.len();
        format!("{}{}", self.choices[0], four_digits + retries)
    }
}

/// The hash FNV-1a. Unlike the standard library's it will never change, and so nor will the names.
fn fnv1a(text: &str) -> u32 {
    const OFFSET_BASIS: u32 = 0x811c_9dc5;
    const PRIME: u32 = 0x0100_0193;

    text.bytes().fold(OFFSET_BASIS, |hash, byte| {
        (hash ^ u32::from(byte)).wrapping_mul(PRIME)
    })
}

/// A different identifier for each request, and none of the words in `reserved`.
pub(super) fn assign(requests: impl IntoIterator<Item = Request>, reserved: &str) -> Vec<String> {
    let requests: Vec<_> = requests.into_iter().collect();
    let mut taken: FxHashSet<String> = reserved.split(' ').map(str::to_owned).collect();
    let mut waiting: Vec<usize> = (0..requests.len()).collect();
    waiting.sort_by_cached_key(|&at| requests[at].turn());

    // In each round, every request that is still waiting tries its next choice.
    let mut names = vec![String::new(); requests.len()];
    let mut round = 0;
    while !waiting.is_empty() {
        waiting.retain(|&at| {
            names[at] = requests[at].choice(round);
            !taken.insert(names[at].clone())
        });
        round += 1;
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_gives_an_identifier() {
        let names = [
            "entryFree",
            "TEI",
            "att.global",
            "_",
            "3d",
            "größe",
            "詞條",
            "a²",
        ];
        assert_eq!(
            names.map(camel),
            [
                "EntryFree",
                "Tei",
                "AttGlobal",
                "N",
                "N3d",
                "Größe",
                "詞條",
                "A"
            ]
        );
        assert_eq!(
            names.map(snake),
            [
                "entry_free",
                "tei",
                "att_global",
                "n",
                "n3d",
                "größe",
                "詞條",
                "a"
            ]
        );
        assert_eq!(
            ["sense", "entry", "key", "gloss", "a"].map(plural),
            ["senses", "entries", "keys", "glosses", "as_"]
        );
    }

    #[test]
    fn a_plural_gets_no_second_ending() {
        let mended = |stem| irregular_plural(stem).unwrap_or_else(|| plural(stem));
        assert_eq!(
            [
                "keywords",
                "pos",
                "cite_data",
                "ellipsis",
                "status",
                "gloss",
                "alias"
            ]
            .map(mended),
            [
                "keywords_elements",
                "pos_elements",
                "cite_data_elements",
                "ellipses",
                "statuses",
                "glosses",
                "aliases"
            ]
        );
    }

    #[test]
    fn values_keep_their_signs() {
        let values = ["mainEntry", "", "-1.5", "15", "C#", "en-GB", ".", "→"];
        assert_eq!(
            values.map(variant),
            [
                "MainEntry",
                "Empty",
                "Minus1_5",
                "V15",
                "CHash",
                "EnGb",
                "Dot",
                "V"
            ]
        );
    }

    #[test]
    fn the_plainest_name_wins_in_any_order() {
        let request = |name: &&str| Request::new(name, camel(name));
        let forward = assign(["aB", "a-b"].iter().map(request), "");
        let backward = assign(["a-b", "c", "aB"].iter().map(request), "");

        assert_eq!(forward[0], "AB");
        assert_eq!([&forward[0], &forward[1]], [&backward[2], &backward[0]]);
    }
}
