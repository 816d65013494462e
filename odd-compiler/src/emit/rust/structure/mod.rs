//! What a generated type knows of its content model.

use odd_runtime::Diagnostics;

use super::api::Api;
use super::source::Source;
use crate::passes::compilation::Model;

pub(super) fn choices(_: &Api<'_>) -> Source {
    Source::default()
}

pub(crate) fn warnings(_: &Model) -> Diagnostics {
    Diagnostics::default()
}
