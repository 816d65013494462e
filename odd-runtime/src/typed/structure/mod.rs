//! What generated types do with their knowledge of a content model.

pub(super) mod generated {}
