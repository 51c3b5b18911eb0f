//! Rewrites a formula without branches as a graph of arithmetic and kernels.
//!
//! The same formula is rewritten several times, each time for the neighbourhood of one argument,
//! the anchor. The anchor chooses among the identities of each function. It also decides which term
//! of a sum dominates, and that term's exponential and power of x are factored out. So 1 + exp(x)
//! becomes exp(x) (exp(-x) + 1) for a positive anchor, and its logarithm becomes x + log1p(exp(-x)),
//! which cannot overflow.
//!
//! If that is not enough, a [`Remedy`] adds the steps of `cancellation.rs` and `leading_term.rs`.
//!
//! Every step is an exact identity. Where one needs a value to be non-negative, that value is
//! recorded as a guard, which the error analysis checks.

use std::sync::Arc;

use num_integer::Integer;
use num_traits::{One, Zero};

use super::approximant::exact;
use super::constant::ExactConstant;
use super::factoring::FAR_FROM_ZERO;
use super::graph::{ARGUMENT, ExactRanges, Graph, GraphNode, NodeId, RewrittenForm};
use super::identities::{RightSide, identities_of, is_only_nested, suited_to};
use super::inner_fit::FittedPart;
use super::kernel::{KernelKind, MAX_POWER};
use super::smooth_part::{SmoothPart, read};
use super::terms::{ProductTerm, is_negative, scaled_sum, sum_of};
use super::wide::{WideFloat, WideInterval};
use crate::collect::CollectVec;
use crate::formula::functions::{COS, ERFC, EXP, EXPM1, Function, LOG, LOG1P, SIN};
use crate::formula::{Expression, Symbolic};
use crate::numbers::{FloatFormat, Magnitude, Rational, ratio, to_rational};

/// A rewriting is abandoned when it has added this many nodes, or identities are nested this
/// deeply. Nested identities that each repeat their argument would otherwise grow without bound.
const MAX_NODES: usize = 2000;
const MAX_IDENTITY_DEPTH: usize = 6;

pub(super) type Terms = Vec<ProductTerm>;

/// How a formula is to be rewritten.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum RewriteMode {
    /// Keep each function as it is, which gives the tightest enclosures of the formula's values.
    ForEnclosure,
    /// Take the identities for small arguments, and factor nothing out.
    AsWritten,
    /// Take the identities and the dominant terms at this anchor.
    Near(f64),
}

/// The further steps that a rewriting takes at its anchor. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Remedy {
    None,
    /// Rearrange sums that cancel, and order the last product so that it stays in range.
    Cancellation,
    /// Compute only the leading term of each sum and of each function of a tiny argument.
    LeadingTerm,
}

/// Rewrites a formula, or returns `None` if a constant in it has no value or the result is too large.
pub(super) fn rewrite(
    graph: &mut Graph,
    formula: &Expression,
    mode: RewriteMode,
) -> Option<RewrittenForm> {
    let mut rewriter = Rewriter::new(graph, mode);
    let terms = rewriter.terms(formula, &[ProductTerm::node(ARGUMENT)])?;
    // A power of x that overflows here makes the whole result overflow, so it stays in its term.
    let product = rewriter.factored(terms, false);
    Some(RewrittenForm { root: rewriter.graph.product_node(&product), guards: rewriter.guards })
}

/// Rewrites a formula near an anchor with a remedy, and perhaps with a fit in place of one of its parts.
pub(super) fn rewrite_with(
    graph: &mut Graph,
    formula: &Expression,
    anchor: f64,
    remedy: Remedy,
    fitted: Option<&FittedPart>,
) -> Option<RewrittenForm> {
    let mut rewriter =
        Rewriter { remedy, fitted, ..Rewriter::new(graph, RewriteMode::Near(anchor)) };
    let terms = rewriter.terms(formula, &[ProductTerm::node(ARGUMENT)])?;
    let product = rewriter.factored(terms, true);
    let product = rewriter.graph.with_unshifted_exponent(product);
    let root = rewriter.graph.product_node_in_range(&product, anchor);
    Some(RewrittenForm { root, guards: rewriter.guards })
}

/// Rewrites the formula divided by x for a large anchor, to show that it approaches a line.
pub(super) fn rewrite_slope(
    graph: &mut Graph,
    formula: &Expression,
    anchor: f64,
) -> Option<RewrittenForm> {
    rewrite(graph, &(formula.clone() / Expression::Variable), RewriteMode::Near(anchor))
}

pub(super) struct Rewriter<'a> {
    pub graph: &'a mut Graph,
    pub guards: Vec<NodeId>,
    pub mode: RewriteMode,
    pub remedy: Remedy,
    fitted: Option<&'a FittedPart<'a>>,
    max_nodes: usize,
    /// The number of identities that are being applied inside each other.
    depth: usize,
}

impl<'a> Rewriter<'a> {
    fn new(graph: &'a mut Graph, mode: RewriteMode) -> Self {
        let max_nodes = graph.nodes.len() + MAX_NODES;
        Self {
            graph,
            guards: Vec::new(),
            mode,
            remedy: Remedy::None,
            fitted: None,
            max_nodes,
            depth: 0,
        }
    }

    /// Returns the normal form of an expression whose variable has the value `variable`.
    fn terms(&mut self, expression: &Expression, variable: &[ProductTerm]) -> Option<Terms> {
        if self.graph.nodes.len() > self.max_nodes {
            return None;
        }
        if let Some(part) = self.fitted.filter(|part| std::ptr::eq(part.expression, expression)) {
            let distance = Expression::Variable - exact(part.zero).into();
            let distance = self.terms(&distance, variable)?;
            let power = self.graph.as_product(&distance).raised(&to_rational(part.order))?;
            let fit = self.graph.add(GraphNode::Fitted(part.quotient.clone()));
            return Some(vec![power.times(&ProductTerm::node(fit))]);
        }
        Some(match expression {
            Expression::Constant(value) => {
                sum_of(vec![], vec![ProductTerm::constant(value.clone())])
            }
            Expression::Variable => variable.to_vec(),
            Expression::Negative(inner) => scaled_sum(self.terms(inner, variable)?, &(-1).into()),
            Expression::Sum(parts) => {
                let add = |sum, part| Some(sum_of(sum, self.terms(part, variable)?));
                parts.iter().try_fold(Vec::new(), add)?
            }
            Expression::Product(factors) => self.product(factors, variable)?,
            Expression::Power(base, exponent) => {
                let base = self.terms(base, variable)?;
                sum_of(Vec::new(), vec![self.power(base, exponent)?])
            }
            Expression::GeneralPower(parts) => {
                let [base, exponent] = (**parts).clone();
                if let Expression::Constant(exponent) = &exponent
                    && let exponent = ExactConstant::new(exponent.clone())
                    && exponent.enclosure.max_abs() <= Magnitude::from_f64(MAX_POWER.into())
                {
                    let base = self.terms(&base, variable)?;
                    let base = self.graph.sum_node(&base);
                    let call = GraphNode::Kernel(KernelKind::Power(exponent), self.guarded(base));
                    return Some(vec![ProductTerm::node(self.graph.add(call))]);
                }
                self.terms(&(exponent * base.call(&LOG)).call(&EXP), variable)?
            }
            Expression::Call(function, argument) => {
                if let Some(wave) = self.wave_on_lattice(expression, variable) {
                    return Some(wave);
                }
                let argument = self.terms(argument, variable)?;
                self.call(function, argument)?
            }
            // The domain analysis has removed every branch, and formulas have no other kind of node.
            _ => return None,
        })
    }

    fn product(
        &mut self,
        factors: &[(Expression, bool)],
        variable: &[ProductTerm],
    ) -> Option<Terms> {
        let (mut constant, mut varying) = (Symbolic::from(1), Vec::new());
        for (factor, divides) in factors {
            let terms = self.terms(factor, variable)?;
            match (&terms[..], divides) {
                ([only], false) if only.is_constant() => constant = &constant * &only.coefficient,
                ([only], true) if only.is_constant() => {
                    constant = constant.checked_div(&only.coefficient)?;
                }
                _ => varying.push((terms, *divides)),
            }
        }
        // A constant is distributed over a sum so that its terms can cancel against others. But that
        // would spoil an exact difference such as x - 1, unless the constant is a power of two.
        if let [(terms, false)] = &varying[..] {
            let has_x = terms.iter().any(|term| term.powers == [(ARGUMENT, Rational::one())]);
            if !has_x || terms.len() == 1 || ExactConstant::new(constant.clone()).is_power_of_two()
            {
                return Some(scaled_sum(terms.clone(), &constant));
            }
        }
        let mut product = ProductTerm::constant(constant);
        for (terms, divides) in varying {
            let factor = self.factored(terms, true);
            product =
                product.times(&if divides { factor.raised(&to_rational(-1))? } else { factor });
        }
        Some(sum_of(Vec::new(), vec![product]))
    }

    /// Returns the approximate value of a sum at the anchor, or 0 if there is no anchor.
    pub fn at_anchor(&mut self, terms: &[ProductTerm]) -> WideFloat {
        let RewriteMode::Near(anchor) = self.mode else { return WideFloat::ZERO };
        let node = self.graph.sum_node(terms);
        let range = ExactRanges::new(self.graph, WideInterval::point(anchor)).of(node);
        if range.low > WideFloat::ZERO { range.low } else { range.high.min(WideFloat::ZERO) }
    }

    /// Returns the approximate absolute value of each term at the anchor.
    pub fn sizes_at_anchor(&mut self, terms: &[ProductTerm]) -> Vec<Magnitude> {
        terms.chunks(1).map_to_vec(|term| self.at_anchor(term).abs())
    }

    /// Writes a x + b as a (x - r), and a x² + b as a (x - r) (x + r), if the anchor is near a root r.
    /// Those are accurate at every float, even if r is none. Any other sum is returned as it is.
    pub fn about_root(&mut self, terms: Terms) -> Terms {
        let (RewriteMode::Near(anchor), [a, b]) = (self.mode, &terms[..]) else { return terms };
        let (constant, other) = if a.is_constant() { (a, b) } else { (b, a) };
        let is_power = |degree: i32| other.powers == [(ARGUMENT, to_rational(degree))];
        let quotient = (-&constant.coefficient).checked_div(&other.coefficient);
        let root = match quotient.filter(|_| constant.is_constant() && other.exponent.is_empty()) {
            Some(root) if is_power(1) => Some(root),
            Some(square)
                if is_power(2)
                    && ExactConstant::new(square.clone()).enclosure.low > WideFloat::ZERO =>
            {
                square.power(&ratio(1, 2)).map(|root| if anchor < 0.0 { -&root } else { root })
            }
            _ => None,
        };
        let is_near = |root: &ExactConstant| (anchor / root.ball.to_f64() - 1.0).abs() <= 0.5;
        let Some(root) = root.map(ExactConstant::new).filter(is_near) else { return terms };
        let is_float = root.rounded(FloatFormat::F32).1.is_zero();
        if is_float
            && (is_power(2) || ExactConstant::new(other.coefficient.clone()).is_power_of_two())
        {
            return terms;
        }
        let mut product = ProductTerm::constant(other.coefficient.clone());
        if is_power(2) {
            let root = self.graph.constant(root.symbolic.clone());
            product =
                product.times(&ProductTerm::node(self.graph.add(GraphNode::Add(ARGUMENT, root))));
        }
        vec![product.times(&ProductTerm::node(self.graph.add(GraphNode::DistanceFrom(root))))]
    }

    /// Writes a sum that must not be negative as a product of factors that are each guarded against
    /// being negative, so that a root or a logarithm can be taken of each one.
    fn positive_factors(&mut self, terms: Terms) -> Option<ProductTerm> {
        let mut rest = self.factored(terms, true);
        let mut positive = ProductTerm::exponential(std::mem::take(&mut rest.exponent));
        if let RewriteMode::Near(anchor) = self.mode
            && anchor != 0.0
            && rest.degree().is_integer()
            && !rest.degree().is_zero()
            && (anchor.abs() > FAR_FROM_ZERO || self.is_anchor_tiny() || rest.powers.len() == 1)
        {
            let degree = rest.degree();
            let abs_x = if anchor < 0.0 { self.graph.negate(ARGUMENT) } else { ARGUMENT };
            let sign = if anchor < 0.0 && degree.numer().is_odd() { -1 } else { 1 };
            rest = rest.times(&ProductTerm::power(ARGUMENT, -&degree)).scaled(&sign.into());
            positive = positive.times(&ProductTerm::power(self.guarded(abs_x), degree));
        }
        let sign = Symbolic::from(if is_negative(&rest.coefficient) { -1 } else { 1 });
        // A power of two below 1 stays under the root, where it is exact and cannot overflow.
        let constant = ExactConstant::new(rest.coefficient.clone());
        let stays = constant.is_power_of_two() && constant.enclosure.max_abs() < Magnitude::ONE;
        if rest.is_constant() || !stays || rest.powers == [(ARGUMENT, Rational::one())] {
            positive = positive.scaled(&(&rest.coefficient * &sign));
            rest.coefficient = sign;
        }
        if rest.is_constant() {
            return (rest.coefficient == 1.into()).then_some(positive);
        }
        let node = self.graph.product_node(&rest);
        Some(positive.times(&ProductTerm::node(self.guarded(node))))
    }

    pub fn guarded(&mut self, node: NodeId) -> NodeId {
        if !self.guards.contains(&node) {
            self.guards.push(node);
        }
        node
    }

    fn power(&mut self, base: Terms, exponent: &Rational) -> Option<ProductTerm> {
        if exponent.is_integer() {
            return self.factored(base, true).raised(exponent);
        }
        let mut power = self.positive_factors(base)?.raised(exponent)?;
        // An integer power of -x is written as one of x, so that it can cancel against others.
        let minus_x = self.graph.negate(ARGUMENT);
        let is_of_minus_x = |(id, n): &(NodeId, Rational)| *id == minus_x && n.is_integer();
        if let Some(position) = power.powers.iter().position(is_of_minus_x) {
            let (_, degree) = power.powers.remove(position);
            let sign = if degree.numer().is_odd() { -1 } else { 1 };
            power = power.times(&ProductTerm::power(ARGUMENT, degree)).scaled(&sign.into());
        }
        Some(power)
    }

    fn call(&mut self, function: &'static Function, argument: Terms) -> Option<Terms> {
        // The call may cancel later, so a guard keeps the form from arguments outside its domain.
        for (end, sign) in function.domain_ends().into_iter().zip([1, -1]) {
            if let Some(end) =
                end.filter(|_| self.mode != RewriteMode::ForEnclosure && *function != LOG)
            {
                let distance = sum_of(argument.clone(), vec![ProductTerm::constant(-&end)]);
                let distance = self.about_root(scaled_sum(distance, &sign.into()));
                let distance = self.graph.sum_node(&distance);
                self.guarded(distance);
            }
        }
        let identities = identities_of(function);
        let is_kept = self.mode == RewriteMode::ForEnclosure
            && ![&EXP, &EXPM1, &LOG, &LOG1P, &SIN, &COS].contains(&function)
            && !function.name.starts_with("exp")
            || self.depth == 0 && is_only_nested(function);
        let value = if identities.len() > 1 { self.at_anchor(&argument).to_f64() } else { 0.0 };
        let identity = suited_to(identities, value).filter(|_| !is_kept);
        if let Some(guard) = identity.and_then(|identity| identity.guard) {
            let guard = self.substituted(&read(guard), &argument)?;
            let guard = self.graph.sum_node(&guard);
            self.guarded(guard);
        }
        match identity.map_or(&RightSide::None, |identity| &identity.right) {
            RightSide::Kernel => self.kernel_call(function, argument),
            RightSide::Formula(formula) => self.substituted(&read(formula), &argument),
            RightSide::Logarithmic => {
                let formula = function.rewritten_near(function.logarithmic_point?.into())?;
                self.substituted(&formula, &argument)
            }
            RightSide::WithPart { term, factor, part, argument: inner } => {
                let inner = self.substituted(&read(inner), &argument)?;
                let part = KernelKind::Smooth(Arc::new(SmoothPart::new(part, function)));
                let call = ProductTerm::node(self.plain_call(part, &inner));
                let factor = self.substituted(&read(factor), &argument)?;
                let product = self.factored(factor, true).times(&call);
                Some(sum_of(self.substituted(&read(term), &argument)?, vec![product]))
            }
            RightSide::None => {
                let argument = self.graph.sum_node(&argument);
                Some(vec![ProductTerm::node(self.graph.add(GraphNode::Opaque(function, argument)))])
            }
        }
    }

    /// Returns the normal form of one side of an identity, with `argument` in place of its x.
    fn substituted(&mut self, formula: &Expression, argument: &[ProductTerm]) -> Option<Terms> {
        if self.depth >= MAX_IDENTITY_DEPTH {
            return None;
        }
        self.depth += 1;
        let terms = self.terms(formula, argument);
        self.depth -= 1;
        terms
    }

    fn kernel_call(&mut self, function: &'static Function, argument: Terms) -> Option<Terms> {
        let call = if *function == EXP {
            return Some(vec![ProductTerm::exponential(argument)]);
        } else if *function == LOG {
            return self.logarithm(argument);
        } else if *function == EXPM1 {
            self.graph.rated_call(KernelKind::Expm1, &argument)
        } else if *function == SIN {
            self.graph.rated_call(KernelKind::Sine, &argument)
        } else if *function == COS {
            self.graph.rated_call(KernelKind::Cosine, &argument)
        } else if *function == LOG1P {
            self.plain_call(KernelKind::Log1p, &argument)
        } else if *function == ERFC {
            // erfc(v) = exp(-v²) erfcx(v), where the scaled function erfcx varies slowly.
            let square = self.graph.as_product(&argument).raised(&to_rational(2))?;
            let decay = ProductTerm::exponential(vec![square.scaled(&(-1).into())]);
            let scaled = self.plain_call(KernelKind::ScaledErfc, &argument);
            return Some(vec![decay.times(&ProductTerm::node(scaled))]);
        } else {
            self.plain_call(KernelKind::Odd(function), &argument)
        };
        Some(vec![ProductTerm::node(call)])
    }

    fn plain_call(&mut self, kind: KernelKind, argument: &[ProductTerm]) -> NodeId {
        let argument = match self.remedy {
            Remedy::None => self.graph.as_product(argument),
            _ => self.factored(argument.to_vec(), false),
        };
        let argument = self.graph.product_node(&argument);
        self.graph.add(GraphNode::Kernel(kind, argument))
    }

    /// Returns the logarithm of a sum, as the sum of the logarithms of its factors.
    pub fn logarithm(&mut self, argument: Terms) -> Option<Terms> {
        // Near 1 the logarithm is log1p(v - 1), which is more accurate if v - 1 is a single product.
        let difference =
            self.about_root(sum_of(argument.clone(), vec![ProductTerm::constant((-1).into())]));
        // A remedy may yet make it one.
        let is_product = matches!(&difference[..], [only] if !only.is_constant())
            || self.remedy > Remedy::None && difference.len() > 1;
        if is_product && (0.5..=1.5).contains(&self.at_anchor(&argument).to_f64()) {
            let whole = self.graph.sum_node(&argument);
            self.guarded(whole);
            return Some(vec![ProductTerm::node(self.plain_call(KernelKind::Log1p, &difference))]);
        }
        let mut product = self.positive_factors(argument)?;
        let mut terms = std::mem::take(&mut product.exponent);
        // As written, log(2x) keeps its factor, since log(2) + log(x) would cancel at x = 1/2.
        let is_far = matches!(self.mode, RewriteMode::Near(x) if x.abs() > FAR_FROM_ZERO);
        if terms.is_empty() && !is_far && !self.is_anchor_tiny() {
            product = ProductTerm::node(self.graph.product_node(&product));
        }
        for (node, exponent) in product.powers {
            let logarithm = ProductTerm::node(self.logarithm_of_node(node));
            terms = sum_of(terms, vec![logarithm.scaled(&exponent.into())]);
        }
        Some(sum_of(terms, vec![ProductTerm::constant(product.coefficient.log()?)]))
    }

    /// Returns log(node). The logarithm of 1 + v is log1p(v), which is accurate for a small v.
    fn logarithm_of_node(&mut self, node: NodeId) -> NodeId {
        if let Some(exact) = self.graph.corrected(node) {
            let exact = self.logarithm_of_node(exact);
            return self.graph.add(GraphNode::Replaced { exact, constant: 0.0 });
        }
        let one = self.graph.constant(1.into());
        let call = match self.graph.nodes[node] {
            GraphNode::Add(a, b) if a == one || b == one => {
                GraphNode::Kernel(KernelKind::Log1p, if a == one { b } else { a })
            }
            _ => GraphNode::Kernel(KernelKind::Logarithm(ExactConstant::new(1.into())), node),
        };
        self.graph.add(call)
    }
}
