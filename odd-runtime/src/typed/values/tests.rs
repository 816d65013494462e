//! Order, equality and conversions of values, most of them against the validator's own comparison.

use std::cmp::Ordering;
use std::fmt::Debug;
use std::hash::{BuildHasher, Hash};
use std::str::FromStr;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rustc_hash::FxBuildHasher;

use super::*;
use crate::Limits;
use crate::datatype::{Datatype, XSD};

#[track_caller]
fn value<T: FromStr<Err: Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

fn datatype(name: &str) -> Datatype {
    Datatype::new(XSD, name, &[], &Limits::default()).unwrap()
}

/// How two values order, after checking that `==`, `Hash` and the reverse order agree.
#[track_caller]
fn order<T: FromStr<Err: Debug> + Ord + Hash>(left: &str, right: &str) -> Ordering {
    let texts = [left, right];
    let [left, right] = texts.map(value::<T>);
    let order = left.cmp(&right);

    assert_eq!(right.cmp(&left), order.reverse(), "{texts:?}");
    assert_eq!(left == right, order.is_eq(), "{texts:?}");
    if order.is_eq() {
        let [left, right] = [left, right].map(|value| FxBuildHasher.hash_one(value));
        assert_eq!(left, right, "{texts:?}");
    }
    order
}

/// Checks every pair of values. Those in one entry, between spaces, are equal.
#[track_caller]
fn check_ascending<T: FromStr<Err: Debug> + Ord + Hash>(entries: &[&str]) {
    let mut ranked = Vec::new();
    for (rank, entry) in entries.iter().enumerate() {
        ranked.extend(entry.split(' ').map(|text| (rank, text)));
    }

    for (left_rank, left) in &ranked {
        for (right_rank, right) in &ranked {
            let expected = left_rank.cmp(right_rank);
            assert_eq!(order::<T>(left, right), expected, "{left} and {right}");
        }
    }
}

/// Each type of date and time with a pattern for its fields. They have few values, so that equal
/// and close ones are common, and some values that are out of range.
const FORMS: [(&str, &str); 8] = [
    ("gYear", "Y"),
    ("gYearMonth", "Y-M"),
    ("date", "Y-M-D"),
    ("dateTime", "Y-M-DTC"),
    ("gMonth", "--M"),
    ("gMonthDay", "--M-D"),
    ("gDay", "---D"),
    ("time", "C"),
];

/// Text that has the form at this index of [`FORMS`].
fn temporal_text(form: usize) -> impl Strategy<Value = String> {
    let (_, fields) = FORMS[form];
    let pattern = fields
        .replace('Y', "(-0001|0001|2000|2000|2000|12000)")
        .replace('M', "(01|02|12)")
        .replace('D', "(01|02|31)")
        .replace('C', r"(00|10|14|23):00:(00|00\.0|00\.5|60)");
    let pattern = format!(r"{pattern}(Z|\+00:00|\+14:00|-10:00)?");
    proptest::string::string_regex(&pattern).unwrap()
}

fn temporal_texts(forms: impl Strategy<Value = usize>) -> impl Strategy<Value = Vec<String>> {
    proptest::collection::vec(forms.prop_flat_map(temporal_text), 12)
}

fn valid(texts: &[String]) -> Vec<Temporal> {
    texts.iter().filter_map(|text| text.parse().ok()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn dates_of_one_form_compare_as_the_validator_does(
        (form, texts) in (0..FORMS.len())
            .prop_flat_map(|form| (Just(form), temporal_texts(Just(form))))
    ) {
        let (name, fields) = FORMS[form];
        let datatype = datatype(name);
        for text in &texts {
            assert_eq!(text.parse::<Temporal>().is_ok(), datatype.allows(text, &()), "{text}");
        }

        let values = valid(&texts);
        for left in &values {
            for right in &values {
                let expected = datatype.order(left.as_str(), right.as_str(), &());
                let found = order::<Temporal>(left.as_str(), right.as_str());
                assert!(expected.map_or(found.is_ne(), |expected| expected == found));

                // A moment has no length, so it is over as soon as it has started.
                let starts_before = expected == Some(Ordering::Less);
                if fields.contains('C') || left.is_before(right) {
                    assert_eq!(left.is_before(right), starts_before, "{left} and {right}");
                }
            }
        }
    }

    #[test]
    fn what_is_certain_of_any_dates_agrees_with_their_order(
        texts in temporal_texts(0..FORMS.len())
    ) {
        let mut values = valid(&texts);
        values.sort();

        for (at, first) in values.iter().enumerate() {
            for second in &values[at..] {
                assert!(order::<Temporal>(first.as_str(), second.as_str()).is_le());
                assert!(!first.is_after(second), "{first} and {second}");
                assert_eq!(first.is_within(second), first == second, "{first} and {second}");
                assert!(!(first.is_before(second) && second.is_within(first)));
            }
        }
    }

    #[test]
    fn integers_compare_as_the_validator_does(
        start in "[01]{0,50}",
        signs in ["[-+]?0?", "[-+]?0?"],
        ends in ["[01]", "[01]{1,2}"],
    ) {
        let [left, right] = [0, 1].map(|at| format!("{}{start}{}", signs[at], ends[at]));
        let expected = datatype("integer").order(&left, &right, &());
        assert_eq!(Some(order::<Integer>(&left, &right)), expected);
    }

    #[test]
    fn decimals_compare_as_the_validator_does_in_any_notation(
        start in r"-?[0-9]{0,25}\.[0-9]{0,70}",
        ends in ["[019]{1,2}", "[019]{1,2}"],
    ) {
        let [left, right] = ends.map(|end| format!("{start}{end}"));
        let expected = datatype("decimal").order(&left, &right, &());

        for right in [right.clone(), format!("{right}E0"), format!("{right}e2/100")] {
            assert_eq!(Some(order::<Number>(&left, &right)), expected);
        }
    }

    #[test]
    fn fractions_compare_and_convert_as_rusts_numbers_do(
        numerators in [-1_i128 << 50..1 << 50, -1_i128 << 50..1 << 50],
        denominators in [1_i128..1 << 50, 1_i128..1 << 50],
        factor in 1_i128..1 << 70,
    ) {
        let [a, c] = numerators;
        let [b, d] = denominators;
        let fraction = format!("{a}/{b}");
        assert_eq!(order::<Number>(&fraction, &format!("{c}/{d}")), (a * d).cmp(&(c * b)));

        let expanded = format!("{}/{}", a * factor, b * factor);
        assert!(order::<Number>(&fraction, &expanded).is_eq());
        assert!(order::<Number>(&fraction, &format!("{}/{}", a * factor + 1, b * factor)).is_lt());
        assert_eq!(value::<Number>(&expanded).to_f64(), a as f64 / b as f64);

        let whole = value::<Number>(&format!("{}/{factor}", a * factor));
        assert_eq!(i128::try_from(whole), Ok(a));
    }
}

#[test]
fn dates_order_by_their_start_and_then_by_their_length() {
    check_ascending::<Temporal>(&[
        "-10000",
        "-0044-03-15",
        "-0001-12-31",
        "0001",
        "1850",
        "1850Z 1850+00:00",
        "1850-01",
        "1850-01-01",
        "1850-01-01T00:00:00 1850-01-01T00:00:00.000",
        "1850-01-01T00:00:00Z 1849-12-31T19:00:00-05:00",
        "1850-02",
        "9999-12-31",
        "10000",
        "--02",
        "--02-01",
        "--02-29",
        "--03",
        "---01",
        "00:00:00",
    ]);
}

#[test]
fn a_date_is_before_or_within_another_only_if_that_is_certain() {
    let cases = [
        ("1850", "1851-01-01", "before"),
        ("1850", "1850-12", ""),
        ("1850-12", "1850", "within"),
        ("-0001-12-31", "0001", "before"),
        ("-0001-12-31", "-0001", "within"),
        ("2000-02-29T23:59:59.999", "2000-02", "within"),
        ("1850-12-31", "1851Z", ""),
        ("1850-12-30", "1851Z", "before"),
        ("1850-01-01T09:00:00Z", "1850", ""),
        ("1850-01-01T14:00:00Z", "1850", "within"),
        ("--02-29", "--02", "within"),
        ("--02-29", "--03", "before"),
        ("1850-03-04", "--03", ""),
        ("1972-03-04", "--03", ""),
        ("---01", "23:00:00", ""),
    ];

    for (left, right, relation) in cases {
        let [left, right] = [left, right].map(value::<Temporal>);
        let found = [left.is_before(&right), left.is_within(&right)];
        let expected = [relation == "before", relation == "within"];
        assert_eq!(found, expected, "{left} and {right}");
    }
}

#[test]
fn a_date_has_only_the_fields_that_it_spells() {
    let fields = |text| {
        let date: Temporal = value(text);
        (date.year(), date.month(), date.day(), date.hour())
    };
    assert_eq!(fields(" -0044-03 "), (Some(-44), Some(3), None, None));
    assert_eq!(fields("1850-03:00"), (Some(1850), None, None, None));
    assert_eq!(fields("---04"), (None, None, Some(4), None));

    let time: Temporal = value("09:30:05.25-01:30");
    assert_eq!((time.year(), time.hour()), (None, Some(9)));
    assert_eq!((time.minute(), time.second()), (Some(30), Some(5)));
    assert_eq!(time.nanosecond(), Some(250_000_000));
    assert_eq!(time.zone_minutes(), Some(-90));

    let ides = Temporal::from_date(-44, 3, 15).unwrap();
    assert_eq!(ides.as_str(), "-0044-03-15");
    assert!(Temporal::from_year(0).is_err());
    assert!(Temporal::from_year(i64::MIN).is_err());
    assert!(Temporal::from_year_month(1850, 13).is_err());
    assert_eq!(
        Temporal::from_date(1900, 2, 29).unwrap_err().to_string(),
        r#"error: "1900-02-29" is not a date or time: the day must be from 01 to 28"#
    );
}

#[test]
fn numbers_order_by_their_exact_values() {
    check_ascending::<Number>(&[
        "-INF -1/0 1/-0 INF/-1e999",
        "-1e99999999999999999999",
        "-1/3 1/-3",
        "-1/4 -2.5E-1 -.25",
        "0 -0 0e99 0/7 1/INF",
        "1e-400",
        "0.33333333333333333333333333333333333333333333333333333333333333333333",
        "1/3 ١/٣ 𝟸/𝟼 0.5/1.5",
        "1.00000000000000000001",
        "1.00000000000000000099",
        "10 1e400/1e399 +010.0",
        "1e400",
        "INF 1/0",
        "NaN 0/0 INF/INF",
    ]);
}

#[test]
fn a_conversion_that_would_lose_digits_fails() {
    let number = value::<Number>;
    assert_eq!(u8::try_from(number("2.50E2")), Ok(250));
    assert_eq!(i8::try_from(number("-12/4")), Ok(-3));
    assert_eq!(
        Integer::try_from(number("1e50")),
        Ok(value(&format!("1{:050}", 0)))
    );
    for text in ["1.5", "1/3", "1/2", "4/3", "1e-9", "INF", "1e999999999999"] {
        assert!(Integer::try_from(number(text)).is_err(), "{text}");
    }
    assert!(u8::try_from(number("256")).is_err());

    assert_eq!(f64::try_from(number("0.10")), Ok(0.1));
    assert_eq!(f32::try_from(number("1/10")), Ok(0.1));
    for text in ["1/3", "1.00000000000000000001", "1e400", "1e-400"] {
        assert!(f64::try_from(number(text)).is_err(), "{text}");
    }

    assert_eq!(number("1e400/4e399").to_f64(), 2.5);
    assert_eq!(
        number("-1e99999999999999999999/3").to_f64(),
        f64::NEG_INFINITY
    );
    assert_eq!(
        [f64::NEG_INFINITY, 1e3].map(|value| Number::from(value).to_string()),
        ["-INF", "1000"]
    );
}

#[test]
fn integers_keep_their_spelling_and_convert_where_they_fit() {
    let seven: Integer = value(" +007 ");
    assert_eq!(seven.as_str(), "+007");
    assert_eq!(seven.get::<u8>(), Some(7));
    assert_eq!(seven, 7.into());

    assert_eq!(u8::try_from(value::<Integer>("-0")), Ok(0));
    assert_eq!(u128::try_from(Integer::from(u128::MAX)), Ok(u128::MAX));
    assert_eq!(i128::try_from(Integer::from(i128::MIN)), Ok(i128::MIN));
    assert_eq!(value::<Integer>(&"9".repeat(50)).get::<i128>(), None);
    assert_eq!(
        u8::try_from(Integer::from(-1)).unwrap_err().to_string(),
        r#"error: "-1" is not an integer from 0 to 255"#
    );
}

#[test]
fn what_is_not_of_the_type_is_refused() {
    for text in ["1a", "a:b", ""] {
        assert!(Id::try_from(text).is_err());
    }
    assert!(LanguageTag::try_from("en_GB").is_err());
    assert!(Integer::try_from("1.0").is_err());
    for text in ["inf", "1/", "1/2/3", "1e", "٣", ""] {
        assert!(Number::try_from(text).is_err(), "{text}");
    }
    for text in ["850", "1850-3", "0000", "24:00:00", "1850/1860", ""] {
        assert!(Temporal::try_from(text).is_err(), "{text}");
    }
}

#[test]
fn lists_split_at_xml_white_space_only() {
    assert_eq!(
        List::<&str>::new(" a\t\nb\u{a0}c ").collect::<Vec<_>>(),
        ["a", "b\u{a0}c"]
    );
    assert_eq!(
        List::<bool>::new("1 false").collect::<Vec<_>>(),
        [true, false]
    );
    assert_eq!(List::<u8>::checked("1 256 3").unwrap_err(), "256");
}
