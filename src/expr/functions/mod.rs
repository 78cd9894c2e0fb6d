//! The functions whose result depends only on their arguments and the dialect's lexical rules.
//! Formulas and polymac's own language share them.

mod lists;
mod numbers;
mod quoting;
mod regexes;
mod strings;
mod tokens;

use std::ops::RangeInclusive;

pub use regexes::Regexes;

use super::value::Value;
use crate::fault::{Outcome, Problem};
use crate::lex::Lexicon;

/// The caller has checked that the number of arguments is within `Function::arguments`.
type Implementation = fn(&[Value], &mut Tools<'_>) -> Outcome<Value>;

/// What a function may use besides its arguments.
pub struct Tools<'a> {
    pub lexicon: &'a Lexicon,
    pub regexes: &'a mut Regexes,
}

#[derive(Debug)]
pub struct Function {
    pub name: &'static str,
    pub arguments: RangeInclusive<usize>,
    pub run: Implementation,
    /// How many bytes of each argument it may have to look at, for the limit of steps.
    pub reads: usize,
}

const fn function(name: &'static str, arguments: RangeInclusive<usize>, run: Implementation) -> Function {
    Function { name, arguments, run, reads: usize::MAX }
}

/// A function that looks only at the ends of its arguments.
const fn constant_time(name: &'static str, arguments: RangeInclusive<usize>, run: Implementation) -> Function {
    Function { name, arguments, run, reads: 0 }
}

pub fn all() -> impl Iterator<Item = &'static Function> {
    [
        strings::FUNCTIONS,
        regexes::FUNCTIONS,
        lists::FUNCTIONS,
        numbers::FUNCTIONS,
        tokens::FUNCTIONS,
        quoting::FUNCTIONS,
    ]
    .into_iter()
    .flatten()
}

/// The names of these functions, and of those that ask the engine.
pub fn names<'any>() -> impl Iterator<Item = &'any str> {
    all()
        .map(|function| function.name)
        .chain(super::Query::all().map(|(name, ..)| name))
        .map(|name| -> &'any str { name })
}

/// Refuses, before it is made, a result that a few small arguments would make enormous.
fn check_size(count: usize, each: usize) -> Outcome<()> {
    const LARGEST_RESULT: usize = 1 << 27;
    if count.saturating_mul(each) > LARGEST_RESULT { Err(Problem::TooLarge.into()) } else { Ok(()) }
}

/// A count; a negative one is none.
fn count(value: &Value) -> Outcome<usize> {
    Ok(usize::try_from(value.integer()?).unwrap_or(0))
}

/// The range that `bounds`, a start and perhaps an end, pick out of `length` items. A negative
/// bound counts from the end.
fn bounded(bounds: &[Value], length: usize) -> Outcome<std::ops::Range<usize>> {
    let position = |bound: &Value| {
        let bound = bound.integer()?;
        let distance = usize::try_from(bound.unsigned_abs()).unwrap_or(usize::MAX);
        Outcome::Ok(if bound < 0 { length.saturating_sub(distance) } else { distance.min(length) })
    };
    let start = position(&bounds[0])?;
    Ok(start..bounds.get(1).map_or(Ok(length), position)?.max(start))
}
