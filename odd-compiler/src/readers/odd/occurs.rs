//! Reads how often something may occur: `minOccurs` and `maxOccurs`, or `min` and `max`.

use odd_runtime::dom::Node;
use odd_runtime::internal::suggest::did_you_mean;
use odd_runtime::{Diagnostic, Setting};

use super::{Reader, span_of, token};
use crate::forms::specs::Occurs;

impl Reader<'_> {
    pub(super) fn occurs(&mut self, node: Node<'_>) -> Occurs {
        self.occurs_by(node, "minOccurs", "maxOccurs")
    }

    /// The counts in the two attributes of these names. A missing one is 1.
    pub(super) fn occurs_by(&mut self, node: Node<'_>, min_name: &str, max_name: &str) -> Occurs {
        let min = self.count(node, min_name).unwrap_or(1);
        let max = match token(node, max_name) {
            None => Some(1),
            Some("unbounded") => None,
            Some(_) => self.count(node, max_name),
        };

        if let Some(max) = max
            && max < min
        {
            let message = format!(
                "`{min_name}` is {min}, which is more than `{max_name}` ({max}); \
                 exactly {min} are required"
            );
            let help = format!("give `{max_name}` a number that is large enough, or `unbounded`");
            let warning = Diagnostic::warning("bad-occurs", span_of(node, min_name), message);
            self.warnings.push(warning.with_help(help));
            return Occurs {
                min,
                max: Some(min),
            };
        }

        Occurs { min, max }
    }

    /// The number in an attribute; `None` if it is missing, or after an error.
    fn count(&mut self, node: Node<'_>, name: &str) -> Option<u32> {
        let written = token(node, name)?;
        let limit = self.cx.limits().max_occurs;
        if let Ok(count) = written.parse::<u32>()
            && count as usize <= limit
        {
            return Some(count);
        }

        let is_number = !written.is_empty() && written.bytes().all(|byte| byte.is_ascii_digit());
        if is_number {
            let message = format!("`{name}` is above {limit}");
            let help = format!("write `unbounded`, or raise {}", Setting::MaxOccurs);
            let error = Diagnostic::error("limit", span_of(node, name), message);
            self.cx.report(error.with_help(help));
        } else {
            let message = format!("`{name}` must be a whole number, not `{written}`");
            self.error(node, name, message, did_you_mean(written, ["unbounded"]));
        }
        None
    }
}
