//! The namespaces that the standards give to functions and types.

/// The namespace of the standard functions.
pub(crate) const FN: &str = "http://www.w3.org/2005/xpath-functions";
/// The namespace of the trigonometric and exponential functions.
pub(crate) const MATH: &str = "http://www.w3.org/2005/xpath-functions/math";
/// The namespace of the functions on maps.
pub(crate) const MAP: &str = "http://www.w3.org/2005/xpath-functions/map";
/// The namespace of the functions on arrays.
pub(crate) const ARRAY: &str = "http://www.w3.org/2005/xpath-functions/array";
/// The namespace of the atomic types.
pub(crate) const XS: &str = "http://www.w3.org/2001/XMLSchema";

/// The prefixes that need no declaration, with their namespaces.
const CONVENTIONS: [(&str, &str); 8] = [
    ("xml", odd_runtime::xml::XML_NAMESPACE),
    ("xs", XS),
    ("xsd", XS),
    ("fn", FN),
    ("math", MATH),
    ("map", MAP),
    ("array", ARRAY),
    ("err", "http://www.w3.org/2005/xqt-errors"),
];

/// The namespace that a prefix has when nothing declares it.
pub fn conventional_namespace(prefix: &str) -> Option<&'static str> {
    let (_, namespace) = CONVENTIONS.iter().find(|(known, _)| *known == prefix)?;
    Some(namespace)
}

pub(crate) fn conventional_prefix(namespace: &str) -> Option<&'static str> {
    let (prefix, _) = CONVENTIONS.iter().find(|(_, known)| *known == namespace)?;
    Some(prefix)
}
