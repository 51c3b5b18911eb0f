//! The data-flow graph in which candidate ways to compute a formula are written.
//!
//! A node is an arithmetic operation or a call of a kernel. It has an exact meaning, which this file
//! encloses on an interval of the argument x, and a floating-point implementation, whose error
//! `propagation.rs` bounds. Equal nodes are stored once, so common subexpressions are shared, and
//! every node comes after its operands.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::constant::ExactConstant;
use super::identities::is_slow_up_to;
use super::inner_fit::InnerFit;
use super::kernel::KernelKind;
use super::pole_lattice::PoleLattice;
use super::terms::ProductTerm;
use super::wide::{WideFloat, WideInterval};
use crate::collect::CollectVec;
use crate::formula::functions::Function;
use crate::formula::{Expression, Symbolic};
use crate::numbers::FloatFormat;
use crate::work;

/// The index of a node in its [`Graph`].
pub(super) type NodeId = usize;

/// Every graph begins with the argument x.
pub(super) const ARGUMENT: NodeId = 0;

/// The approximate time to enclose one node, in nanoseconds, for the work limit. The balls in which
/// kernels are enclosed charge their own time.
const NANOSECONDS_PER_NODE: u64 = 300;

/// The cost of a division, in units of one multiply-add on a vector of floats. This ratio of
/// throughputs is typical of current processors.
pub(super) const DIVISION_COST: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum GraphNode {
    Argument,
    Constant(ExactConstant),
    /// The argument minus a constant, which is subtracted as two floats. Unlike a sum with a rounded
    /// constant, this has a small relative error at every float.
    DistanceFrom(ExactConstant),
    Negate(NodeId),
    Add(NodeId, NodeId),
    Multiply(NodeId, NodeId),
    Divide(NodeId, NodeId),
    Kernel(KernelKind, NodeId),
    /// A call of the exponential kernel, times a factor. The factor is applied before the last part
    /// of the kernel's power of two, so the exponential alone may overflow or underflow harmlessly.
    ScaledExponential {
        call: NodeId,
        factor: NodeId,
    },
    /// A function that has no kernel. Its values can be enclosed, but not computed.
    Opaque(&'static Function, NodeId),
    /// g(v)/(g'(0) v) for a kernel's function g with a simple zero at 0, where the quotient is 1. Its
    /// values can be enclosed, but not computed.
    OverLinearTerm(KernelKind, NodeId),
    /// The reciprocal of the operand, which is sin(πx). It exists only off the graph's lattice of poles.
    Cosecant(NodeId),
    /// A function of x that is computed by a direct fit.
    Fitted(Arc<InnerFit>),
    /// A node whose value is nearly constant, and is computed as that constant.
    Replaced {
        exact: NodeId,
        constant: f64,
    },
    /// The value of `above` if x exceeds the threshold, and of `below` if not. It joins the regions
    /// of a function after each has been proven.
    Join {
        threshold: f64,
        below: NodeId,
        above: NodeId,
    },
    /// The result of a whole routine of x, such as a fitted polynomial, by its position in a list.
    Subroutine(usize),
}

impl GraphNode {
    /// Returns the same operation on other operands. The operand of `Replaced` is not computed, so
    /// it is left as it is.
    pub fn map_operands(&self, map: &mut dyn FnMut(NodeId) -> NodeId) -> Self {
        let mut node = self.clone();
        match &mut node {
            Self::Argument
            | Self::Constant(_)
            | Self::DistanceFrom(_)
            | Self::Fitted(_)
            | Self::Replaced { .. }
            | Self::Subroutine(_) => {}
            Self::Negate(a)
            | Self::Cosecant(a)
            | Self::Kernel(_, a)
            | Self::Opaque(_, a)
            | Self::OverLinearTerm(_, a) => *a = map(*a),
            Self::Add(a, b)
            | Self::Multiply(a, b)
            | Self::Divide(a, b)
            | Self::ScaledExponential { call: a, factor: b }
            | Self::Join { below: a, above: b, .. } => (*a, *b) = (map(*a), map(*b)),
        }
        node
    }

    /// Returns the nodes that must be computed before this one.
    pub fn operands(&self) -> Vec<NodeId> {
        let mut operands = Vec::new();
        self.map_operands(&mut |operand| {
            operands.push(operand);
            operand
        });
        operands
    }
}

/// One way to compute a formula. The exact value of `root` equals the formula wherever it exists and
/// no guard is negative.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct RewrittenForm {
    pub root: NodeId,
    pub guards: Vec<NodeId>,
}

pub(super) struct Graph {
    pub nodes: Vec<GraphNode>,
    /// For some nodes, the sum of products that they compute, so that they can be multiplied out.
    pub definitions: BTreeMap<NodeId, Vec<ProductTerm>>,
    /// The poles at which nothing is claimed of any node, if the formula has such a lattice.
    pub lattice: Option<PoleLattice>,
    /// The enclosures of kernel calls at single floats, by node and bit pattern. They are slow to compute,
    /// and many forms share a call and are tried at the same probes.
    at_floats: RefCell<BTreeMap<(NodeId, u64), WideInterval>>,
}

impl Graph {
    pub fn new() -> Self {
        Self::with_lattice(None)
    }

    pub fn with_lattice(lattice: Option<PoleLattice>) -> Self {
        Self {
            nodes: vec![GraphNode::Argument],
            definitions: BTreeMap::new(),
            lattice,
            at_floats: RefCell::default(),
        }
    }

    /// Adds a node, unless an equal one exists, and returns its index.
    pub fn add(&mut self, node: GraphNode) -> NodeId {
        self.nodes.iter().position(|existing| *existing == node).unwrap_or_else(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    pub fn constant(&mut self, value: Symbolic) -> NodeId {
        let is_equal =
            |node: &GraphNode| matches!(node, GraphNode::Constant(c) if c.symbolic == value);
        let existing = self.nodes.iter().position(is_equal);
        existing.unwrap_or_else(|| self.add(GraphNode::Constant(ExactConstant::new(value))))
    }

    pub fn negate(&mut self, operand: NodeId) -> NodeId {
        match &self.nodes[operand] {
            GraphNode::Negate(inner) => *inner,
            GraphNode::Constant(value) => self.constant(-&value.symbolic),
            _ => self.add(GraphNode::Negate(operand)),
        }
    }

    /// Returns the nodes that computing `root` needs, operands first.
    pub fn computed_nodes(&self, root: NodeId) -> Vec<NodeId> {
        let mut is_needed = vec![false; root + 1];
        is_needed[root] = true;
        for id in (0..=root).rev() {
            if is_needed[id] {
                self.nodes[id].operands().into_iter().for_each(|operand| is_needed[operand] = true);
            }
        }
        (0..=root).filter(|&id| is_needed[id]).collect()
    }

    /// Returns the kind of each kernel call that computing `root` needs.
    pub fn kernel_kinds(&self, root: NodeId) -> Vec<KernelKind> {
        let kind = |id: NodeId| match &self.nodes[id] {
            GraphNode::Kernel(kind, _) => Some(kind.clone()),
            _ => None,
        };
        self.computed_nodes(root).into_iter().filter_map(kind).collect()
    }

    /// Estimates the cost of computing `root` to so many bits, in multiply-adds.
    pub fn cost(&self, root: NodeId, bits: usize) -> usize {
        let cost_of = |id: NodeId| match &self.nodes[id] {
            GraphNode::Add(..) | GraphNode::Multiply(..) | GraphNode::ScaledExponential { .. } => 1,
            GraphNode::Join { .. } | GraphNode::DistanceFrom(_) => 2,
            GraphNode::Divide(..) | GraphNode::Cosecant(_) => DIVISION_COST,
            GraphNode::Kernel(kind, _) => kind.estimated_cost(bits),
            _ => 0,
        };
        self.computed_nodes(root).into_iter().sum_of(cost_of)
    }

    /// Returns whether a node is a product that is exact, because one factor is a power of two.
    pub fn is_exact_scaling(&self, id: NodeId) -> bool {
        let is_power_of_two =
            |id: NodeId| matches!(&self.nodes[id], GraphNode::Constant(c) if c.is_power_of_two());
        matches!(self.nodes[id], GraphNode::Multiply(a, b) if is_power_of_two(a) || is_power_of_two(b))
    }

    /// Returns whether a node is computed as 0 for every argument, or has such a factor.
    fn may_fold_to_zero(&self, id: NodeId) -> bool {
        match self.nodes[id] {
            GraphNode::Constant(ref value) => value.rounded(FloatFormat::F32).0 == 0.0,
            GraphNode::Replaced { constant, .. } => constant == 0.0,
            GraphNode::Negate(a) | GraphNode::Divide(a, _) => self.may_fold_to_zero(a),
            GraphNode::Add(a, b) => self.may_fold_to_zero(a) && self.may_fold_to_zero(b),
            GraphNode::Multiply(a, b) => {
                self.may_fold_to_zero(a) || a != b && self.may_fold_to_zero(b)
            }
            _ => false,
        }
    }

    /// Returns whether a compiler may pass a node to an addition unrounded, in a fused multiply-add.
    pub fn may_fuse(&self, id: NodeId) -> bool {
        match self.nodes[id] {
            GraphNode::Argument | GraphNode::Constant(_) | GraphNode::DistanceFrom(_) => false,
            // A term of 0 may be dropped, here or by the compiler, which exposes the other term.
            GraphNode::Add(a, b) => self.may_fold_to_zero(a) || self.may_fold_to_zero(b),
            GraphNode::Negate(operand) => self.may_fuse(operand),
            _ => !self.is_exact_scaling(id),
        }
    }

    /// Returns the exact meaning of a node, as an expression in which x is replaced by `argument`.
    pub fn expression(&self, id: NodeId, argument: &Expression) -> Expression {
        let of = |operand: &NodeId| self.expression(*operand, argument);
        match &self.nodes[id] {
            GraphNode::Argument => argument.clone(),
            GraphNode::Constant(value) => Expression::Constant(value.symbolic.clone()),
            GraphNode::DistanceFrom(root) => {
                argument.clone() - Expression::Constant(root.symbolic.clone())
            }
            GraphNode::Negate(a) => -of(a),
            GraphNode::Add(a, b) => of(a) + of(b),
            GraphNode::Multiply(a, b) | GraphNode::ScaledExponential { call: a, factor: b } => {
                of(a) * of(b)
            }
            GraphNode::Divide(a, b) => of(a) / of(b),
            GraphNode::Cosecant(sine) => Expression::from(1) / of(sine),
            GraphNode::Kernel(kind, a) => kind.expression(of(a)),
            GraphNode::Opaque(function, a) => of(a).call(function),
            GraphNode::OverLinearTerm(kind, a) => {
                let slope = kind.slope_at_zero().expect("the function has a simple zero");
                kind.expression(of(a)) / (Expression::Constant(slope) * of(a))
            }
            GraphNode::Fitted(inner) => inner.formula.with_argument(argument),
            GraphNode::Replaced { exact, .. } => of(exact),
            GraphNode::Join { .. } | GraphNode::Subroutine(_) => {
                unreachable!("regions are joined only after they are analysed")
            }
        }
    }

    /// Encloses the exact value of one node, for every x in the interval.
    pub fn exact_range(&self, id: NodeId, x: WideInterval) -> WideInterval {
        ExactRanges::new(self, x).of(id)
    }
}

/// Enclosures of the exact values of nodes on one interval of x, each computed when first needed.
pub(super) struct ExactRanges<'a> {
    graph: &'a Graph,
    x: WideInterval,
    known: Vec<Option<WideInterval>>,
}

impl<'a> ExactRanges<'a> {
    pub fn new(graph: &'a Graph, x: WideInterval) -> Self {
        Self { graph, x, known: vec![None; graph.nodes.len()] }
    }

    /// Encloses a node's value wherever that exists.
    pub fn of(&mut self, id: NodeId) -> WideInterval {
        if let Some(range) = self.known[id] {
            return range;
        }
        work::charge(NANOSECONDS_PER_NODE);
        let range = match self.graph.nodes[id] {
            GraphNode::Argument => self.x,
            GraphNode::Constant(ref value) => value.enclosure,
            GraphNode::DistanceFrom(ref root) => root.distance_from_self(self.x),
            GraphNode::Negate(a) => -self.of(a),
            GraphNode::Add(a, b) => self.of(a) + self.of(b),
            GraphNode::Multiply(a, b) if a == b => {
                let is_cosecant = matches!(self.graph.nodes[a], GraphNode::Cosecant(_));
                let least = if is_cosecant { 1.0 } else { 0.0 };
                self.of(a).squared().intersection(WideInterval::new(least, f64::INFINITY))
            }
            GraphNode::Cosecant(sine) => {
                let lattice = self.graph.lattice.expect("a cosecant belongs to a lattice");
                lattice.cosecant(self.x, self.of(sine))
            }
            GraphNode::Multiply(a, b) | GraphNode::ScaledExponential { call: a, factor: b } => {
                self.of(a) * self.of(b)
            }
            GraphNode::Divide(a, b) => self.of(a) / self.of(b),
            GraphNode::Kernel(ref kind, a) => self.of_call(id, kind, a),
            GraphNode::Opaque(function, a) => {
                let is_quick = |a: &WideInterval| !is_slow_up_to(function, a.max_abs());
                let range = Some(self.of(a))
                    .filter(is_quick)
                    .and_then(WideInterval::to_interval)
                    .and_then(|a| function.range(&a).ok());
                range.map_or(WideInterval::ENTIRE, |range| WideInterval::from_interval(&range))
            }
            GraphNode::OverLinearTerm(ref kind, a) => kind.range_over_linear_term(self.of(a)),
            GraphNode::Fitted(ref inner) => inner.range(self.x),
            GraphNode::Replaced { exact, .. } => self.of(exact),
            GraphNode::Join { .. } | GraphNode::Subroutine(_) => WideInterval::ENTIRE,
        };
        self.known[id] = Some(range);
        range
    }

    fn of_call(&mut self, id: NodeId, kind: &KernelKind, argument: NodeId) -> WideInterval {
        let float = self.x.low.to_f64();
        let key = (self.x == WideInterval::point(float)).then_some((id, float.to_bits()));
        let known = key.and_then(|key| self.graph.at_floats.borrow().get(&key).copied());
        known.unwrap_or_else(|| {
            let range = kind.range(self.of(argument));
            self.graph.at_floats.borrow_mut().extend(key.map(|key| (key, range)));
            range
        })
    }

    /// Encloses the formula through one of its forms, or gives no information if a guard may fail.
    pub fn of_form(&mut self, form: &RewrittenForm) -> WideInterval {
        if self.satisfies_guards(form) { self.of(form.root) } else { WideInterval::ENTIRE }
    }

    pub fn satisfies_guards(&mut self, form: &RewrittenForm) -> bool {
        form.guards.iter().all(|&guard| self.of(guard).low >= WideFloat::ZERO)
    }
}
