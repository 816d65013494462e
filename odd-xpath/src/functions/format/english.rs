//! English words for numbers, months and days.

pub(crate) const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// Each with its usual short form.
pub(crate) const WEEKDAYS: [[&str; 2]; 7] = [
    ["Monday", "Mon"],
    ["Tuesday", "Tues"],
    ["Wednesday", "Weds"],
    ["Thursday", "Thurs"],
    ["Friday", "Fri"],
    ["Saturday", "Sat"],
    ["Sunday", "Sun"],
];

#[rustfmt::skip]
const BELOW_TWENTY: [&str; 20] = [
    "Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine", "Ten", "Eleven",
    "Twelve", "Thirteen", "Fourteen", "Fifteen", "Sixteen", "Seventeen", "Eighteen", "Nineteen",
];

const TENS_FROM_TWENTY: [&str; 8] = [
    "Twenty", "Thirty", "Forty", "Fifty", "Sixty", "Seventy", "Eighty", "Ninety",
];

const POWERS: [(u128, &str); 4] = [
    (1_000_000_000, "Billion"),
    (1_000_000, "Million"),
    (1_000, "Thousand"),
    (100, "Hundred"),
];

/// The endings of cardinals that do not simply take `th`, with those of their ordinals.
const IRREGULAR_ENDINGS: [(&str, &str); 8] = [
    ("One", "First"),
    ("Two", "Second"),
    ("Three", "Third"),
    ("Five", "Fifth"),
    ("Eight", "Eighth"),
    ("Nine", "Ninth"),
    ("Twelve", "Twelfth"),
    ("y", "ieth"),
];

/// The letter case of words.
#[derive(Clone, Copy)]
pub(super) enum Case {
    Lower,
    Upper,
    Title,
}

impl Case {
    /// `words` must be in title case.
    pub(super) fn apply(self, words: &str) -> String {
        match self {
            Self::Lower => words.to_lowercase(),
            Self::Upper => words.to_uppercase(),
            Self::Title => words.to_owned(),
        }
    }
}

/// A number in words, such as `One Hundred and Twenty One`.
pub(super) fn cardinal(number: u128) -> String {
    if let Some((power, name)) = POWERS.into_iter().find(|&(power, _)| number >= power) {
        let count = cardinal(number / power);
        return match number % power {
            0 => format!("{count} {name}"),
            rest @ ..100 => format!("{count} {name} and {}", cardinal(rest)),
            rest => format!("{count} {name} {}", cardinal(rest)),
        };
    }

    let number = number as usize;
    if number < 20 {
        return BELOW_TWENTY[number].to_owned();
    }

    let tens = TENS_FROM_TWENTY[number / 10 - 2];
    match number % 10 {
        0 => tens.to_owned(),
        units => format!("{tens} {}", BELOW_TWENTY[units]),
    }
}

/// An ordinal in words, such as `One Hundred and Twenty-First`.
pub(super) fn ordinal(number: u128) -> String {
    let mut words = cardinal(number);

    let has_tens_and_units = number % 100 > 20 && !number.is_multiple_of(10);
    if has_tens_and_units && let Some(space) = words.rfind(' ') {
        words.replace_range(space..=space, "-");
    }

    for (ending, replacement) in IRREGULAR_ENDINGS {
        if let Some(stem) = words.strip_suffix(ending) {
            return format!("{stem}{replacement}");
        }
    }
    words + "th"
}

/// What follows the digits of an ordinal.
pub(super) fn ordinal_suffix(number: u128) -> &'static str {
    if (11..=13).contains(&(number % 100)) {
        return "th";
    }

    match number % 10 {
        1 => "st",
        2 => "nd",
        3 => "rd",
        _ => "th",
    }
}
