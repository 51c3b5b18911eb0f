//! The arithmetic of a routine of floats, one operation after another.

use super::{Operator, Routine, ScalarType, ScalarValue, Term, X};

#[derive(Clone, Copy)]
pub(super) enum TapeNode {
    Argument,
    Constant(f64),
    /// On two earlier nodes.
    Operation(Operator, usize, usize),
}

pub(crate) struct Tape {
    pub(super) float: ScalarType,
    pub(super) nodes: Vec<TapeNode>,
    pub(super) result: usize,
}

impl Routine {
    /// The operations that are done on arguments in the interval that take the same row as `x`.
    ///
    /// The clamp leaves these alone, and whatever comes of their bits is the same for them all.
    pub fn tape(&self, x: f64, row: &[ScalarValue]) -> Tape {
        let run = self.run(ScalarValue::Float(x), row);
        let mut tape = Tape { float: self.output, nodes: vec![TapeNode::Argument], result: 0 };
        let mut names = vec![(X, 0)];
        for step in self.steps.iter().filter(|step| step.scalar.is_float() && step.name != X) {
            let node = match step.term {
                Term::Row(_) => continue,
                Term::TableSelect(..) | Term::FromBits(_) => tape.push(TapeNode::Constant(
                    run.get(step.name).map_or(f64::NAN, ScalarValue::float),
                )),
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

    fn record(&mut self, term: &Term, names: &[(&str, usize)], row: &[ScalarValue]) -> usize {
        let node = match term {
            Term::Local(name) => {
                let last = names.iter().rev().find(|(own, _)| own == name);
                return last.expect("a name is set before it is used").1;
            }
            Term::Float(value) => TapeNode::Constant(*value),
            Term::Entry(_, place) => TapeNode::Constant(row[*place].float()),
            Term::Binary(operator, operands) => {
                let [left, right] = operands.each_ref().map(|term| self.record(term, names, row));
                match (operator, self.nodes[left], self.nodes[right]) {
                    // Nothing can be fused with this, so it has one value, and that is no error.
                    (Operator::Add, TapeNode::Constant(a), TapeNode::Constant(b)) => {
                        TapeNode::Constant(self.float.nearest(a + b))
                    }
                    (Operator::Subtract, TapeNode::Constant(a), TapeNode::Constant(b)) => {
                        TapeNode::Constant(self.float.nearest(a - b))
                    }
                    _ => TapeNode::Operation(*operator, left, right),
                }
            }
            _ => unreachable!("floats come of arithmetic"),
        };
        self.push(node)
    }

    /// Whether a compiler may hand this node to a sum unrounded. It may turn a division by a
    /// constant into a product first.
    pub(super) fn may_fuse(&self, node: usize) -> bool {
        matches!(self.nodes[node], TapeNode::Operation(Operator::Multiply | Operator::Divide, ..))
    }
}
