//! `$` variables, whose scope is dynamic.
//!
//! Each has one current value, so a read costs the same at any depth of calls. Setting one logs
//! the value that it hides, and leaving a scope undoes the log.

use crate::lang::symbol::Symbol;
use crate::lang::value::{Value, heap};

pub struct Specials {
    values: Vec<Option<Value>>,
    log: Vec<Change>,
    changes: u64,
    reads: u64,
}

struct Change {
    name: Symbol,
    hidden: Option<Value>,
    serial: u64,
}

impl Specials {
    pub fn new(symbols: usize) -> Self {
        Self { values: vec![None; symbols], log: Vec::new(), changes: 0, reads: 0 }
    }

    #[inline]
    pub fn get(&mut self, name: Symbol) -> Option<&Value> {
        self.reads += 1;
        self.values[name.index()].as_ref()
    }

    pub fn set(&mut self, name: Symbol, value: Value) {
        self.changes += 1;
        let hidden = self.values[name.index()].replace(value);
        self.log.push(Change { name, hidden, serial: self.changes });
        heap::charge(size_of::<Change>());
    }

    #[inline]
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    /// Undoes everything set since `mark`.
    #[inline]
    pub fn unwind(&mut self, mark: usize) {
        while self.log.len() > mark
            && let Some(change) = self.log.pop()
        {
            self.values[change.name.index()] = change.hidden;
            heap::refund(size_of::<Change>());
        }
    }

    /// The variables set since `mark`, with their values.
    pub fn set_since(&self, mark: usize) -> impl Iterator<Item = (Symbol, Value)> {
        let current = |name: Symbol| Some((name, self.values[name.index()].clone()?));
        self.log[mark..].iter().filter_map(move |change| current(change.name))
    }

    /// Whenever this is the same, so are all the values.
    pub fn version(&self) -> u64 {
        self.log.last().map_or(0, |change| change.serial)
    }

    /// How many reads there have been.
    pub fn reads(&self) -> u64 {
        self.reads
    }
}
