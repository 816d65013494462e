//! What a finding tells of the Schematron assertion that made it.

use std::fmt;

/// The labels of a Schematron `assert` or `report`. See
/// [`Diagnostic::assertion`](crate::Diagnostic::assertion).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Assertion {
    /// Its `id`.
    pub id: Option<String>,
    /// The `ident` of the `constraintSpec` that holds it, if it was read from an ODD.
    pub constraint: Option<String>,
    /// The `id` of its pattern or group.
    pub pattern: Option<String>,
    /// Its `role`, or else that of its rule.
    pub role: Option<String>,
    /// Its `flag`, or else that of its rule.
    pub flag: Option<String>,
    /// Its `see`, or else that of its rule or its pattern: the URI of an explanation.
    pub see: Option<String>,
}

impl Assertion {
    /// The labels that it has, each as the name of its field and its value.
    pub fn labels(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let fields = [
            ("id", &self.id),
            ("constraint", &self.constraint),
            ("pattern", &self.pattern),
            ("role", &self.role),
            ("flag", &self.flag),
            ("see", &self.see),
        ];
        fields
            .into_iter()
            .filter_map(|(name, value)| Some((name, value.as_deref()?)))
    }
}

/// Writes its labels, such as `id: lid, flag: fatal`.
impl fmt::Display for Assertion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (name, value)) in self.labels().enumerate() {
            if index > 0 {
                f.write_str(", ")?;
            }
            write!(f, "{name}: {value}")?;
        }
        Ok(())
    }
}
