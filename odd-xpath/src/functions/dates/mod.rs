//! Functions on dates, times and durations (Functions and Operators 2.0, sections 5.2, 10 and 16).

mod ietf;

use odd_runtime::internal::datatype::lexical;
use rust_decimal::Decimal;

use super::{Arguments, Function, Run, optional};
use crate::ast::Yields::{Anything, NoNumber};
use crate::error::{Error, Result, quoted};
use crate::value::Type::{self, Date, DateTime, Time};
use crate::value::{Duration, DurationParts, Item, Moment, Number, SECOND, Seq};

/// The implicit time zone, as an offset in minutes.
const UTC: i16 = 0;

/// A function that extracts one part of a value.
const fn component(name: &'static str, run: Run) -> Function {
    Function::new(name, 1, 1, Anything, run)
}

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("current-dateTime", 0, 0, NoNumber, |machine, _| {
        now(machine.now, DateTime)
    }),
    Function::new("current-date", 0, 0, NoNumber, |machine, _| {
        now(machine.now, Date)
    }),
    Function::new("current-time", 0, 0, NoNumber, |machine, _| {
        now(machine.now, Time)
    }),
    Function::new("implicit-timezone", 0, 0, NoNumber, |_, _| {
        optional(Some(Duration::of_zone(UTC).into()))
    }),
    Function::new("dateTime", 2, 2, NoNumber, |_, args| combine(args)),
    component("year-from-dateTime", |_, args| {
        field(args, DateTime, |fields| fields.year)
    }),
    component("month-from-dateTime", |_, args| {
        field(args, DateTime, |fields| fields.month.into())
    }),
    component("day-from-dateTime", |_, args| {
        field(args, DateTime, |fields| fields.day.into())
    }),
    component("hours-from-dateTime", |_, args| {
        field(args, DateTime, |fields| fields.hour.into())
    }),
    component("minutes-from-dateTime", |_, args| {
        field(args, DateTime, |fields| fields.minute.into())
    }),
    component("seconds-from-dateTime", |_, args| {
        seconds_of(args, DateTime)
    }),
    component("timezone-from-dateTime", |_, args| zone(args, DateTime)),
    component("year-from-date", |_, args| {
        field(args, Date, |fields| fields.year)
    }),
    component("month-from-date", |_, args| {
        field(args, Date, |fields| fields.month.into())
    }),
    component("day-from-date", |_, args| {
        field(args, Date, |fields| fields.day.into())
    }),
    component("timezone-from-date", |_, args| zone(args, Date)),
    component("hours-from-time", |_, args| {
        field(args, Time, |fields| fields.hour.into())
    }),
    component("minutes-from-time", |_, args| {
        field(args, Time, |fields| fields.minute.into())
    }),
    component("seconds-from-time", |_, args| seconds_of(args, Time)),
    component("timezone-from-time", |_, args| zone(args, Time)),
    component("years-from-duration", |_, args| {
        duration_part(args, |parts| Item::integer(parts.years))
    }),
    component("months-from-duration", |_, args| {
        duration_part(args, |parts| Item::integer(parts.months))
    }),
    component("days-from-duration", |_, args| {
        duration_part(args, |parts| Item::integer(parts.days))
    }),
    component("hours-from-duration", |_, args| {
        duration_part(args, |parts| Item::integer(parts.hours))
    }),
    component("minutes-from-duration", |_, args| {
        duration_part(args, |parts| Item::integer(parts.minutes))
    }),
    component("seconds-from-duration", |_, args| {
        duration_part(args, |parts| seconds(parts.nanoseconds))
    }),
    Function::new("adjust-dateTime-to-timezone", 1, 2, NoNumber, |_, args| {
        adjust(args, DateTime)
    }),
    Function::new("adjust-date-to-timezone", 1, 2, NoNumber, |_, args| {
        adjust(args, Date)
    }),
    Function::new("adjust-time-to-timezone", 1, 2, NoNumber, |_, args| {
        adjust(args, Time)
    }),
    Function::new("parse-ietf-date", 1, 1, NoNumber, |_, args| {
        parse_ietf_date(args)
    }),
];

fn now<'a>(instant: i128, kind: Type) -> Result<Seq<'a>> {
    optional(Some(Moment::at(instant, Some(UTC), kind)?.into()))
}

fn moment(args: Arguments<'_, '_>, index: usize, kind: Type) -> Result<Option<Moment>> {
    match args.atom(index, kind)? {
        Some(Item::Moment(moment)) => Ok(Some(*moment)),
        _ => Ok(None),
    }
}

fn duration(args: Arguments<'_, '_>, index: usize, kind: Type) -> Result<Option<Duration>> {
    match args.atom(index, kind)? {
        Some(Item::Duration(duration)) => Ok(Some(*duration)),
        _ => Ok(None),
    }
}

/// One part of the duration in the first argument.
fn duration_part<'a>(
    args: Arguments<'_, 'a>,
    part: fn(DurationParts) -> Item<'a>,
) -> Result<Seq<'a>> {
    let duration = duration(args, 0, Type::Duration)?;
    optional(duration.map(|duration| part(duration.parts())))
}

/// One field of the date or time in the first argument, as an integer.
fn field<'a>(
    args: Arguments<'_, 'a>,
    kind: Type,
    get: fn(lexical::Moment) -> i64,
) -> Result<Seq<'a>> {
    optional(moment(args, 0, kind)?.map(|moment| Item::integer(get(moment.fields))))
}

/// Nanoseconds, which are less than a minute, as a decimal number of seconds.
fn seconds<'a>(nanoseconds: i128) -> Item<'a> {
    let seconds = Decimal::from_i128_with_scale(nanoseconds, SECOND.ilog10());
    Item::Number(Number::Decimal(seconds.normalize()))
}

fn seconds_of<'a>(args: Arguments<'_, 'a>, kind: Type) -> Result<Seq<'a>> {
    let Some(Moment { fields, .. }) = moment(args, 0, kind)? else {
        return Ok(Seq::Empty);
    };
    let nanoseconds = i128::from(fields.second) * SECOND + i128::from(fields.nanosecond);
    Ok(seconds(nanoseconds).into())
}

fn zone<'a>(args: Arguments<'_, 'a>, kind: Type) -> Result<Seq<'a>> {
    let zone = moment(args, 0, kind)?.and_then(|moment| moment.fields.zone);
    optional(zone.map(|minutes| Duration::of_zone(minutes).into()))
}

/// Moves a value to the time zone in the second argument. An empty sequence removes its zone.
fn adjust<'a>(args: Arguments<'_, 'a>, kind: Type) -> Result<Seq<'a>> {
    let zone = match duration(args, 1, Type::DayTimeDuration)? {
        Some(offset) => Some(offset.to_zone()?),
        None if args.has(1) => None,
        None => Some(UTC),
    };
    let Some(mut moment) = moment(args, 0, kind)? else {
        return Ok(Seq::Empty);
    };

    // From one zone to another, the instant stays the same. Otherwise the clock time does.
    let adjusted = if moment.fields.zone.is_some() && zone.is_some() {
        Moment::at(moment.instant(), zone, kind)?
    } else {
        moment.fields.zone = zone;
        Moment::checked(moment.fields, kind)?
    };
    Ok(Item::from(adjusted).into())
}

/// Makes an `xs:dateTime` of a date and a time.
fn combine<'a>(args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let date = moment(args, 0, Date)?;
    let time = moment(args, 1, Time)?;
    let (Some(date), Some(time)) = (date, time) else {
        return Ok(Seq::Empty);
    };

    if let (Some(date_zone), Some(time_zone)) = (date.fields.zone, time.fields.zone)
        && date_zone != time_zone
    {
        let message = format!("{date} and {time} are in different time zones");
        return Err(Error::new("FORG0008", message));
    }

    let fields = lexical::Moment {
        year: date.fields.year,
        month: date.fields.month,
        day: date.fields.day,
        zone: date.fields.zone.or(time.fields.zone),
        ..time.fields
    };
    Ok(Item::from(Moment::checked(fields, DateTime)?).into())
}

fn parse_ietf_date<'a>(args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let Some(text) = args.optional_text(0)? else {
        return Ok(Seq::Empty);
    };

    let Some(fields) = ietf::parse(&text) else {
        let example = "Tue, 5 Mar 2024 15:04:05 GMT";
        let message = format!("{} is not a date such as `{example}`", quoted(&text));
        return Err(Error::new("FORG0010", message));
    };
    Ok(Item::from(Moment::checked(fields, DateTime)?).into())
}
