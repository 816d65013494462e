//! Tests of whole datatypes: what each allows, and what its messages say.

use super::*;

/// Binds the prefixes `a` and `b` to one namespace, and declares the entity `photo`.
struct Scope;

impl Context for Scope {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        matches!(prefix, "a" | "b").then_some("urn:x")
    }

    fn is_unparsed_entity(&self, name: &str) -> bool {
        name == "photo"
    }
}

/// Makes a type from its name and `parameter=value` pairs, separated by spaces.
fn make(declaration: &str) -> Result<Datatype, DatatypeError> {
    let mut words = declaration.split(' ');
    let name = words.next().unwrap();
    let parameters: Vec<_> = words.map(|word| word.split_once('=').unwrap()).collect();
    Datatype::new(XSD, name, &parameters, &Limits::DEFAULT)
}

/// Checks that the type which [`make`] gives allows all of `valid` and none of `invalid`.
#[track_caller]
fn check(declaration: &str, valid: &[&str], invalid: &[&str]) {
    let datatype = make(declaration).unwrap();

    for text in valid {
        assert!(
            datatype.allows(text, &Scope),
            "{declaration} refuses {text:?}"
        );
        assert_eq!(datatype.explain(text, &Scope), None);
    }

    for text in invalid {
        assert!(
            !datatype.allows(text, &Scope),
            "{declaration} allows {text:?}"
        );
    }
}

#[test]
fn names() {
    check("ID", &[" é.1 ", "_"], &["", "1a", "a:b", "a b", "a🦀"]);
    check("NMTOKENS maxLength=2", &["1\n a:b"], &["", "a b c", "a,b"]);
    check(
        "QName",
        &["a:x", "x", "xml:lang"],
        &["c:x", ":x", "a:", "a:x:y"],
    );
    check("ENTITIES", &["photo photo"], &["photo map"]);
    check(
        "language",
        &["de-CH-1996", "x"],
        &["", "de-", "d3", "en_GB", "abcdefghi"],
    );
}

#[test]
fn uris() {
    check(
        "anyURI",
        &[
            "",
            "#a",
            "a b",
            "é/ü?x[1]",
            "urn:a:b",
            "file:///a",
            "//#a",
            "http://[::1]:80/",
            "./a:b",
            "%4A",
        ],
        &[
            "##",
            "a:",
            ":a",
            "1a:b",
            "é:a",
            "50%",
            "a[1]",
            "//",
            "http://",
            "http://[x]/",
            "http://[::1]x",
        ],
    );
}

#[test]
fn numbers() {
    check(
        "decimal",
        &["-.5", "+5.", "007"],
        &["", ".", "1e1", "1,5", "٣"],
    );
    check(
        "unsignedByte",
        &["-0", "+255"],
        &["256", "-1", "1.0", &"9".repeat(50)],
    );
    check(
        "double",
        &["1.e3", "-INF", "NaN", "1e999"],
        &["+INF", "inf", "Infinity", "1e", "0x1", "1f"],
    );
    check(
        "decimal totalDigits=3 fractionDigits=2",
        &["12.30", "0.01", "100"],
        &["1000", "1.234", "0.001"],
    );
    check(
        "decimal minExclusive=-1.5 maxInclusive=10",
        &["-1.49", "10.00"],
        &["-1.50", "10.01", "100"],
    );
    check(
        "float minInclusive=0 maxInclusive=1",
        &["-0", "1.00000001"],
        &["NaN", "1.000001"],
    );
}

#[test]
fn dates_and_durations() {
    check(
        "date",
        &["2000-02-29", "-0001-02-29", "12345-01-01-14:00"],
        &[
            "1900-02-29",
            "0000-01-01",
            "02000-01-01",
            "2000-1-01",
            "2000-01-01+14:01",
            "2000-01-01é",
        ],
    );
    check(
        "time",
        &["23:59:60", "00:00:00.123456789012Z"],
        &["24:00:00", "12:60:00", "12:00"],
    );
    check(
        "gYear",
        &["0800", "1999-05:00"],
        &["800", "999999999", &"9".repeat(30)],
    );
    check("gMonthDay", &["--02-29"], &["--04-31", "--13-01"]);
    check(
        "date minInclusive=2000-01-01",
        &["2000-01-01", "2000-01-02Z"],
        &["2000-01-01Z", "1999-12-31"],
    );
    check(
        "duration",
        &["-P1Y2M3DT4H5M6.7S", "PT.5S"],
        &["P", "PT", "P1DT", "P1M1Y", "P1.5D", "PT.S", "PY"],
    );
    check(
        "duration maxInclusive=P1M",
        &["P27D", "P0Y1M"],
        &["P28D", "P99999999999999999999999Y"],
    );
}

#[test]
fn binary_data() {
    check("hexBinary length=2", &["0aFF"], &["0a", "0aF", "0a FF"]);
    check(
        "base64Binary minLength=2",
        &["T 2 s=", "T2Rk"],
        &["Tw==", "T2t=", "T2s", "T2s=T2Rk"],
    );
}

#[test]
fn white_space_is_handled_before_facets() {
    check(r"string pattern=a\tb", &["a\tb"], &["a b", " a\tb"]);
    check("normalizedString length=4", &["a\t\nb"], &["a b"]);
    check("token length=3", &[" é\t\nb\r", "a b"], &["ab "]);
    check("token pattern=a.* pattern=.*z", &["a z"], &["a", "z"]);
}

#[test]
fn values_are_compared_not_spellings() {
    for (name, value, same, other) in [
        ("token", "a  b", " a\nb", "ab"),
        ("string", "a", "a", "a "),
        ("decimal", "1.50", "+01.5", "15"),
        ("double", "NaN", " NaN", "INF"),
        ("boolean", "1", "true", "0"),
        (
            "dateTime",
            "2000-01-01T00:30:00+01:00",
            "1999-12-31T23:30:00Z",
            "1999-12-31T23:30:00",
        ),
        ("hexBinary", "0a", "0A", "a0"),
        ("QName", "a:x", "b:x", "x"),
        ("ENTITY", "photo", " photo", "map"),
    ] {
        let datatype = make(name).unwrap();
        let stored = datatype.stored_value(value, &Scope).unwrap();
        assert!(datatype.equals(&stored, same, &Scope), "{name}");
        assert!(!datatype.equals(&stored, other, &Scope), "{name}");
    }
    assert_eq!(make("integer").unwrap().stored_value("x", &Scope), None);
}

#[test]
fn descriptions_and_explanations_are_plain() {
    for (declaration, text, expected) in [
        (
            "positiveInteger",
            "1,000",
            "an integer of at least 1: numbers have no commas, and the decimal mark is `.`",
        ),
        (
            "byte minInclusive=1",
            " ",
            "an integer from 1 to 127: it is empty",
        ),
        (
            "date",
            "1999-02-29",
            "a date such as `1998-03-25`: the day must be from 01 to 28",
        ),
        (
            "gYearMonth",
            "1999-13",
            "a year and month such as `1998-03`: there is no month 13",
        ),
        (
            "gYear maxExclusive=1900",
            "1850–60",
            "a year before 1900: it contains `–` (U+2013)",
        ),
        (
            "ID",
            "1a",
            "an ID (an XML name without a colon): a name cannot start with `1`",
        ),
        (
            "QName",
            "c:x",
            "an XML name with an optional prefix: the prefix `c` is not declared",
        ),
        (
            "language",
            "en_GB",
            "a language tag such as `en-GB`: its parts must be joined with `-`",
        ),
        (
            r"token pattern=[^\p{C}\p{Z}]+",
            "a\u{200B}",
            "one word, without spaces: it contains the character U+200B",
        ),
        (
            r"anyURI pattern=\S+",
            "a b",
            "a URI without spaces: it contains a space",
        ),
        (
            r"token pattern=\d+px",
            "12pt",
            r"text matching `\d+px`: `t` does not fit at character 4",
        ),
        (
            "string maxLength=1",
            "ab",
            "text of at most 1 character: it has 2 characters",
        ),
    ] {
        let datatype = make(declaration).unwrap();
        let description = datatype.describe();
        let explanation = datatype.explain(text, &Scope).unwrap();
        assert_eq!(format!("{description}: {explanation}"), expected);
    }
}

#[test]
fn mistakes_name_the_parameter_and_the_cause() {
    for (declaration, parameter, message) in [
        (
            "datetime",
            None,
            "XML Schema has no datatype `datetime`; did you mean `dateTime`? \
             Only the letter case differs",
        ),
        (
            "token maxLenght=1",
            Some(0),
            "`maxLenght` is not a parameter in RELAX NG; did you mean `maxLength`?",
        ),
        (
            "token length=-1",
            Some(0),
            "`length` must be an integer of at least 0, not `-1`",
        ),
        (
            "token minInclusive=a",
            Some(0),
            "`minInclusive` applies only to numbers, dates, times and durations",
        ),
        (
            "integer minInclusive=5 maxInclusive=1",
            Some(1),
            "`maxInclusive` must be an integer of at least 5, not `1`",
        ),
        (
            "token pattern=[a",
            Some(0),
            "invalid regular expression: `[` is not closed, at character 2",
        ),
    ] {
        let error = make(declaration).unwrap_err();
        assert_eq!(error.message, message);
        assert_eq!(error.parameter, parameter, "{declaration}");
        assert!(!error.is_limit, "{declaration}");
    }

    assert!(make("token pattern=a{99999999}").unwrap_err().is_limit);
}

#[test]
fn the_small_libraries_have_few_types_and_no_parameters() {
    let new =
        |library, name, parameters| Datatype::new(library, name, parameters, &Limits::DEFAULT);
    let compatibility = "http://relaxng.org/ns/compatibility/datatypes/1.0";

    assert!(new("", "token", &[]).unwrap().allows_everything());
    assert_eq!(
        new(compatibility, "IDREFS", &[]).unwrap().id_type(),
        Some(IdType::IdRefs)
    );

    let error = new("", "integer", &[]).unwrap_err();
    assert!(error.message.contains("write `xsd:integer`"));
    assert!(new("", "string", &[("length", "1")]).is_err());
    assert!(new(compatibility, "token", &[]).is_err());
    assert!(new("urn:other", "token", &[]).is_err());
}
