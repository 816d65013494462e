//! What generated types do with their knowledge of a content model: they return the children and
//! values that it requires, and put a new child where it belongs.

mod layout;
mod macros;
mod order;
mod required;
mod value;

pub use order::InOrder;
pub use required::OfType;

/// The part of [`support`](super::support) that is defined here, and is frozen like the rest.
pub(super) mod generated {
    pub use super::required::{
        add_required, optional_child, optional_child_mut, required_child, required_child_mut,
    };
    pub use super::value::{
        child_to_set, is_blank, or_panic, set_value, try_str, try_trimmed, try_words,
    };
    pub use crate::{
        __choice as choice, __class_getters as class_getters, __required_choice as required_choice,
        __show_getters as show_getters,
    };
}
