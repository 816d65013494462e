//! The namespaces that the standards give to functions and types.

/// The namespace of the standard functions.
pub(crate) const FN: &str = "http://www.w3.org/2005/xpath-functions";
/// The namespace of the trigonometric and exponential functions.
pub(crate) const MATH: &str = "http://www.w3.org/2005/xpath-functions/math";
/// The namespace of the atomic types.
pub(crate) const XS: &str = "http://www.w3.org/2001/XMLSchema";

/// The namespace that a prefix has when nothing declares it.
pub fn conventional_namespace(prefix: &str) -> Option<&'static str> {
    match prefix {
        "xml" => Some(odd_runtime::xml::XML_NAMESPACE),
        "xs" | "xsd" => Some(XS),
        "fn" => Some(FN),
        "math" => Some(MATH),
        _ => None,
    }
}
