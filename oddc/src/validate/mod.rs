//! `oddc validate`.

pub(crate) fn run(
    _: &crate::arguments::Validate,
    _: &crate::arguments::Common,
    _: &crate::report::Sources,
) -> Result<crate::Outcome, odd_runtime::Diagnostics> {
    todo!()
}
