//! Casts, operators and functions, each on a spread of values.
//!
//! The tables are lists in strings. Spaces separate names, `;` expressions, and `|` the strings
//! that are cast.

use fastrand::Rng;

const TYPES: &str = "string untypedAtomic anyURI boolean integer decimal double float date time \
    dateTime gYear gYearMonth gMonth gMonthDay gDay duration yearMonthDuration dayTimeDuration \
    hexBinary base64Binary token normalizedString language NCName Name NMTOKEN ID long int short \
    byte positiveInteger nonNegativeInteger negativeInteger unsignedByte";

const LEXICAL: &str = "| |0|1|-1| 12 |+7|300|1.50|.5|1.|1e3|-0|INF|-INF|NaN|true|TRUE|a b|a:b|\
    en-GB|0aFF|QUJD|2024-02-29|2023-02-29|2024-01-31Z|2024-01-31-05:30|-0044-03-15|12024-01-01|\
    2024-1-1|2024|2024-05|--05|--02-29|---31|10:20:30|24:00:00|10:20:30.500+14:00|10:20:60|\
    2024-12-31T24:00:00|2024-06-01T10:00:00.25+02:00|P1Y14M|-P3DT25H|PT0S|P1Y2DT1.5S|P|PT";

/// One or two of each primitive type.
const TYPED: &str = "();2;-7;0;2.5;1.5e0;0e0;xs:float(0.25);xs:double('NaN');xs:double('INF');\
    '2';'b';xs:untypedAtomic('2');/doc/@n;true();xs:anyURI('b');xs:date('2024-01-31');\
    xs:date('2023-12-25+02:00');xs:time('23:30:00');xs:dateTime('2024-02-29T12:00:00Z');\
    xs:gYear('2024');xs:duration('P1M1D');xs:yearMonthDuration('P1Y1M');\
    xs:dayTimeDuration('-P1DT2H');xs:hexBinary('0A');xs:QName('p:x');(2, 3)";

const OPERATORS: &str = "+ - * div idiv mod = != < >= eq lt || to";

/// The values that a letter in a signature stands for.
const POOLS: [(char, &str); 14] = [
    // Strings.
    (
        's',
        "();'';'a';'abcabc';' a  b ';'b';'Straße İ';'𝄞é日本';'a/b c?d=é%20#';/doc/@n;/doc/a[1];\
        'e\u{301}'",
    ),
    // Numbers.
    (
        'n',
        "0;1;2;-1;2.5;1.5;-0.5e0;-2.5;3.14159e0;12345.678;xs:float(2.5);xs:double('NaN');\
        1 div 0e0;-1 div 0e0;/doc/@n;()",
    ),
    // Integers.
    ('i', "0;1;2;3;-1;-2;100"),
    // Sequences.
    (
        'q',
        "();1;(3, 1, 2);(1, 1.0, 1e0, 2.5);('b', 'a', 'B', 'a');//a/@n;(1e0, xs:double('NaN'));\
        (true(), false());(xs:date('2024-01-02'), xs:date('2023-01-02'));\
        (xs:dayTimeDuration('PT1H'), xs:dayTimeDuration('P1D'))",
    ),
    // Atomic values.
    (
        'a',
        "1;'a';2.5;xs:untypedAtomic('1');true();xs:double('NaN')",
    ),
    // Nodes.
    (
        'N',
        "();(/);/doc;/doc/@n;(//@p:k)[1];(//p:c)[1];(//text())[2];(//comment())[1];\
        (//processing-instruction())[1];//a;1",
    ),
    // Regular expressions.
    (
        'r',
        concat!(
            r"'a';'b*';'(a)(b)?';'^a|c$';'\s+';'\w';'[a-c-[b]]';'\p{L}+';'(.)\1';'.+?c';'A';",
            r"'\i\c*';'a{2,}';'(';'\b';'[^\d ]';'(?:ab)+'"
        ),
    ),
    // Their flags.
    ('f', "'';'i';'s';'m';'x';'q';'z'"),
    // Replacements.
    ('R', r"'';'-';'[$1]';'$0$2';'\$';'$';'$11'"),
    // Dates.
    (
        'd',
        "();xs:date('2024-02-29');xs:date('1999-12-31-05:00');xs:date('0800-01-01Z');\
        xs:untypedAtomic('2001-02-03');'2001-02-03'",
    ),
    // Times.
    ('t', "();xs:time('00:00:00');xs:time('23:59:01.25+05:30')"),
    // Dates with times.
    (
        'm',
        "();xs:dateTime('2024-12-31T23:05:09.5Z');xs:dateTime('2001-01-01T00:00:00')",
    ),
    // Durations.
    (
        'D',
        "();xs:duration('-P1Y14M3DT25H61M1.5S');xs:dayTimeDuration('PT2H');\
        xs:dayTimeDuration('-PT10H30M');xs:dayTimeDuration('PT15H')",
    ),
    // Pictures for `format-number`.
    ('p', "'0';'#,##0.00';'000';'0.#%';'(0.0)';'x#0.##y';'.0'"),
];

/// Each is `function:letters`, with a letter of [`POOLS`] for each argument.
const SIGNATURES: &str = "string:N string:n concat:sa contains:ss starts-with:ss ends-with:ss \
    substring-before:ss substring-after:ss normalize-space:s string-length:s substring:sn \
    substring:snn string-join:qs upper-case:s lower-case:s translate:sss normalize-unicode:s \
    contains-token:ss compare:ss codepoint-equal:ss string-to-codepoints:s encode-for-uri:s \
    iri-to-uri:s escape-html-uri:s number:s number:a abs:n floor:n ceiling:n round:n round:ni \
    round-half-to-even:n round-half-to-even:ni format-number:np math:sqrt:n math:pow:ii \
    matches:sr matches:srf tokenize:s tokenize:sr replace:srR replace:srRf count:q boolean:q \
    not:q data:N distinct-values:q index-of:qa head:q tail:q subsequence:qn subsequence:qnn \
    insert-before:qiq remove:qi reverse:q zero-or-one:q one-or-more:q exactly-one:q \
    deep-equal:qq deep-equal:NN sort:q min:q max:q sum:q sum:qa avg:q name:N local-name:N \
    namespace-uri:N node-name:N root:N has-children:N nilled:N outermost:N innermost:N path:N \
    dateTime:dt year-from-date:d month-from-date:d day-from-date:d timezone-from-date:d \
    hours-from-time:t minutes-from-time:t seconds-from-time:t timezone-from-time:t \
    year-from-dateTime:m day-from-dateTime:m seconds-from-dateTime:m years-from-duration:D \
    months-from-duration:D days-from-duration:D hours-from-duration:D minutes-from-duration:D \
    seconds-from-duration:D adjust-date-to-timezone:d adjust-date-to-timezone:dD \
    adjust-time-to-timezone:tD adjust-dateTime-to-timezone:mD";

/// How many calls of one signature are drawn, where there are more.
const CALLS: usize = 150;

pub(super) fn casts() -> Vec<String> {
    let strings = LEXICAL.split('|').map(|text| format!("'{text}'"));
    let values: Vec<_> = strings.chain(TYPED.split(';').map(str::to_owned)).collect();

    let mut casts = Vec::new();
    for target in TYPES.split(' ') {
        for value in &values {
            casts.push(format!("({value}) cast as xs:{target}?"));
        }
    }
    casts
}

pub(super) fn operators() -> Vec<String> {
    let mut expressions = Vec::new();
    for operator in OPERATORS.split(' ') {
        for left in TYPED.split(';') {
            for right in TYPED.split(';') {
                expressions.push(format!("({left}) {operator} ({right})"));
            }
        }
    }
    expressions
}

pub(super) fn calls(rng: &mut Rng) -> Vec<String> {
    let signatures = SIGNATURES
        .split(' ')
        .filter_map(|signature| signature.rsplit_once(':'));

    let mut calls = Vec::new();
    for (name, letters) in signatures {
        let mut lists = argument_lists(letters);
        rng.shuffle(&mut lists);
        for list in lists.iter().take(CALLS) {
            calls.push(format!("{name}({})", list.join(", ")));
        }
    }
    calls
}

/// Every way to take one value from the pool of each letter.
fn argument_lists(letters: &str) -> Vec<Vec<&'static str>> {
    let mut lists = vec![Vec::new()];

    for letter in letters.chars() {
        let (_, pool) = POOLS
            .iter()
            .find(|(known, _)| *known == letter)
            .expect("each letter has a pool");

        let mut longer = Vec::new();
        for list in &lists {
            for value in pool.split(';') {
                longer.push([&list[..], &[value]].concat());
            }
        }
        lists = longer;
    }
    lists
}

/// What XPath 1.0 can say, where its conversions differ from those of XPath 2.0.
pub(super) fn legacy() -> Vec<String> {
    let values = || "0;3;2.5;'';'3';' 3.0 ';'two';true();false();//z;/doc/@n;//a/@n;//b".split(';');
    let unary = "string number boolean not string-length normalize-space floor round -";
    let binary = "concat contains starts-with substring substring-after";
    let operators = "= != < >= + * div mod";

    let mut all = Vec::new();
    for name in ["name", "local-name", "sum", "count"] {
        all.push(format!("{name}(//a/@n)"));
    }

    for left in values() {
        for name in unary.split(' ') {
            all.push(format!("{name}({left})"));
        }
        for right in values() {
            for name in binary.split(' ') {
                all.push(format!("{name}({left}, {right})"));
            }
            for operator in operators.split(' ') {
                all.push(format!("{left} {operator} {right}"));
            }
        }
    }
    all
}
