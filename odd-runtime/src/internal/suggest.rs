//! The nearest names to a wrong one.

/// The candidates, nearest to `wrong` first; ties go alphabetically.
pub fn by_nearness<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    ranked(wrong, candidates)
        .into_iter()
        .map(|(_, name)| name)
        .collect()
}

/// The candidate that `wrong` is probably a slip for, if there is one.
pub fn nearest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // A dotted family name such as `model.` or `att.global.` is no evidence of nearness.
    let own = wrong.rsplit('.').next().unwrap_or(wrong).chars().count();
    let tolerance = if own < 3 { 0 } else { (own / 3).clamp(1, 3) };
    ranked(wrong, candidates.into_iter().filter(|&name| name != wrong))
        .first()
        .filter(|(distance, _)| *distance <= tolerance)
        .map(|&(_, name)| name)
}

/// "did you mean `x`?", if a candidate is near enough.
pub fn did_you_mean<'a>(
    wrong: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    nearest(wrong, candidates).map(|name| {
        if name.to_lowercase() == wrong.to_lowercase() {
            format!("did you mean `{name}`? Only the letter case differs")
        } else {
            format!("did you mean `{name}`?")
        }
    })
}

fn ranked<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Vec<(usize, &'a str)> {
    // Distance is quadratic, and nothing this long is a slip for a name.
    let fold = |text: &str| {
        text.chars()
            .take(80)
            .flat_map(char::to_lowercase)
            .collect::<String>()
    };
    let wrong = fold(wrong);
    let mut ranked: Vec<_> = candidates
        .into_iter()
        .map(|name| (strsim::osa_distance(&wrong, &fold(name)), name))
        .collect();
    ranked.sort_unstable();
    ranked.dedup();
    ranked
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
