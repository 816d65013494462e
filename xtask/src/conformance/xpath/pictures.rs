//! Numbers and dates in every combination with pictures of all kinds.

const NUMBERS: &str = "1 -1 0.5 2.5 -2.5 0.005 0.015 1234567.891 999.9999 0.000123 1e21 1.5e-9 \
    35.425e0 xs:float(0.1) 12345678901234567890";
const NUMBER_PICTURES: &str = "# #.## .0 0.00# #,##0.00 #,##,##0 0.000,0 00% 0.0‰ 0.0;(0.0) \
    0.00e0 #.#e00 000e0 0# 0.#0 0,.0";

const INTEGERS: &str = "0 1 2 3 -12 27 40 113 702 1999 2012 1234567";
const INTEGER_PICTURES: &str = "1 001 #,##0 0-00-0 ٠١ a A i I w W Ww 1;o w;o Ww;o 0# 1;x";

const MOMENTS: &str = "2021-09-22T15:04:05.25Z 0905-01-07T00:00:00-05:00 1999-01-01T01:01:01 \
    2000-12-31T12:59:09.125+05:30 2021-01-03T23:00:00-00:30 2024-02-29T11:00:00+12:00";

/// Each letter of the first goes with each modifier of the second.
const MARKERS: [(&str, &str); 7] = [
    ("YMDdFWHhms", " 1 01 0001 1o I a w Wwo ٠١ 1,3-3 1,*-2"),
    ("MF", "N n Nn Nn,3-3 Nn,*-4 Nn,10"),
    ("P", " N Nn N,*-2 n,*-1"),
    ("f", " 1 01 001 1,4 1,2-2"),
    ("Zz", " 0 00 0000 0:00 01.01 00:00t"),
    ("Z", "Z"),
    ("ECx", ""),
];

pub(super) fn expressions() -> Vec<String> {
    let mut calls = Vec::new();
    let mut combine = |function: &str, values: &str, pictures: &str| {
        for value in values.split(' ') {
            for picture in pictures.split(' ') {
                calls.push(format!("{function}({value}, '{picture}')"));
            }
        }
    };

    combine("format-number", NUMBERS, NUMBER_PICTURES);
    combine("format-integer", INTEGERS, INTEGER_PICTURES);

    for moment in MOMENTS.split(' ') {
        for (letters, modifiers) in MARKERS {
            for letter in letters.chars() {
                for modifier in modifiers.split(' ') {
                    let marker = format!("[{letter}{modifier}]");
                    combine(
                        "format-dateTime",
                        &format!("xs:dateTime('{moment}')"),
                        &marker,
                    );
                }
            }
        }
    }
    calls
}
