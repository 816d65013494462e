//! Counts days on the proleptic Gregorian calendar, for [`calendar`](super::calendar).
//!
//! Years here are astronomical: there is a year zero. A month's number counts from January of that
//! year, and a day's number from 1970-01-01.

/// The calendar repeats every 400 years, which have this many months and days.
const MONTHS_PER_CYCLE: i128 = 4800;
const DAYS_PER_CYCLE: i128 = 146_097;

/// The number of January 1970.
const EPOCH_MONTH: i128 = 1970 * 12;

/// The days from 1 March of year zero to 1970-01-01.
const DAYS_BEFORE_EPOCH: i128 = 719_468;

/// The astronomical year for one as XSD 1.0 writes it, where -1 comes just before 1.
pub(super) fn astronomical(year: i64) -> i128 {
    i128::from(year) + i128::from(year < 0)
}

/// `month` is from 1 to 12.
pub(super) fn days_in_month(year: i128, month: u8) -> u8 {
    match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// The days from 1970-01-01 to the first day of the month with this number.
pub(super) fn days_before_month(number: i128) -> i128 {
    // Counted from March, a year ends with its leap day and every five months have 153 days.
    let since_march = number - 2;
    let year = since_march.div_euclid(12);
    let month = since_march.rem_euclid(12);

    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    year * 365 + leap_days + (153 * month + 2) / 5 - DAYS_BEFORE_EPOCH
}

/// The number of the month that holds the day with this number.
pub(super) fn month_of_day(day: i128) -> i128 {
    // This guess, from the average length of a month, is at most two months late.
    let mut number = EPOCH_MONTH + (day * MONTHS_PER_CYCLE).div_euclid(DAYS_PER_CYCLE) + 1;

    while days_before_month(number) > day {
        number -= 1;
    }
    number
}
