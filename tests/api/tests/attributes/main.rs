//! The methods for the unusual attributes of `schema.odd`. The test `modules` of odd-compiler keeps
//! `generated.rs` up to date.

#![deny(deprecated, unfulfilled_lint_expectations)]

use schema::prelude::*;
use schema::runtime::Temporal;
use schema::{Error, parse_lenient};

/// From `schema.odd`.
pub mod schema {
    include!("generated.rs");
}

fn job() -> Result<Job, Error> {
    r#"<job from="1850-03-04" port="+0080" shifts="-99 7" load="1E-1" fromValue="x"/>"#.parse()
}

#[test]
fn bounded_numbers_are_rusts_own() -> Result<(), Error> {
    let mut job = job()?;
    let port: u16 = job.port_value();
    let shifts: Vec<i8> = job.shifts_value().collect();
    let load: Option<f64> = job.load_value();
    assert_eq!((port, &*shifts, load), (80, &[-99, 7][..], Some(0.1)));

    job.set_port(port + 1);
    job.set_shifts(shifts);
    assert_eq!(job.port().as_str(), "81");
    job.validate()
}

#[test]
fn further_methods_give_way_to_plain_ones() -> Result<(), Error> {
    let job = job()?;
    assert_eq!(job.from_value(), Some("x"));
    assert_eq!(job.from_attribute_value().year(), Some(1850));
    assert_eq!(job.try_from_attribute(), Ok("1850-03-04"));
    assert_eq!(job.try_from_attribute_value()?.day(), Some(4));
    Ok(())
}

#[test]
fn content_and_empty_attributes_have_dates_too() -> Result<(), Error> {
    let date = Temporal::from_date(1850, 3, 4)?;
    let day = Day::builder("").with_content_value(date.clone()).build()?;
    assert_eq!(day.content_value(), Some(date));
    assert_eq!(day.until_value(), None);
    Ok(())
}

#[test]
fn what_does_not_fit_is_an_error_or_nothing() -> Result<(), Error> {
    let xml = r#"<job port="65536" shifts="1 x 3"><day>1850-<b>03</b></day></job>"#;
    let (job, _) = parse_lenient(Input::text(xml))?;

    assert_eq!(
        job.try_port_value().unwrap_err().diagnostics()[0].message(),
        "\"65536\" in attribute `port` of element `job` is not an integer from 0 to 65535"
    );
    assert_eq!(job.try_port(), Ok(65536.into()));
    assert!(job.try_from_attribute().is_err());
    assert_eq!((job.shifts().count(), job.shifts_value().count()), (0, 0));
    assert_eq!(job.find::<Day>().unwrap().content_value(), None);
    Ok(())
}

#[test]
fn a_required_attribute_that_a_class_clears_is_missed() -> Result<(), Error> {
    let mut job = job()?;
    AttTimed::clear_from(&mut job);
    let error = job.to_xml().unwrap_err();
    assert_eq!(error.diagnostics()[0].code(), "missing-attribute");
    Ok(())
}

#[test]
fn what_the_schema_deprecates_warns_its_users() -> Result<(), Error> {
    let mut job = job()?;

    #[expect(deprecated)]
    job.set_zone("Z");
    #[expect(deprecated)]
    job.set_state(JobState::Asleep);
    assert_eq!(job.attribute("state"), Some("asleep"));
    assert_eq!(AttTimed::zone(&job), Some("Z"));

    job.clear_zone();
    assert_eq!(job.attribute("zone"), None);
    Ok(())
}
