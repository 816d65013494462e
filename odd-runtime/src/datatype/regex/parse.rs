//! The syntax of XSD appendix F, and what XPath's functions add to it.

use super::{Class, Expr};

/// How deep groups and subtractions may nest. It bounds every recursion over an [`Expr`].
const MAX_DEPTH: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Xsd,
    XPath {
        dot_matches_all: bool,
        ignore_spaces: bool,
    },
}

/// Parses `source`, or says what is wrong and where.
pub(super) fn parse(source: &str, dialect: Dialect) -> Result<Expr, String> {
    let mut parser = Parser {
        rest: source,
        dialect,
        depth: 0,
        closed_groups: Vec::new(),
    };
    let result = parser.choice().and_then(|expr| match parser.next() {
        None => Ok(expr),
        Some(_) => Err("`)` has no `(`".into()),
    });
    result.map_err(|cause| {
        let position = source[..source.len() - parser.rest.len()].chars().count();
        format!("{cause}, at character {position}")
    })
}

struct Parser<'a> {
    rest: &'a str,
    dialect: Dialect,
    depth: usize,
    /// For each capturing group so far, whether its `)` has been read.
    closed_groups: Vec<bool>,
}

/// What a backslash introduces.
enum Escape {
    Character(char),
    Class(Class),
}

impl Parser<'_> {
    fn is_xpath(&self) -> bool {
        self.dialect != Dialect::Xsd
    }

    fn next(&mut self) -> Option<char> {
        let mut characters = self.rest.chars();
        let next = characters.next();
        self.rest = characters.as_str();
        next
    }

    fn eat(&mut self, expected: &str) -> bool {
        self.rest
            .strip_prefix(expected)
            .map(|rest| self.rest = rest)
            .is_some()
    }

    /// Skips white space under XPath's flag `x`, which leaves character classes alone.
    fn skip_spaces(&mut self) {
        if matches!(
            self.dialect,
            Dialect::XPath {
                ignore_spaces: true,
                ..
            }
        ) {
            self.rest = self.rest.trim_start_matches([' ', '\t', '\n', '\r']);
        }
    }

    fn nested<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T, String>,
    ) -> Result<T, String> {
        if self.depth == MAX_DEPTH {
            return Err(format!("brackets nest more than {MAX_DEPTH} deep"));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    fn choice(&mut self) -> Result<Expr, String> {
        let mut branches = vec![self.branch()?];
        while self.eat("|") {
            branches.push(self.branch()?);
        }
        Ok(if branches.len() == 1 {
            branches.swap_remove(0)
        } else {
            Expr::Choice(branches)
        })
    }

    fn branch(&mut self) -> Result<Expr, String> {
        let mut pieces = Vec::new();
        loop {
            self.skip_spaces();
            if self.rest.starts_with(['|', ')']) {
                break;
            }
            let Some(first) = self.next() else { break };
            let atom = self.atom(first)?;
            pieces.push(self.quantified(atom)?);
        }
        Ok(Expr::Sequence(pieces))
    }

    fn atom(&mut self, first: char) -> Result<Expr, String> {
        Ok(Expr::Class(match first {
            '(' => return self.nested(Self::group),
            '^' if self.is_xpath() => return Ok(Expr::Start),
            '$' if self.is_xpath() => return Ok(Expr::End),
            '\\' if self.is_xpath() && self.rest.starts_with(|c| matches!(c, '1'..='9')) => {
                return self.back_reference();
            }
            '\\' => {
                self.skip_spaces();
                match self.escape()? {
                    Escape::Character(c) => Class::Range(c, c),
                    Escape::Class(class) => class,
                }
            }
            '[' => self.class()?,
            '.' if matches!(
                self.dialect,
                Dialect::XPath {
                    dot_matches_all: true,
                    ..
                }
            ) =>
            {
                Class::ANY
            }
            '.' => Class::one_of("\n\r").complement(),
            '?' | '*' | '+' | '{' => {
                return Err(format!(
                    "`{first}` has nothing to repeat (write `\\{first}` for the character)"
                ));
            }
            ']' | '}' => return Err(format!("`{first}` must be written `\\{first}`")),
            c => Class::Range(c, c),
        }))
    }

    fn group(&mut self) -> Result<Expr, String> {
        if !self.is_xpath() && self.rest.starts_with('?') {
            return Err("XML Schema has no `(?` groups".into());
        }
        let slot = (self.is_xpath() && !self.eat("?:")).then(|| {
            self.closed_groups.push(false);
            self.closed_groups.len() - 1
        });
        let body = self.choice()?;
        if !self.eat(")") {
            return Err("`(` is not closed".into());
        }
        let Some(slot) = slot else { return Ok(body) };
        self.closed_groups[slot] = true;
        Ok(Expr::Capture {
            index: slot as u32 + 1,
            body: Box::new(body),
        })
    }

    /// Takes as many digits as still name a group that has been opened.
    fn back_reference(&mut self) -> Result<Expr, String> {
        let mut group = 0;
        while let Some(digit) = self.rest.chars().next().and_then(|c| c.to_digit(10)) {
            if group > 0 && (group * 10 + digit) as usize > self.closed_groups.len() {
                break;
            }
            group = group * 10 + digit;
            self.next();
        }
        if self.closed_groups.get(group as usize - 1) == Some(&true) {
            Ok(Expr::BackReference {
                group,
                position: self.rest.len(),
            })
        } else {
            Err(format!(
                "`\\{group}` refers to no group that ends before it"
            ))
        }
    }

    fn quantified(&mut self, atom: Expr) -> Result<Expr, String> {
        self.skip_spaces();
        let (min, max) = if self.eat("?") {
            (0, Some(1))
        } else if self.eat("*") {
            (0, None)
        } else if self.eat("+") {
            (1, None)
        } else if self.eat("{") {
            self.counts()?
        } else {
            return Ok(atom);
        };
        self.skip_spaces();
        let greedy = !(self.is_xpath() && self.eat("?"));
        Ok(Expr::Repeat {
            body: Box::new(atom),
            min,
            max,
            greedy,
        })
    }

    fn counts(&mut self) -> Result<(u32, Option<u32>), String> {
        const FORMS: &str = "a count is written `{2}`, `{2,}` or `{2,5}`";
        let min = self.count().ok_or(FORMS)?;
        let max = if self.eat(",") {
            self.count()
        } else {
            Some(min)
        };
        match (self.next(), max) {
            (Some('}'), Some(max)) if max < min => {
                Err(format!("the count `{{{min},{max}}}` runs backwards"))
            }
            (Some('}'), _) => Ok((min, max)),
            _ => Err(FORMS.into()),
        }
    }

    fn count(&mut self) -> Option<u32> {
        self.skip_spaces();
        let (digits, rest) = self
            .rest
            .split_at(self.rest.bytes().take_while(u8::is_ascii_digit).count());
        self.rest = rest;
        self.skip_spaces();
        (!digits.is_empty()).then(|| digits.parse().unwrap_or(u32::MAX))
    }

    /// Reads what follows a backslash.
    fn escape(&mut self) -> Result<Escape, String> {
        Ok(match self.next().ok_or("`\\` ends the pattern")? {
            'n' => Escape::Character('\n'),
            'r' => Escape::Character('\r'),
            't' => Escape::Character('\t'),
            '$' if self.is_xpath() => Escape::Character('$'),
            c if r"\|.-^?*+{}()[]".contains(c) => Escape::Character(c),
            letter @ ('p' | 'P') => {
                let braced = self
                    .rest
                    .strip_prefix('{')
                    .and_then(|rest| rest.split_once('}'));
                let (name, rest) =
                    braced.ok_or("a property is written in braces, as in `\\p{L}`")?;
                self.rest = rest;
                let class = Class::property(name)?;
                Escape::Class(if letter == 'P' {
                    class.complement()
                } else {
                    class
                })
            }
            c => Escape::Class(Class::escape(c).ok_or_else(|| {
                let hint = if c.is_ascii_alphanumeric() {
                    ""
                } else {
                    " (leave out the backslash)"
                };
                format!("`\\{c}` is not an escape{hint}")
            })?),
        })
    }

    /// Reads what follows `[`, up to and with its `]`.
    fn class(&mut self) -> Result<Class, String> {
        let negated = self.eat("^");
        let mut parts = vec![self.class_part(true)?];
        while !self.rest.starts_with(']') && !self.rest.starts_with("-[") {
            parts.push(self.class_part(false)?);
        }
        let mut class = if negated {
            Class::Union(parts).complement()
        } else {
            Class::Union(parts)
        };
        if self.eat("-[") {
            class = Class::Minus(Box::new(class), Box::new(self.nested(Self::class)?));
        }
        if self.eat("]") {
            Ok(class)
        } else {
            Err("`]` must follow a subtracted class".into())
        }
    }

    fn class_part(&mut self, is_first: bool) -> Result<Class, String> {
        // A hyphen stands for itself at either end of a class (XSD F.1, second edition).
        if (is_first || self.rest.starts_with("-]") || self.rest.starts_with("--["))
            && self.eat("-")
        {
            return Ok(Class::Range('-', '-'));
        }
        let first = match self.class_member()? {
            Escape::Character(c) => c,
            Escape::Class(class) => return Ok(class),
        };
        if ["-]", "-[", "--["]
            .iter()
            .any(|end| self.rest.starts_with(end))
            || !self.eat("-")
        {
            return Ok(Class::Range(first, first));
        }
        match self.class_member()? {
            Escape::Character(last) if first <= last => Ok(Class::Range(first, last)),
            Escape::Character(last) => Err(format!("the range `{first}-{last}` runs backwards")),
            Escape::Class(_) => Err("a range must end in a single character".into()),
        }
    }

    fn class_member(&mut self) -> Result<Escape, String> {
        match self.next().ok_or("`[` is not closed")? {
            '\\' => self.escape(),
            c @ ('[' | ']' | '-') => Err(format!("`{c}` must be written `\\{c}` here")),
            c => Ok(Escape::Character(c)),
        }
    }
}
