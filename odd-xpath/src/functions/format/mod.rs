//! The functions that write a number or a date after a picture (Functions and Operators 3.1, 4.6,
//! 4.7 and 9.8).
//!
//! Where the standard leaves the wording open, it is Saxon's.

mod date;
mod digit_pattern;
mod english;
mod integer;
mod marker;
mod number;
mod zone;

pub(super) use english::{MONTHS, WEEKDAYS};

use super::{Arguments, Function, string};
use crate::ast::Yields::NoNumber;
use crate::error::{Error, Result, quoted};
use crate::eval::Machine;
use crate::value::{Item, Number, Seq, Type};

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("format-integer", 2, 3, NoNumber, format_integer),
    Function::new("format-number", 2, 3, NoNumber, format_number),
    Function::new("format-dateTime", 2, 5, NoNumber, |machine, args| {
        format_moment(machine, args, Type::DateTime)
    }),
    Function::new("format-date", 2, 5, NoNumber, |machine, args| {
        format_moment(machine, args, Type::Date)
    }),
    Function::new("format-time", 2, 5, NoNumber, |machine, args| {
        format_moment(machine, args, Type::Time)
    }),
];

/// What is wrong with a picture, as the end of a sentence about it.
type Fault = &'static str;

fn wrong_picture(code: &'static str, picture: &str, fault: Fault) -> Error {
    Error::new(code, format!("the picture {} {fault}", quoted(picture)))
}

fn format_integer<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let picture = args.required_text(1)?;
    // A language that the processor lacks stands for its default one.
    args.optional_text(2)?;
    if args.all(0).is_empty() {
        return string("");
    }

    let style = integer::Style::of_picture(&picture)
        .map_err(|fault| wrong_picture("FODF1310", &picture, fault))?;
    let value = args.integer(0)?;
    let sign = if value < 0 { "-" } else { "" };
    string(format!("{sign}{}", style.format(value.unsigned_abs())))
}

fn format_number<'a>(_: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let value = args.number(0)?.unwrap_or(Number::Double(f64::NAN));
    let picture = args.required_text(1)?;
    if let Some(name) = args.optional_text(2)? {
        let message = format!("there is no decimal format {}", quoted(&name));
        let help = "use the default format, and `translate` to change its separators";
        return Err(Error::new("FODF1280", message).with_help(help));
    }

    let formatted = number::format(value, &picture)
        .map_err(|fault| wrong_picture("FODF1310", &picture, fault))?;
    string(formatted)
}

fn format_moment<'a>(
    machine: &mut Machine<'a>,
    args: Arguments<'_, 'a>,
    kind: Type,
) -> Result<Seq<'a>> {
    let given = args.values.len();
    if given != 2 && given != 5 {
        let name = args.function.name;
        let message = format!("`{name}` takes 2 or 5 arguments, not {given}");
        return Err(Error::new("XPST0017", message));
    }

    let picture = args.required_text(1)?;
    let conventions = date::Conventions {
        language: &args.text(2)?,
        calendar: &args.text(3)?,
        place: &args.text(4)?,
    };
    match args.atom(0, kind)? {
        Some(Item::Moment(moment)) => {
            string(date::format(machine, *moment, &picture, conventions)?)
        }
        _ => Ok(Seq::Empty),
    }
}
