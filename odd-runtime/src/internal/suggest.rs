//! Finds the names that are nearest to a wrong one, for "did you mean" in messages.
//!
//! Nearness is the number of characters to add, drop, change or swap, whatever their case.

/// The most edits that a slip may have, and how many characters of the name allow one.
const MAX_EDITS: usize = 3;
const CHARACTERS_PER_EDIT: usize = 3;

/// How many characters are compared. The work is quadratic, and no longer text is a slip for a
/// name.
const MAX_COMPARED: usize = 80;

/// The candidates, nearest to `wrong` first; ties go alphabetically.
pub fn by_nearness<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let ranked = rank(wrong, candidates);
    ranked.into_iter().map(|candidate| candidate.name).collect()
}

/// The candidate that `wrong` is probably a slip for, if there is one.
pub fn nearest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // A dotted family name such as `model.` or `att.global.` is no evidence of nearness.
    let last_part = wrong.rsplit('.').next().unwrap_or(wrong);
    let tolerance = (last_part.chars().count() / CHARACTERS_PER_EDIT).min(MAX_EDITS);

    let others = candidates.into_iter().filter(|&name| name != wrong);
    let best = rank(wrong, others).into_iter().next()?;
    (best.distance <= tolerance).then_some(best.name)
}

/// "did you mean `x`?", if a candidate is near enough.
pub fn did_you_mean<'a>(
    wrong: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    let name = nearest(wrong, candidates)?;

    let mut question = format!("did you mean `{name}`?");
    if name.to_lowercase() == wrong.to_lowercase() {
        question.push_str(" Only the letter case differs");
    }
    Some(question)
}

/// Ordered by distance, then by name.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate<'a> {
    distance: usize,
    name: &'a str,
}

/// Each candidate once, the nearest first.
fn rank<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<Candidate<'a>> {
    let wrong = comparable(wrong);

    let mut ranked = Vec::new();
    for name in candidates {
        let distance = strsim::osa_distance(&wrong, &comparable(name));
        ranked.push(Candidate { distance, name });
    }

    ranked.sort_unstable();
    ranked.dedup();
    ranked
}

fn comparable(name: &str) -> String {
    name.chars()
        .take(MAX_COMPARED)
        .flat_map(char::to_lowercase)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_slips_and_nothing_else() {
        let names = ["sense", "form", "oRef", "model.pLike", "model.global"];
        assert_eq!(nearest("sesne", names), Some("sense"));
        assert_eq!(nearest("OREF", names), Some("oRef"));
        assert_eq!(nearest("model.glbal", names), Some("model.global"));
        assert_eq!(nearest("model.xyz", names), None);
        assert_eq!(nearest("paragraph", names), None);
    }
}
