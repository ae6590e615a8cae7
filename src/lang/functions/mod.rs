//! The built-in functions. Each family has a file and a table.

mod drawings;
mod lists;
mod math;
mod queries;
mod random;
mod search;
mod strings;

use std::ops::RangeInclusive;

pub(super) use self::random::Twister;
use super::eval::Evaluator;
use super::report::{Fallible, Fault};
use super::source::Position;
use super::syntax::ast::Argument;
use super::value::Value;

const FAMILIES: &[&[BuiltinFunction]] = &[
    queries::FUNCTIONS,
    lists::FUNCTIONS,
    math::FUNCTIONS,
    strings::FUNCTIONS,
    search::FUNCTIONS,
    random::FUNCTIONS,
    drawings::FUNCTIONS,
];

/// As the most arguments: no limit.
const MANY: usize = usize::MAX;

pub(super) fn find(name: &str) -> Option<&'static BuiltinFunction> {
    FAMILIES.iter().copied().flatten().find(|function| function.name == name)
}

/// The call that a built-in function is answering.
pub(super) struct Context<'e, 'a> {
    pub evaluator: &'e mut Evaluator<'a>,
    pub position: Position,
    /// As written, with their names.
    pub arguments: &'a [Argument],
}

/// It may count on having as many arguments as its entry in the table allows.
type Body = fn(&mut Context, &[Value]) -> Fallible<Value>;

pub(super) struct BuiltinFunction {
    pub name: &'static str,
    arity: RangeInclusive<usize>,
    body: Body,
}

const fn function(name: &'static str, arity: RangeInclusive<usize>, body: Body) -> BuiltinFunction {
    BuiltinFunction { name, arity, body }
}

impl BuiltinFunction {
    #[inline]
    pub fn call(&self, context: &mut Context, arguments: &[Value]) -> Fallible<Value> {
        if !self.arity.contains(&arguments.len()) {
            return Err(self.named(self.miscount(arguments.len())));
        }
        (self.body)(context, arguments).map_err(|fault| self.named(fault))
    }

    #[cold]
    fn miscount(&self, count: usize) -> Fault {
        let excess = if count < *self.arity.start() { "few" } else { "many" };
        Fault::undefined(format!("is given too {excess} arguments"))
    }

    /// A body's complaints leave out their subject, which is the function.
    #[cold]
    fn named(&self, fault: Fault) -> Fault {
        if !fault.is_recoverable() {
            return fault;
        }
        Fault::undefined(format!("`{}` {}", self.name, fault.message()))
    }
}

impl Context<'_, '_> {
    fn spend(&mut self, steps: usize) -> Fallible<()> {
        self.evaluator.budget.spend(steps)
    }
}

#[cold]
fn needs(wanted: &str, found: &Value) -> Fault {
    Fault::undefined(format!("needs {wanted}, not {}", found.kind()))
}

#[inline]
fn number(value: &Value) -> Fallible<f64> {
    value.number().ok_or_else(|| needs("a number", value))
}

fn list(value: &Value) -> Fallible<&[Value]> {
    value.list().ok_or_else(|| needs("a list", value))
}
