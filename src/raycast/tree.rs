//! Classifies a point against the tree by plain recursion, knowing which primitives hold it.

use std::ops::Range;

use crate::model::{Expression, Operator};

pub(super) struct Tree {
    operator: Operator,
    /// None for a leaf.
    operands: Vec<Tree>,
    leaves: Range<u32>,
}

impl Tree {
    pub fn new(expression: &Expression) -> Self {
        match expression {
            &Expression::Leaf(leaf) => {
                Self { operator: Operator::Union, operands: Vec::new(), leaves: leaf..leaf + 1 }
            }
            Expression::Boolean(operator, operands) => {
                let operands: Vec<Self> = operands.iter().map(Self::new).collect();
                let leaves = operands
                    .first()
                    .zip(operands.last())
                    .map_or(0..0, |(a, b)| a.leaves.start..b.leaves.end);
                Self { operator: *operator, operands, leaves }
            }
        }
    }

    /// The operand that a leaf is under.
    fn operand(&self, leaf: u32) -> Option<&Self> {
        self.operands.get(self.operands.partition_point(|operand| operand.leaves.end <= leaf))
    }

    /// Whether the solid holds a point that is in just these leaves, given in ascending order.
    /// Operands with none of them are out, and are not visited.
    pub fn contains(&self, inside: &[u32]) -> bool {
        let own = |end: u32| inside.partition_point(|&leaf| leaf < end);
        let mut rest = &inside[own(self.leaves.start)..own(self.leaves.end)];
        if self.operands.is_empty() {
            return !rest.is_empty();
        }
        let (mut holders, mut first_holds) = (0, false);
        while let Some(operand) = rest.first().and_then(|&leaf| self.operand(leaf)) {
            let (its, later) =
                rest.split_at(rest.partition_point(|&leaf| leaf < operand.leaves.end));
            if operand.contains(its) {
                holders += 1;
                first_holds |= operand.leaves.start == self.leaves.start;
            }
            rest = later;
        }
        match self.operator {
            Operator::Union => holders > 0,
            Operator::Intersection => holders == self.operands.len(),
            Operator::Difference => first_holds && holders == 1,
        }
    }

    /// The nodes from the root down to a leaf.
    pub fn path_to(&self, leaf: u32) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), move |node| node.operand(leaf))
    }
}
