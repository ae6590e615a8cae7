//! Matching a call's arguments to the parameters of a user's function or module.

use std::iter::repeat_n;
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::Evaluator;
use super::library::Home;
use crate::lang::report::Fallible;
use crate::lang::source::Position;
use crate::lang::symbol::Symbol;
use crate::lang::syntax::ast::{Argument, Parameter};
use crate::lang::value::{Frame, Value};

/// A call, as far as its arguments go.
pub(super) struct Site<'a, 'f> {
    pub arguments: &'a [Argument],
    pub position: Position,
    pub frame: &'f Rc<Frame>,
}

impl<'a> Evaluator<'a> {
    /// The frame in which a definition's body runs. The `$` variables of the call are left set.
    pub(super) fn pass(
        &mut self,
        site: Site<'a, '_>,
        parameters: &'a [Parameter],
        home: Home,
    ) -> Fallible<Rc<Frame>> {
        self.budget.descend(4 + parameters.len() + site.arguments.len())?;
        let frame = self.frames.open(&home.frame);
        frame.extend(repeat_n(Value::Undef, parameters.len()));
        let mut given: SmallVec<[bool; 32]> = smallvec![false; parameters.len()];
        // No argument sees another, so the special ones are set when all have been evaluated.
        let mut specials = Vec::new();
        let mut unnamed = 0..parameters.len();
        for argument in site.arguments {
            let value = self.evaluate(&argument.value, site.frame)?;
            let slot = match argument.name {
                Some(name) => parameters.iter().position(|parameter| parameter.name == name),
                None => unnamed.next(),
            };
            match (slot, argument.name) {
                (Some(slot), _) => {
                    if std::mem::replace(&mut given[slot], true) {
                        self.warn_of_repeat(parameters[slot].name, site.position)?;
                    }
                    frame.write(slot as u32, value);
                }
                (None, Some(name)) if name.is_special() => specials.push((name, value)),
                (None, name) => self.pass_stray(name, value, site.position, &frame)?,
            }
        }
        for (name, value) in home.specials.iter().flat_map(|specials| specials.iter()) {
            self.specials.set(*name, value.clone());
        }
        for (slot, parameter) in parameters.iter().enumerate() {
            if let Some(default) = parameter.default.as_ref().filter(|_| !given[slot]) {
                frame.write(slot as u32, self.evaluate(default, &home.frame)?);
            }
            if parameter.name.is_special() {
                self.specials.set(parameter.name, frame.slots()[slot].clone());
            }
        }
        specials.into_iter().for_each(|(name, value)| self.specials.set(name, value));
        Ok(frame)
    }

    #[cold]
    fn warn_of_repeat(&mut self, name: Symbol, position: Position) -> Fallible<()> {
        let name = &self.program.symbols[name];
        self.warn(position, format!("argument `{name}` is given more than once"))
    }

    #[cold]
    fn pass_stray(
        &mut self,
        name: Option<Symbol>,
        value: Value,
        position: Position,
        frame: &Frame,
    ) -> Fallible<()> {
        let Some(name) = name else {
            return self.warn(position, "too many arguments");
        };
        frame.add_stray(name, value);
        self.warn(position, format!("there is no parameter `{}`", &self.program.symbols[name]))
    }
}
