//! Makes function items and calls them (XPath 3.1, 3.1.5 to 3.1.7).

use super::machine::Frame;
use super::{Focus, Machine};
use crate::ast::{
    Callee, DynamicCall, Expr, InlineFunction, NamedFunction, Operands, SequenceType, SingleType,
    Uses,
};
use crate::error::{Error, Result};
use crate::functions::{self, Implied};
use crate::value::{Captured, Implementation, Item, Seq, Type};

impl<'a> Machine<'a> {
    /// `function(…) { … }`, whose value depends on `uses`.
    #[inline(never)]
    pub(super) fn inline_function(
        &mut self,
        function: &'a InlineFunction,
        uses: Uses,
    ) -> Result<Seq<'a>> {
        // Only what the body uses is kept, since all that is kept counts towards the depth.
        let mut locals = Vec::new();
        for (slot, value) in self.frame.locals.iter().enumerate() {
            if uses.any_of(Uses::local(slot)) {
                locals.resize(slot, Seq::Empty);
                locals.push(value.clone());
            }
        }
        self.spend(self.frame.locals.len())?;

        let captured = Captured {
            expression: self.frame.expression,
            current: self.frame.current,
            locals,
            ..Captured::default()
        };
        let implementation = Implementation::Inline(function, captured);
        self.compound(Item::function(function.slots.len(), implementation))
    }

    /// `name#arity`
    #[inline(never)]
    pub(super) fn named_function(
        &mut self,
        function: NamedFunction,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let captured = Captured {
            expression: self.frame.expression,
            item: focus.item.filter(|_| function.uses_focus()).cloned(),
            position: focus.position,
            size: focus.size,
            ..Captured::default()
        };
        let implementation = Implementation::Named(function, captured);
        self.compound(Item::function(function.arity, implementation))
    }

    /// `function-lookup(left, right)`
    #[inline(never)]
    pub(super) fn function_lookup(
        &mut self,
        operands: &'a Operands,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let name = self.eval(&operands.left, focus)?;
        let arity = self.eval(&operands.right, focus)?;
        self.look_up_function(name, arity, focus)
    }

    fn look_up_function(
        &mut self,
        name: Seq<'a>,
        arity: Seq<'a>,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        /// The steps that it costs to search the library.
        const SEARCH_COST: usize = 200;

        let name = self.convert(name, &SequenceType::atomic(Type::QName, false))?;
        let arity = self.convert(arity, &SequenceType::atomic(Type::Integer, false))?;
        let ([Item::QName(name)], [Item::Number(arity)]) = (&*name, &*arity) else {
            unreachable!("both were converted")
        };
        let arity = usize::try_from(arity.truncated()?).unwrap_or(usize::MAX);

        self.spend(SEARCH_COST)?;
        match functions::lookup(self.program, &name.namespace, &name.local, arity) {
            Some(function) => self.named_function(function, focus),
            None => Ok(Seq::Empty),
        }
    }

    #[inline(never)]
    pub(super) fn dynamic_call(
        &mut self,
        call: &'a DynamicCall,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        let function = self.eval(&call.function, focus)?;
        let Some(function) = function.at_most_one(|| "what is called".to_owned())? else {
            return Err(Error::wrong_type("an empty sequence cannot be called"));
        };

        let mut arguments = Vec::with_capacity(call.arguments.len());
        for argument in &call.arguments {
            arguments.push(match argument {
                Some(argument) => Some(self.eval(argument, focus)?),
                None => None,
            });
        }

        if arguments.iter().any(Option::is_none) {
            self.apply_partially(function, arguments)
        } else {
            self.call_item(function, arguments.into_iter().flatten().collect())
        }
    }

    /// The function that takes the arguments which are `None`.
    pub(crate) fn apply_partially(
        &mut self,
        function: &Item<'a>,
        arguments: Vec<Option<Seq<'a>>>,
    ) -> Result<Seq<'a>> {
        check_arity(function, arguments.len())?;

        let arity = arguments.iter().filter(|value| value.is_none()).count();
        let implementation = Implementation::Partial(function.clone(), arguments);
        self.compound(Item::function(arity, implementation))
    }

    /// Calls a function, a map or an array.
    pub(crate) fn call_item(
        &mut self,
        function: &Item<'a>,
        mut arguments: Vec<Seq<'a>>,
    ) -> Result<Seq<'a>> {
        check_arity(function, arguments.len())?;
        self.spend(1 + arguments.len())?;

        let Item::Function(item) = function else {
            let key = self.only_key(arguments.remove(0))?;
            return self.get(function, &key);
        };

        match &item.implementation {
            Implementation::Inline(function, captured) => {
                self.spend(function.slots.end)?;
                self.within(Frame::of(captured), |machine| {
                    machine.call_inline(function, arguments)
                })
            }
            Implementation::Named(function, captured) => {
                let focus = Focus {
                    item: captured.item.as_ref(),
                    position: captured.position,
                    size: captured.size,
                };
                self.within(Frame::of(captured), |machine| {
                    machine.call_named(*function, arguments, focus)
                })
            }
            Implementation::Partial(function, fixed) => {
                let mut given = arguments.into_iter();
                let all = fixed
                    .iter()
                    .filter_map(|value| value.clone().or_else(|| given.next()));
                self.call_wrapped(function, all.collect())
            }
            Implementation::Coerced(function, signature) => {
                let pairs = arguments.into_iter().zip(&signature.parameters);
                let converted = pairs
                    .map(|(argument, kind)| self.coerce(argument, kind))
                    .collect::<Result<_>>()?;

                let result = self.call_wrapped(function, converted)?;
                self.coerce(result, &signature.result)
            }
        }
    }

    /// Calls the function inside another. These may nest, so the use of the stack is checked.
    fn call_wrapped(&mut self, function: &Item<'a>, arguments: Vec<Seq<'a>>) -> Result<Seq<'a>> {
        self.within(Frame::default(), |machine| {
            machine.call_item(function, arguments)
        })
    }

    fn call_inline(
        &mut self,
        function: &'a InlineFunction,
        arguments: Vec<Seq<'a>>,
    ) -> Result<Seq<'a>> {
        let parameters = function.slots.clone().zip(&function.signature.parameters);
        for ((slot, kind), argument) in parameters.zip(arguments) {
            let value = self.coerce(argument, kind)?;
            self.bind(slot, value);
        }

        let result = self.eval(&function.body, Focus::ABSENT)?;
        self.coerce(result, &function.signature.result)
    }

    fn call_named(
        &mut self,
        function: NamedFunction,
        mut arguments: Vec<Seq<'a>>,
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        match function.callee {
            Callee::Library(_, function) => {
                if let Some(implied) = function.implied(arguments.len()) {
                    arguments.push(implied_argument(implied, focus)?.into());
                }
                self.run(function, &mut arguments)
            }
            Callee::Intrinsic(name) => self.call_intrinsic(name, &arguments, focus),
            Callee::User(index) => self.run_user(index, arguments),
            Callee::Constructor(target) => {
                let value = self.atomize(arguments.remove(0))?;
                let optional = true;
                self.cast(&value, SingleType { target, optional })
            }
        }
    }

    fn call_intrinsic(
        &mut self,
        name: &str,
        arguments: &[Seq<'a>],
        focus: Focus<'_, 'a>,
    ) -> Result<Seq<'a>> {
        Ok(match (name, arguments) {
            ("not", [value]) => (!value.truth()?).into(),
            ("exists", [value]) => (!value.is_empty()).into(),
            ("empty", [value]) => value.is_empty().into(),
            ("position", []) => focus.item().map(|_| Item::count(focus.position))?.into(),
            ("last", []) => focus.item().map(|_| Item::count(focus.size))?.into(),
            ("root", []) => Item::Node(focus.node()?.root()).into(),
            ("function-lookup", [name, arity]) => {
                self.look_up_function(name.clone(), arity.clone(), focus)?
            }
            // This leaves `current#0` (XSLT 3.0, 20.4.1).
            _ => {
                let message = format!("`{name}` cannot be called as a function item");
                return Err(Error::new("XTDE1360", message));
            }
        })
    }

    /// The values of some expressions, each apart.
    pub(super) fn eval_each(
        &mut self,
        exprs: &'a [Expr],
        focus: Focus<'_, 'a>,
    ) -> Result<Vec<Seq<'a>>> {
        exprs.iter().map(|expr| self.eval(expr, focus)).collect()
    }
}

fn implied_argument<'a>(implied: Implied, focus: Focus<'_, 'a>) -> Result<Item<'a>> {
    Ok(match implied {
        Implied::Item => focus.item()?.clone(),
        Implied::ItemAsString => Item::string(focus.item()?.string_value()?),
        Implied::Root => Item::Node(focus.node()?.root()),
    })
}

fn check_arity(function: &Item<'_>, given: usize) -> Result<()> {
    let problem = match function.arity() {
        Some(arity) if arity == given => return Ok(()),
        Some(_) if given == 1 => "cannot be called with 1 argument".to_owned(),
        Some(_) => format!("cannot be called with {given} arguments"),
        None => "is not a function, and cannot be called".to_owned(),
    };
    let function = function.describe();
    Err(Error::wrong_type(format!("{function} {problem}")))
}
