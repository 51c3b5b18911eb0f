//! Flattens a routine of floats to a tape: a list of arithmetic operations on earlier results.
//!
//! The rounding analysis in `rounding.rs` walks this list forwards and then backwards, as automatic
//! differentiation does. Everything that is not float arithmetic, such as finding the piece of a
//! table, is constant over one piece, and so becomes a constant on the tape.

use super::{Operator, Routine, ScalarType, ScalarValue, Term, X};
use crate::collect::MapEach;

#[derive(Clone, Copy)]
pub(super) enum TapeNode {
    Argument,
    Constant(f64),
    /// An arithmetic operation on the two earlier nodes that have these indices.
    Operation(Operator, usize, usize),
}

/// The float arithmetic of a routine, in the order in which it is executed.
pub struct Tape {
    pub(super) float: ScalarType,
    pub(super) nodes: Vec<TapeNode>,
    /// The index of the node that the routine returns.
    pub(super) result: usize,
}

impl Routine {
    /// Records the operations that are applied to the arguments in the same piece as `x`, whose
    /// coefficients are `row`.
    ///
    /// A step that assigns the argument itself is a clamp, which changes no argument inside the
    /// interval. A value that is made from the argument's bits is the same over the whole piece, so
    /// it is taken from an execution at `x`.
    pub fn tape(&self, x: f64, row: &[ScalarValue]) -> Tape {
        let execution = self.run(ScalarValue::Float(x), row);
        let nodes = vec![TapeNode::Argument];
        let mut tape = Tape { float: self.working_type, nodes, result: 0 };
        let mut names = vec![(X, 0)];
        for step in self.steps.iter().filter(|step| step.scalar.is_float() && step.name != X) {
            let node = match step.term {
                Term::Row(_) => continue,
                Term::TableSelect(..) | Term::FloatFromBits(_) => {
                    let value = execution.get(step.name).map_or(f64::NAN, ScalarValue::float);
                    tape.push(TapeNode::Constant(value))
                }
                _ => tape.record(&step.term, &names, row),
            };
            names.push((step.name, node));
        }
        tape.result = tape.record(&self.result, &names, row);
        tape
    }
}

impl Tape {
    fn push(&mut self, node: TapeNode) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Appends the operations of `term`, and returns the index of its value. `names` has the node of
    /// each assignment so far.
    fn record(&mut self, term: &Term, names: &[(&str, usize)], row: &[ScalarValue]) -> usize {
        let node = match term {
            Term::Local(name) => {
                let latest = names.iter().rev().find(|(assigned, _)| assigned == name);
                return latest.expect("a name is assigned before it is used").1;
            }
            Term::Float(value) => TapeNode::Constant(*value),
            Term::Entry(_, position) => TapeNode::Constant(row[*position].float()),
            Term::Binary(operator, operands) => {
                let [left, right] =
                    operands.each_ref().map_each(|term| self.record(term, names, row));
                match (operator, self.nodes[left], self.nodes[right]) {
                    // A sum of two constants cannot be fused with anything. Its rounded value is
                    // therefore certain, and it counts as a constant and not as a rounding error.
                    (Operator::Add, TapeNode::Constant(a), TapeNode::Constant(b)) => {
                        TapeNode::Constant(self.float.nearest(a + b))
                    }
                    (Operator::Subtract, TapeNode::Constant(a), TapeNode::Constant(b)) => {
                        TapeNode::Constant(self.float.nearest(a - b))
                    }
                    _ => TapeNode::Operation(*operator, left, right),
                }
            }
            _ => unreachable!("the floats on a tape are results of arithmetic"),
        };
        self.push(node)
    }

    /// Returns whether a compiler may pass this node to an addition without rounding it, in a fused
    /// multiply-add. That includes a division, which it may first turn into a product.
    pub(super) fn may_fuse(&self, node: usize) -> bool {
        matches!(self.nodes[node], TapeNode::Operation(Operator::Multiply | Operator::Divide, ..))
    }
}
