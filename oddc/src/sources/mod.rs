//! Opens schemas and sources: local files, and URLs through the cache.

/// The resolver for everything that the user names as a schema.
pub(crate) fn resolver(_offline: bool) -> impl odd_runtime::Resolver + 'static {
    odd_runtime::resolve::Files::anywhere()
}
