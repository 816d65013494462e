//! `random-number-generator` (Functions and Operators 3.1, 4.9).
//!
//! The numbers depend on the seed alone, so that the same files always get the same findings.

use super::{Arguments, Function};
use crate::FN;
use crate::ast::Yields::Anything;
use crate::ast::{Callee, NamedFunction};
use crate::error::Result;
use crate::eval::{ITEM_COST, Machine};
use crate::value::{Captured, Implementation, Item, Map, Seq};

pub(super) const FUNCTIONS: &[Function] = &[Function::new(
    "random-number-generator",
    0,
    1,
    Anything,
    |machine, args| {
        let mut random = Random { state: 0 };
        if let Some(seed) = args.item(0)? {
            for byte in seed.text().bytes() {
                random.state = random.next() ^ u64::from(byte);
            }
        }
        generator(machine, random)
    },
)];

// The functions in a generator are these two, with its state fixed as their first argument.
const NEXT: &Function = &Function::new("random-number-generator:next", 1, 1, Anything, next);
const PERMUTE: &Function =
    &Function::new("random-number-generator:permute", 2, 2, Anything, permute)
        .keeping(&[1])
        .shallow();

/// The generator SplitMix64.
struct Random {
    state: u64,
}

impl Random {
    fn of(args: Arguments<'_, '_>) -> Result<Self> {
        let state = args.integer(0)? as u64;
        Ok(Self { state })
    }

    fn next(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);

        let mut bits = self.state;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        bits ^ (bits >> 31)
    }

    /// A number from 0 up to, but not including, 1.
    fn fraction(&mut self) -> f64 {
        let bits = self.next() >> (u64::BITS - f64::MANTISSA_DIGITS);
        bits as f64 / (1_u64 << f64::MANTISSA_DIGITS) as f64
    }
}

fn generator<'a>(machine: &mut Machine<'a>, mut random: Random) -> Result<Seq<'a>> {
    let mut map = Map::default();
    let number = Item::double(random.fraction());
    machine.put(&mut map, &Item::string("number"), number.into())?;

    for function in [NEXT, PERMUTE] {
        let arity = function.max_arguments;
        let callee = Callee::Library(FN, function);
        let named = Implementation::Named(NamedFunction { callee, arity }, Captured::default());

        let mut arguments = vec![None; arity];
        arguments[0] = Some(Item::integer(random.next()).into());
        let partial = machine.apply_partially(&Item::function(arity, named), arguments)?;
        machine.put(&mut map, &Item::string(function.local_name()), partial)?;
    }
    machine.compound(map)
}

fn next<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    generator(machine, Random::of(args)?)
}

/// The shuffle of Fisher and Yates.
fn permute<'a>(machine: &mut Machine<'a>, args: Arguments<'_, 'a>) -> Result<Seq<'a>> {
    let mut random = Random::of(args)?;
    machine.spend(args.all(1).len() * ITEM_COST)?;

    let mut items = args.all(1).to_vec();
    for last in (1..items.len()).rev() {
        let chosen = random.next() % (last as u64 + 1);
        items.swap(last, chosen as usize);
    }
    Ok(items.into())
}
