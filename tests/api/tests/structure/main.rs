//! What generated types know of unusual content models. The test `modules` of odd-compiler keeps
//! `generated/` up to date with `schemas/`.

#![deny(deprecated)]

mod getters;
mod naming;
mod order;

/// From `content.rnc`.
pub mod content {
    include!("generated/content.rs");
}

/// From `names.rnc`.
pub mod names {
    include!("generated/names.rs");
}

/// From `deprecated.odd`.
pub mod deprecated {
    include!("generated/deprecated.rs");
}

#[test]
fn what_the_schema_deprecates_warns_its_users() {
    use deprecated::prelude::*;

    #[expect(deprecated)]
    let older = Older::new("x");
    #[expect(deprecated)]
    let mut old = Old::new(older);
    #[expect(deprecated)]
    old.set_since("1900");

    assert_eq!(
        old.to_xml().unwrap(),
        r#"<old since="1900"><older>x</older></old>"#
    );
}
