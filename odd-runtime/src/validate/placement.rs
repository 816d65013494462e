//! Where among the children of an element the schema wants one more.
