//! Parses the syntax of XSD appendix F, and what XPath's functions add to it, into an [`Expr`].
//!
//! It is a recursive descent that follows the grammar there: a choice of branches, each a sequence
//! of atoms with optional quantifiers.

use std::ops::RangeInclusive;

use super::{Class, Expr};

/// How deep groups and subtractions may nest. It bounds every recursion over an [`Expr`].
const MAX_DEPTH: usize = 100;

/// Finds a Unicode block by its name without spaces.
pub(super) type BlockLookup = fn(&str) -> Option<RangeInclusive<char>>;

#[derive(Clone, Copy)]
pub(super) enum Dialect {
    Xsd,
    XPath {
        /// The flag `s`.
        dot_matches_all: bool,
        /// The flag `x`.
        ignore_spaces: bool,
        newer_blocks: BlockLookup,
    },
}

impl Dialect {
    fn dot_matches_all(self) -> bool {
        matches!(self, Self::XPath { dot_matches_all, .. } if dot_matches_all)
    }

    fn ignores_spaces(self) -> bool {
        matches!(self, Self::XPath { ignore_spaces, .. } if ignore_spaces)
    }
}

/// Parses `source`, or says what is wrong and where.
pub(super) fn parse(source: &str, dialect: Dialect) -> Result<Expr, String> {
    let mut parser = Parser {
        rest: source,
        dialect,
        depth: 0,
        closed_groups: Vec::new(),
    };

    parser.pattern().map_err(|cause| {
        let position = source[..source.len() - parser.rest.len()].chars().count();
        format!("{cause}, at character {position}")
    })
}

struct Parser<'a> {
    /// What has not been read yet.
    rest: &'a str,
    dialect: Dialect,
    /// How many groups and subtractions are open.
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
        matches!(self.dialect, Dialect::XPath { .. })
    }

    fn next(&mut self) -> Option<char> {
        let mut characters = self.rest.chars();
        let next = characters.next();
        self.rest = characters.as_str();
        next
    }

    /// Reads `expected` if it comes next, and says whether it did.
    fn eat(&mut self, expected: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(expected) else {
            return false;
        };
        self.rest = rest;
        true
    }

    fn is_before_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.rest.starts_with(text))
    }

    /// Skips white space under XPath's flag `x`, which leaves character classes alone.
    fn skip_spaces(&mut self) {
        if self.dialect.ignores_spaces() {
            self.rest = self.rest.trim_start_matches([' ', '\t', '\n', '\r']);
        }
    }

    /// Runs `parse` one level deeper.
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

    fn pattern(&mut self) -> Result<Expr, String> {
        let expr = self.choice()?;

        // A choice stops only at the end, or before a `)`.
        match self.next() {
            None => Ok(expr),
            Some(_) => Err("`)` has no `(`".into()),
        }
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

    /// Reads the atom that starts with `first`.
    fn atom(&mut self, first: char) -> Result<Expr, String> {
        match first {
            '(' => self.nested(Self::group),
            '^' if self.is_xpath() => Ok(Expr::Start),
            '$' if self.is_xpath() => Ok(Expr::End),
            '\\' if self.is_xpath() && self.rest.starts_with(|c| matches!(c, '1'..='9')) => {
                self.back_reference()
            }
            _ => self.single_character(first).map(Expr::Class),
        }
    }

    /// Reads an atom that starts with `first` and matches one character.
    fn single_character(&mut self, first: char) -> Result<Class, String> {
        match first {
            '\\' => {
                self.skip_spaces();
                match self.escape()? {
                    Escape::Character(c) => Ok(Class::Range(c, c)),
                    Escape::Class(class) => Ok(class),
                }
            }
            '[' => self.class(),
            '.' if self.dialect.dot_matches_all() => Ok(Class::ANY),
            '.' => Ok(Class::one_of("\n\r").complement()),
            '?' | '*' | '+' | '{' => Err(format!(
                "`{first}` has nothing to repeat (write `\\{first}` for the character)"
            )),
            ']' | '}' => Err(format!("`{first}` must be written `\\{first}`")),
            c => Ok(Class::Range(c, c)),
        }
    }

    /// Reads what follows `(`, up to and with its `)`.
    fn group(&mut self) -> Result<Expr, String> {
        if !self.is_xpath() && self.rest.starts_with('?') {
            return Err("XML Schema has no `(?` groups".into());
        }

        // In XPath a group captures, unless it starts with `?:`.
        let captures = self.is_xpath() && !self.eat("?:");
        let slot = self.closed_groups.len();
        if captures {
            self.closed_groups.push(false);
        }

        let body = self.choice()?;
        if !self.eat(")") {
            return Err("`(` is not closed".into());
        }
        if !captures {
            return Ok(body);
        }

        self.closed_groups[slot] = true;
        Ok(Expr::Capture {
            index: slot as u32 + 1,
            body: Box::new(body),
        })
    }

    /// Reads the number after a backslash: as many digits as still name a group that has been
    /// opened.
    fn back_reference(&mut self) -> Result<Expr, String> {
        let mut group = 0;
        while let Some(digit) = self.rest.chars().next().and_then(|c| c.to_digit(10)) {
            let longer = group * 10 + digit;
            if group > 0 && longer as usize > self.closed_groups.len() {
                break;
            }
            group = longer;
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

    /// Applies the quantifier that follows `atom`, if there is one.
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

        // In XPath, a `?` after a quantifier makes it reluctant.
        self.skip_spaces();
        let greedy = !(self.is_xpath() && self.eat("?"));
        Ok(Expr::Repeat {
            body: Box::new(atom),
            min,
            max,
            greedy,
        })
    }

    /// Reads what follows `{`, up to and with its `}`: the least count, and the greatest if any.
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

    /// Reads a number, if one comes next. One that is too large becomes `u32::MAX`.
    fn count(&mut self) -> Option<u32> {
        self.skip_spaces();
        let length = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        let (digits, rest) = self.rest.split_at(length);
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
            'p' => Escape::Class(self.property()?),
            'P' => Escape::Class(self.property()?.complement()),
            c => match Class::escape(c) {
                Some(class) => Escape::Class(class),
                None if c.is_ascii_alphanumeric() => {
                    return Err(format!("`\\{c}` is not an escape"));
                }
                None => {
                    return Err(format!(
                        "`\\{c}` is not an escape (leave out the backslash)"
                    ));
                }
            },
        })
    }

    /// Reads the `{name}` after `\p` or `\P`.
    fn property(&mut self) -> Result<Class, String> {
        let (name, rest) = self
            .rest
            .strip_prefix('{')
            .and_then(|rest| rest.split_once('}'))
            .ok_or("a property is written in braces, as in `\\p{L}`")?;

        self.rest = rest;
        let Dialect::XPath {
            ignore_spaces,
            newer_blocks,
            ..
        } = self.dialect
        else {
            return Class::property(name);
        };

        let name = name.replace(|c: char| ignore_spaces && c.is_ascii_whitespace(), "");
        Class::property(&name).or_else(|unknown| {
            let block = name
                .strip_prefix("Is")
                .and_then(newer_blocks)
                .ok_or(unknown)?;
            Ok(Class::NewerBlock(*block.start(), *block.end()))
        })
    }

    /// Reads what follows `[`, up to and with its `]`.
    fn class(&mut self) -> Result<Class, String> {
        let is_negated = self.eat("^");

        // A hyphen stands for itself at either end of a class (XSD F.1, second edition).
        let mut parts = Vec::new();
        while parts.is_empty() || !self.is_before_any(&["]", "-["]) {
            let is_at_an_end = parts.is_empty() || self.is_before_any(&["-]", "--["]);
            // XPath, as Saxon runs it, has XSD 1.1's rule: it does so after a range or an escape
            // such as `\w` too.
            let is_between_parts = self.is_xpath()
                && parts.last() != Some(&Class::Range('-', '-'))
                && !self.is_before_any(&["--"]);
            if (is_at_an_end || is_between_parts) && self.eat("-") {
                parts.push(Class::Range('-', '-'));
            } else {
                parts.push(self.class_part()?);
            }
        }

        let mut class = Class::Union(parts).complement_if(is_negated);
        if self.eat("-[") {
            let subtracted = self.nested(Self::class)?;
            class = Class::Minus(Box::new(class), Box::new(subtracted));
        }

        if self.eat("]") {
            Ok(class)
        } else {
            Err("`]` must follow a subtracted class".into())
        }
    }

    /// Reads a character, a range or an escape inside a class.
    fn class_part(&mut self) -> Result<Class, String> {
        let first = match self.class_member()? {
            Escape::Character(c) => c,
            Escape::Class(class) => return Ok(class),
        };

        // A hyphen makes a range, unless it ends the class or starts a subtraction.
        let is_range = !self.is_before_any(&["-]", "-[", "--["]) && self.eat("-");
        if !is_range {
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
