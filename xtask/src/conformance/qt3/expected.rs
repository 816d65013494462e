//! What a case expects, with its assertions written as XPath.

use roxmltree::Node;

use super::catalog::text;

const STRING_VALUE: &str = "string-join(for $i in $result return string($i), ' ')";

#[derive(Debug)]
pub(crate) enum Expected {
    /// Any error will do, whatever its code.
    Error,
    /// A value of which this expression holds, as `$result`.
    Value(String),
    AnyOf(Vec<Expected>),
    AllOf(Vec<Expected>),
    Not(Box<Expected>),
}

impl Expected {
    /// `None` for an assertion that needs a serializer or an absent context.
    pub(super) fn read(assertion: Node<'_, '_>) -> Option<Self> {
        let parts = || {
            let elements = assertion.children().filter(Node::is_element);
            elements.map(Self::read).collect::<Option<Vec<_>>>()
        };

        Some(match assertion.tag_name().name() {
            "error" if assertion.attribute("code") == Some("XPDY0002") => return None,
            "error" => Self::Error,
            "any-of" => Self::AnyOf(parts()?),
            "all-of" => Self::AllOf(parts()?),
            "not" => Self::Not(Box::new(parts()?.pop()?)),
            _ => Self::Value(test(assertion)?),
        })
    }

    pub(super) fn allows_error(&self) -> bool {
        match self {
            Self::Error => true,
            Self::Value(_) | Self::Not(_) => false,
            Self::AnyOf(parts) => parts.iter().any(Self::allows_error),
            Self::AllOf(parts) => parts.iter().all(Self::allows_error),
        }
    }

    pub(super) fn demands_error(&self) -> bool {
        match self {
            Self::Error => true,
            Self::AnyOf(parts) => parts.iter().all(Self::demands_error),
            _ => false,
        }
    }

    /// The expressions of all its assertions about the value.
    pub(super) fn tests(&self) -> Vec<&str> {
        match self {
            Self::Error => Vec::new(),
            Self::Value(test) => vec![test],
            Self::AnyOf(parts) | Self::AllOf(parts) => parts.iter().flat_map(Self::tests).collect(),
            Self::Not(part) => part.tests(),
        }
    }

    /// Whether a value will do, given which tests hold of it.
    pub(super) fn allows_value(&self, holds: &dyn Fn(&str) -> bool) -> bool {
        match self {
            Self::Error => false,
            Self::Value(test) => holds(test),
            Self::AnyOf(parts) => parts.iter().any(|part| part.allows_value(holds)),
            Self::AllOf(parts) => parts.iter().all(|part| part.allows_value(holds)),
            Self::Not(part) => !part.allows_value(holds),
        }
    }
}

/// An assertion about a value, as an expression on `$result`.
fn test(assertion: Node<'_, '_>) -> Option<String> {
    let given = text(assertion);

    Some(match assertion.tag_name().name() {
        "assert" => given,
        "assert-true" => "$result instance of xs:boolean and $result".to_owned(),
        "assert-false" => "$result instance of xs:boolean and not($result)".to_owned(),
        "assert-empty" => "empty($result)".to_owned(),
        "assert-count" => format!("count($result) eq {given}"),
        "assert-type" => format!("$result instance of {given}"),
        "assert-deep-eq" => format!("deep-equal($result, ({given}))"),
        "assert-eq" => {
            format!(
                "count($result) eq 1 and (deep-equal($result, ({given})) or $result eq ({given}))"
            )
        }
        "assert-permutation" => format!(
            "count($result) eq count(({given})) and (every $e in ({given}) satisfies \
             count($result[deep-equal(., $e)]) eq count(({given})[deep-equal(., $e)]))"
        ),
        "assert-string-value" => {
            let literal = format!("'{}'", given.replace('\'', "''"));
            if matches!(assertion.attribute("normalize-space"), Some("true" | "1")) {
                format!("normalize-space({STRING_VALUE}) eq normalize-space({literal})")
            } else {
                format!("{STRING_VALUE} eq {literal}")
            }
        }
        _ => return None,
    })
}
