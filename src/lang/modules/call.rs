//! What a built-in module can ask of the statement that calls it.

use std::rc::Rc;

use crate::error::Location;
use crate::lang::eval::Evaluator;
use crate::lang::report::{Fallible, Fault};
use crate::lang::syntax::ast::{Argument, Statement};
use crate::lang::value::{Frame, Value};
use crate::model::{Operator, Solid};

/// The most characters of a value that a message quotes.
const QUOTE: usize = 60;

pub struct Call<'e, 'a> {
    pub(super) evaluator: &'e mut Evaluator<'a>,
    pub(super) name: &'static str,
    pub(super) statement: &'a Statement,
    pub(super) frame: &'e Rc<Frame>,
    arguments: &'a [Argument],
    is_strict: bool,
    /// How many ghosts there were before this call.
    earlier_ghosts: usize,
}

impl<'e, 'a> Call<'e, 'a> {
    pub fn new(
        evaluator: &'e mut Evaluator<'a>,
        name: &'static str,
        statement: &'a Statement,
        arguments: &'a [Argument],
        frame: &'e Rc<Frame>,
    ) -> Self {
        Self {
            earlier_ghosts: evaluator.ghosts.len(),
            evaluator,
            name,
            statement,
            frame,
            arguments,
            is_strict: false,
        }
    }

    /// Makes complaints errors. Modules that OpenSCAD lacks need not forgive as it does.
    pub(super) fn be_strict(&mut self) {
        self.is_strict = true;
    }

    /// Evaluates the arguments, and sets the `$` ones. The first `positional` of `names` may be
    /// given without their names. One that is not given is `undef`.
    pub(super) fn arguments<const N: usize>(
        &mut self,
        names: [&str; N],
        positional: usize,
    ) -> Fallible<[Value; N]> {
        let symbols = &self.evaluator.program.symbols;
        let mut values = [const { Value::Undef }; N];
        let mut specials = Vec::new();
        let mut unnamed = 0..positional;
        for argument in self.arguments {
            let value = self.evaluator.evaluate(&argument.value, self.frame)?;
            let slot = match argument.name {
                Some(name) => names.iter().position(|&known| known == &symbols[name]),
                None => unnamed.next(),
            };
            match (slot, argument.name) {
                (Some(slot), _) => values[slot] = value,
                (None, Some(name)) if name.is_special() => specials.push((name, value)),
                (None, Some(name)) => {
                    self.complain(&format!("has no parameter `{}`", &symbols[name]))?
                }
                (None, None) => self.complain("is given too many arguments")?,
            }
        }
        specials.into_iter().for_each(|(name, value)| self.evaluator.set_special(name, value));
        Ok(values)
    }

    /// Runs the children, and combines their solids.
    pub(super) fn combine(&mut self, operator: Operator) -> Fallible<Solid> {
        self.evaluator.combine(operator, &self.statement.children, self.frame)
    }

    /// Runs the children, and unites their solids.
    pub(super) fn children(&mut self) -> Fallible<Solid> {
        self.combine(Operator::Union)
    }

    /// As [`children`](Self::children), for a module that takes only 2D or only 3D ones.
    pub(super) fn children_in(&mut self, dimensions: u8) -> Fallible<Solid> {
        let mut operands = self.evaluator.gather(&self.statement.children, self.frame)?;
        let fits = |operand: &Solid| operand.is_empty() || operand.is_flat() == (dimensions == 2);
        if !operands.iter().all(fits) {
            self.complain(&format!("leaves out its children that are not {dimensions}D"))?;
        }
        operands.retain(fits);
        Ok(Solid::union(operands))
    }

    /// Applies `change` to a 2D solid, and to the 2D ghosts among the children.
    pub(super) fn reshape(
        &mut self,
        solid: Solid,
        change: impl Fn(&mut Self, Solid) -> Fallible<Solid>,
    ) -> Fallible<Option<Solid>> {
        for index in self.earlier_ghosts..self.evaluator.ghosts.len() {
            let ghost = self.evaluator.ghosts[index].0.clone();
            if ghost.is_flat() {
                self.evaluator.ghosts[index].0 = change(self, ghost)?;
            }
        }
        change(self, solid).map(Some)
    }

    /// Takes the `%` and `#` ghosts among the children along with them.
    pub(super) fn move_ghosts(&mut self, change: impl Fn(Solid) -> Solid) {
        for (ghost, _) in &mut self.evaluator.ghosts[self.earlier_ghosts..] {
            *ghost = change(std::mem::take(ghost));
        }
    }

    pub(super) fn expect_no_children(&mut self) -> Fallible<()> {
        if self.statement.children.statements.is_empty() {
            return Ok(());
        }
        self.complain("takes no children: is a `;` missing?")
    }

    pub(super) fn location(&self) -> Location {
        self.evaluator.program.sources.locate(self.statement.position)
    }

    /// An error whose subject is the module.
    pub(super) fn fault(&self, predicate: &str) -> Fault {
        Fault::new(format!("`{}` {predicate}", self.name))
    }

    /// A warning whose subject is the module.
    pub(super) fn complain(&mut self, predicate: &str) -> Fallible<()> {
        let fault = self.fault(predicate);
        if self.is_strict {
            return Err(fault);
        }
        self.evaluator.warn(self.statement.position, fault.message())
    }

    /// Complains that `found` is not what was `wanted`.
    pub(super) fn reject(&mut self, found: &Value, wanted: &str) -> Fallible<()> {
        let predicate = self.mismatch(found, wanted)?;
        self.complain(&predicate)
    }

    fn mismatch(&mut self, found: &Value, wanted: &str) -> Fallible<String> {
        let mut found = self.evaluator.printer().value(found)?.finish();
        if let Some((end, _)) = found.char_indices().nth(QUOTE) {
            found.replace_range(end.., "...");
        }
        Ok(format!("needs {wanted}, not {found}"))
    }

    /// What `convert` makes of an argument. If that is nothing, the argument is rejected.
    pub(super) fn convert<T>(
        &mut self,
        value: &Value,
        wanted: &str,
        convert: impl FnOnce(&Value) -> Option<T>,
    ) -> Fallible<Option<T>> {
        let converted = convert(value);
        if converted.is_none() {
            self.reject(value, wanted)?;
        }
        Ok(converted)
    }

    /// As [`convert`](Self::convert), for an argument that the module cannot do without.
    pub(super) fn require<T>(
        &mut self,
        value: &Value,
        wanted: &str,
        convert: impl FnOnce(&Value) -> Option<T>,
    ) -> Fallible<T> {
        match convert(value) {
            Some(converted) => Ok(converted),
            None => self.mismatch(value, wanted).and_then(|predicate| Err(self.fault(&predicate))),
        }
    }

    /// As [`convert`](Self::convert), for an argument that may be left out.
    pub(super) fn optional<T>(
        &mut self,
        value: &Value,
        wanted: &str,
        convert: impl FnOnce(&Value) -> Option<T>,
    ) -> Fallible<Option<T>> {
        if value.is_undef() { Ok(None) } else { self.convert(value, wanted, convert) }
    }
}

/// Three finite numbers.
pub(super) fn vector(value: &Value) -> Option<[f64; 3]> {
    value.numbers().filter(|parts| parts.iter().all(|x| x.is_finite()))
}

/// Three numbers, or one that stands for all three.
pub(super) fn vector_or_number(value: &Value) -> Option<[f64; 3]> {
    value.number().map(|x| [x; 3]).or_else(|| value.numbers())
}

/// Three finite numbers, or two and then `z`.
pub(super) fn padded_vector(value: &Value, z: f64) -> Option<[f64; 3]> {
    let pair = || value.numbers().filter(|[x, y]| x.is_finite() && y.is_finite());
    vector(value).or_else(|| pair().map(|[x, y]| [x, y, z]))
}
