//! Functions on dates, times and durations (Functions and Operators 2.0, sections 5.2, 10 and 16).

use odd_runtime::internal::datatype::lexical;
use rust_decimal::Decimal;

use super::{Arguments, Function, Run, date_picture, optional};
use crate::xpath::ast::Yields::{Anything, NoNumber};
use crate::xpath::error::{Error, Result, quoted};
use crate::xpath::value::Type::{self, Date, DateTime, Time};
use crate::xpath::value::{Duration, Item, Moment, Number, SECOND, Seq};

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
        optional(Some(Duration::of_zone(0).into()))
    }),
    Function::new("dateTime", 2, 2, NoNumber, |_, a| combine(a)),
    component("year-from-dateTime", |_, a| {
        whole(a, DateTime, |fields| fields.year)
    }),
    component("month-from-dateTime", |_, a| {
        whole(a, DateTime, |fields| fields.month.into())
    }),
    component("day-from-dateTime", |_, a| {
        whole(a, DateTime, |fields| fields.day.into())
    }),
    component("hours-from-dateTime", |_, a| {
        whole(a, DateTime, |fields| fields.hour.into())
    }),
    component("minutes-from-dateTime", |_, a| {
        whole(a, DateTime, |fields| fields.minute.into())
    }),
    component("seconds-from-dateTime", |_, a| seconds_of(a, DateTime)),
    component("timezone-from-dateTime", |_, a| zone(a, DateTime)),
    component("year-from-date", |_, a| {
        whole(a, Date, |fields| fields.year)
    }),
    component("month-from-date", |_, a| {
        whole(a, Date, |fields| fields.month.into())
    }),
    component("day-from-date", |_, a| {
        whole(a, Date, |fields| fields.day.into())
    }),
    component("timezone-from-date", |_, a| zone(a, Date)),
    component("hours-from-time", |_, a| {
        whole(a, Time, |fields| fields.hour.into())
    }),
    component("minutes-from-time", |_, a| {
        whole(a, Time, |fields| fields.minute.into())
    }),
    component("seconds-from-time", |_, a| seconds_of(a, Time)),
    component("timezone-from-time", |_, a| zone(a, Time)),
    component("years-from-duration", |_, a| {
        optional(length(a)?.map(|[years, ..]| Item::integer(years)))
    }),
    component("months-from-duration", |_, a| {
        optional(length(a)?.map(|[_, months, ..]| Item::integer(months)))
    }),
    component("days-from-duration", |_, a| {
        optional(length(a)?.map(|[_, _, days, ..]| Item::integer(days)))
    }),
    component("hours-from-duration", |_, a| {
        optional(length(a)?.map(|[.., hours, _, _]| Item::integer(hours)))
    }),
    component("minutes-from-duration", |_, a| {
        optional(length(a)?.map(|[.., minutes, _]| Item::integer(minutes)))
    }),
    component("seconds-from-duration", |_, a| {
        optional(length(a)?.map(|[.., rest]| seconds(rest)))
    }),
    Function::new("adjust-dateTime-to-timezone", 1, 2, NoNumber, |_, a| {
        adjust(a, DateTime)
    }),
    Function::new("adjust-date-to-timezone", 1, 2, NoNumber, |_, a| {
        adjust(a, Date)
    }),
    Function::new("adjust-time-to-timezone", 1, 2, NoNumber, |_, a| {
        adjust(a, Time)
    }),
    Function::new("format-dateTime", 2, 5, NoNumber, |_, a| {
        format(a, DateTime)
    }),
    Function::new("format-date", 2, 5, NoNumber, |_, a| format(a, Date)),
    Function::new("format-time", 2, 5, NoNumber, |_, a| format(a, Time)),
];

fn now<'a>(instant: i128, kind: Type) -> Result<Seq<'a>> {
    optional(Some(Moment::at(instant, Some(0), kind)?.into()))
}

fn moment(a: Arguments<'_, '_>, index: usize, kind: Type) -> Result<Option<Moment>> {
    Ok(if let Some(Item::Moment(moment)) = a.atom(index, kind)? {
        Some(*moment)
    } else {
        None
    })
}

fn duration(a: Arguments<'_, '_>, index: usize, kind: Type) -> Result<Option<Duration>> {
    Ok(
        if let Some(Item::Duration(duration)) = a.atom(index, kind)? {
            Some(*duration)
        } else {
            None
        },
    )
}

fn length(a: Arguments<'_, '_>) -> Result<Option<[i128; 6]>> {
    Ok(duration(a, 0, Type::Duration)?.map(Duration::components))
}

fn whole<'a>(
    a: Arguments<'_, 'a>,
    kind: Type,
    field: fn(lexical::Moment) -> i64,
) -> Result<Seq<'a>> {
    optional(moment(a, 0, kind)?.map(|moment| Item::integer(field(moment.fields))))
}

/// `nanoseconds` are less than a minute.
fn seconds<'a>(nanoseconds: i128) -> Item<'a> {
    Item::Number(Number::Decimal(
        Decimal::from_i128_with_scale(nanoseconds, 9).normalize(),
    ))
}

fn seconds_of<'a>(a: Arguments<'_, 'a>, kind: Type) -> Result<Seq<'a>> {
    let fields = moment(a, 0, kind)?.map(|moment| moment.fields);
    optional(
        fields.map(|fields| {
            seconds(i128::from(fields.second) * SECOND + i128::from(fields.nanosecond))
        }),
    )
}

fn zone<'a>(a: Arguments<'_, 'a>, kind: Type) -> Result<Seq<'a>> {
    optional(
        moment(a, 0, kind)?
            .and_then(|moment| moment.fields.zone)
            .map(|zone| Duration::of_zone(zone).into()),
    )
}

fn adjust<'a>(a: Arguments<'_, 'a>, kind: Type) -> Result<Seq<'a>> {
    let zone = if a.has(1) {
        duration(a, 1, Type::DayTimeDuration)?
            .map(Duration::to_zone)
            .transpose()?
    } else {
        Some(0)
    };
    let adjusted = moment(a, 0, kind)?.map(|moment| match moment.fields.zone.and(zone) {
        Some(_) => Moment::at(moment.instant(), zone, kind),
        None => Moment::checked(
            lexical::Moment {
                zone,
                ..moment.fields
            },
            kind,
        ),
    });
    optional(adjusted.transpose()?.map(Item::from))
}

fn combine<'a>(a: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let (Some(date), Some(time)) = (moment(a, 0, Date)?, moment(a, 1, Time)?) else {
        return Ok(Seq::Empty);
    };
    let lexical::Moment {
        year,
        month,
        day,
        zone,
        ..
    } = date.fields;
    if zone
        .zip(time.fields.zone)
        .is_some_and(|(left, right)| left != right)
    {
        return Err(Error::new(
            "FORG0008",
            format!("{date} and {time} are in different time zones"),
        ));
    }
    let fields = lexical::Moment {
        year,
        month,
        day,
        zone: zone.or(time.fields.zone),
        ..time.fields
    };
    optional(Some(Moment::checked(fields, DateTime)?.into()))
}

fn format<'a>(a: Arguments<'_, 'a>, kind: Type) -> Result<Seq<'a>> {
    let (picture, language, calendar) = (a.required_text(1)?, a.text(2)?, a.text(3)?);
    if !matches!(language.split('-').next(), Some("" | "en"))
        || !matches!(&*calendar, "" | "AD" | "ISO")
    {
        let asked = quoted(format!("{} {}", &*language, &*calendar).trim());
        return Err(Error::new(
            "FOFD1340",
            format!("dates are formatted in English and the AD calendar only, not {asked}"),
        ));
    }
    optional(
        moment(a, 0, kind)?
            .map(|moment| date_picture::format(moment, &picture))
            .transpose()?
            .map(Item::string),
    )
}
