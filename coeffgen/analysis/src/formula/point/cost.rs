//! Estimates the work of evaluating a formula over a grid of indices, before any of it is done, so
//! that a table with an impossible number of terms is refused at once.
//!
//! The two indices and the counters of the folds (sums and products) form a nest of loops whose
//! bounds may be any formula. The estimator walks that nest by stratified sampling: it visits a few
//! iterations of each loop, evaluates the inner bounds and conditions there, and gives each visit
//! the weight of the iterations that it stands for. This is a variant of Knuth's estimator for the
//! size of a search tree ("Estimating the efficiency of backtrack programs", 1975). Terms that
//! [`FoldCache`](super::FoldCache) would reuse are counted once.
//!
//! Whatever is unknown counts as free, because too high an estimate refuses a feasible table,
//! whereas too low a one only leaves the refusal to the work meter. The samples are fixed, so the
//! estimate is the same on every machine.

use std::ops::Range;

use super::{Exactness, IndexEvaluator, MAX_COUNTER, free_slots};
use crate::collect::{CollectVec, MapEach};
use crate::formula::functions::{CBRT, Function, GAMMA, LGAMMA, SQRT};
use crate::formula::syntax::{Conditional, Discrete, Fold};
use crate::formula::{NodeKind, Real, SyntaxNode};
use crate::numbers::EvaluationError;
use crate::sorted::Map;
use crate::work::{self, Allowance};

/// The approximate number of visits to the innermost loop, which the levels of the nest share.
const MAX_VISITS: f64 = 4096.0;

/// The largest number of strata in one loop. More would slow down the estimate of small tables.
const MAX_STRATA: f64 = 32.0;

/// A sum inside a bound is approximated from this length on. A shorter one is quick to evaluate.
const MIN_APPROXIMATED_TERMS: i64 = 4096;

/// The precision at which bounds and conditions are evaluated.
const SAMPLING_BITS: u32 = 128;

/// The work that the estimate itself may take, which matters if a bound contains a long sum.
const SAMPLING_ALLOWANCE: Allowance = Allowance { nanoseconds: 200_000_000, bytes: 10_000_000 };

/// The nanoseconds that each class of operation takes in an optimised build.
///
/// The figures are empirical, and are chosen on the low side.
#[derive(Clone, Copy)]
pub struct OperationCosts {
    /// The cost of a leaf or an arithmetic operation.
    arithmetic: f64,
    /// The cost of adding one term to a fold, apart from evaluating the term.
    accumulation: f64,
    /// The cost of a root or a power.
    root: f64,
    /// The cost of any other function but Γ.
    transcendental: f64,
    /// The cost of a call of Γ or log Γ in the formula.
    gamma_call: f64,
    /// The cost of Γ in ball arithmetic, which large factorials take on either path.
    ball_gamma: f64,
    /// The cost of one factor of a small factorial or binomial coefficient.
    integer_factor: f64,
}

impl OperationCosts {
    /// Returns the costs in ball arithmetic at `bits`, given that of one multiplication.
    pub fn of_balls(bits: f64, multiplication: f64) -> Self {
        let gamma = 40.0 * bits.sqrt() * multiplication;
        Self {
            arithmetic: 100.0,
            accumulation: multiplication,
            root: 4.0 * multiplication,
            transcendental: 50.0 * multiplication,
            gamma_call: gamma,
            ball_gamma: gamma,
            integer_factor: 20.0,
        }
    }

    /// Returns the costs where double-double arithmetic does all but the functions of integers.
    pub fn with_fast_path(self) -> Self {
        Self {
            arithmetic: 10.0,
            accumulation: 50.0,
            root: 20.0,
            transcendental: 80.0,
            gamma_call: 80.0,
            ..self
        }
    }

    /// Returns the costs if every function is called where it is cheapest, as Γ is at a large argument
    /// or the exponential at a tiny one. It then takes no longer than a root.
    pub fn at_best(self) -> Self {
        Self { transcendental: self.root, gamma_call: self.root, ball_gamma: self.root, ..self }
    }

    fn of_call(&self, function: &Function) -> f64 {
        if [&SQRT, &CBRT].contains(&function) {
            self.root
        } else if [&GAMMA, &LGAMMA].contains(&function) {
            self.gamma_call
        } else {
            self.transcendental
        }
    }
}

/// Returns the estimated nanoseconds for evaluating `tree` at every pair of indices, with `n`
/// running fastest.
pub fn estimate_nanoseconds(
    tree: &SyntaxNode,
    n: Range<i64>,
    m: Range<i64>,
    costs: OperationCosts,
) -> f64 {
    let sampled_loops = usize::from(n.end - n.start > 1)
        + usize::from(m.end - m.start > 1)
        + sampled_fold_depth(tree);
    let strata = MAX_VISITS.powf(1.0 / sampled_loops.max(1) as f64).round().min(MAX_STRATA);
    let mut estimator = CostEstimator {
        costs,
        strata: strata as i64,
        random_state: 0,
        evaluator: IndexEvaluator::new(),
        variables: vec![0; 2],
        weights: vec![1.0; 2],
        cached: Map::new(),
        nanoseconds: 0.0,
    };
    // If the allowance runs out, what has been counted so far is still a low estimate.
    let _ = work::metered(SAMPLING_ALLOWANCE, || {
        for (m, m_weight) in estimator.samples(&m) {
            for (n, n_weight) in estimator.samples(&n) {
                estimator.variables = vec![n, m];
                estimator.weights = vec![m_weight * n_weight, m_weight];
                estimator.visit(tree, m_weight * n_weight);
            }
        }
    });
    estimator.nanoseconds
}

/// The terms of one fold that the real evaluation would have in its cache.
struct CachedTerms {
    /// The values of the outer variables that the term uses.
    outer_values: Vec<i64>,
    /// The smallest range that contains every range of the counter seen with those values.
    hull: Range<i64>,
}

/// The state of the walk through the nest of loops.
struct CostEstimator {
    costs: OperationCosts,
    /// The number of samples that each loop gets.
    strata: i64,
    random_state: u64,
    evaluator: IndexEvaluator,
    /// The current value of each variable, indexed by slot.
    variables: Vec<i64>,
    /// For each variable, the number of real iterations of its loop that the current sample stands
    /// for, counted over all the loops around it too.
    weights: Vec<f64>,
    /// The cached terms of each fold, keyed by the position of its counter in the text.
    cached: Map<usize, CachedTerms>,
    /// The estimate so far.
    nanoseconds: f64,
}

impl CostEstimator {
    /// Returns ascending samples of a range, with weights that add up to its length.
    ///
    /// The two ends are strata of their own, since the cost often peaks at one of them.
    fn samples(&mut self, range: &Range<i64>) -> Vec<(i64, f64)> {
        if range.end - range.start <= self.strata {
            return range.clone().map_to_vec(|value| (value, 1.0));
        }
        let ends = i64::from(self.strata >= 4);
        let interior = range.start + ends..range.end - ends;
        let count = self.strata - 2 * ends;
        let boundary = |index: i64| {
            let length = i128::from(interior.end - interior.start);
            interior.start + (length * i128::from(index) / i128::from(count)) as i64
        };
        let mut samples = Vec::new();
        for index in 0..count {
            let (start, length) = (boundary(index), boundary(index + 1) - boundary(index));
            samples.push((start + self.random_below(length), length as f64));
        }
        if ends == 1 {
            samples.insert(0, (range.start, 1.0));
            samples.push((range.end - 1, 1.0));
        }
        samples
    }

    /// Returns the next number of the golden-ratio sequence, scaled to `0..bound`. Irregular
    /// offsets keep the samples from favouring round indices, which formulas tend to single out.
    fn random_below(&mut self, bound: i64) -> i64 {
        const GOLDEN_FRACTION: u64 = 0x9E37_79B9_7F4A_7C15;
        self.random_state = self.random_state.wrapping_add(GOLDEN_FRACTION);
        ((i128::from(self.random_state) * i128::from(bound)) >> 64) as i64
    }

    /// Adds the cost of evaluating `node` a number of times that is given by `weight`.
    fn visit(&mut self, node: &SyntaxNode, weight: f64) {
        let own_cost = match &node.kind {
            NodeKind::If(conditional) => return self.visit_conditional(conditional, weight),
            // The parts of such a form have no values at integers, and its work is left to the meter.
            #[cfg(feature = "special")]
            NodeKind::Implicit(_) => return self.nanoseconds += weight * self.costs.ball_gamma,
            NodeKind::Parentheses(_) => 0.0,
            NodeKind::Call(function, _) => self.costs.of_call(function),
            NodeKind::Power(..) => self.costs.root,
            NodeKind::Discrete(discrete) => match &**discrete {
                Discrete::Fold(fold) => return self.visit_fold(fold, weight),
                Discrete::Factorial(n) | Discrete::Bernoulli(n) => {
                    let factors = self.approximate(n).unwrap_or(0.0);
                    self.product_cost(factors, 1.0)
                }
                Discrete::Binomial(n, k) => {
                    let [n, k] =
                        [n, k].map_each(|argument| self.approximate(argument).unwrap_or(0.0));
                    // For a natural n, binomial(n, k) is binomial(n, n - k), or zero if k > n.
                    let is_natural = n >= 0.0 && n.fract() == 0.0;
                    self.product_cost(if is_natural { k.min(n - k) } else { k }, 3.0)
                }
                Discrete::Whole(..) | Discrete::Mod(..) => self.costs.arithmetic,
            },
            _ => self.costs.arithmetic,
        };
        self.nanoseconds += weight * own_cost;
        for child in node.children() {
            // The fast path computes a constant once, so constants count as free.
            if !is_simple_constant(child) {
                self.visit(child, weight);
            }
        }
    }

    /// Returns the cost of a product of consecutive factors, which is taken from `gamma_calls`
    /// values of Γ once that is cheaper.
    fn product_cost(&self, factors: f64, gamma_calls: f64) -> f64 {
        (factors.max(1.0) * self.costs.integer_factor).min(gamma_calls * self.costs.ball_gamma)
    }

    /// Adds the cost of the comparison, and that of the branch which it selects.
    fn visit_conditional(&mut self, conditional: &Conditional, weight: f64) {
        self.visit(&conditional.left, weight);
        self.visit(&conditional.right, weight);
        let [left, right] = [&conditional.left, &conditional.right].map_each(|side| {
            self.evaluator.value(side, &self.variables, SAMPLING_BITS, Exactness::Estimate)
        });
        if let (Ok(left), Ok(right)) = (left, right)
            && let Ok(ordering) = (&left - &right).sign()
        {
            let holds = conditional.comparison.holds(ordering);
            self.visit(if holds { &conditional.then } else { &conditional.otherwise }, weight);
        }
    }

    /// Adds the cost of a fold's bounds, and that of the terms which are not in its cache.
    fn visit_fold(&mut self, fold: &Fold, weight: f64) {
        self.visit(&fold.first, weight);
        self.visit(&fold.last, weight);
        let Some(range) = self.counter_range(fold) else { return };

        // The cache is emptied at each iteration of the innermost loop whose variable the term
        // uses. That loop has the greatest weight, unless an inner one has been scaled down.
        let slots = free_slots(&fold.term, fold.slot);
        let outer_values: Vec<i64> = slots.iter().map_to_vec(|&slot| self.variables[slot]);
        let cache_resets = slots.iter().max_of(1.0, |&slot| self.weights[slot]);

        let cached = self.cached.remove(&fold.counter.start);
        let hull = match cached.filter(|cached| cached.outer_values == outer_values) {
            None => {
                self.visit_terms(fold, &range, cache_resets);
                range
            }
            Some(CachedTerms { hull, .. }) => {
                let below = (range.start..range.end.min(hull.start), hull.start - range.start);
                let above = (range.start.max(hull.end)..range.end, range.end - hull.end);
                for (new_terms, growth) in [below, above] {
                    if !new_terms.is_empty() {
                        // A window that slides has passed over the gap between this sample and
                        // the last, but no visit evaluates more terms than the window holds.
                        let windows = growth as f64 / (new_terms.end - new_terms.start) as f64;
                        self.visit_terms(fold, &new_terms, weight.min(cache_resets * windows));
                    }
                }
                hull.start.min(range.start)..hull.end.max(range.end)
            }
        };
        self.cached.insert(fold.counter.start, CachedTerms { outer_values, hull });
    }

    /// Adds the cost of evaluating each of a fold's terms in `range` `weight` times.
    fn visit_terms(&mut self, fold: &Fold, range: &Range<i64>, weight: f64) {
        let length = (range.end - range.start) as f64;
        self.nanoseconds += weight * length * self.costs.accumulation;
        let samples = if has_variable_cost(&fold.term) {
            self.samples(range)
        } else {
            vec![(range.start, length)]
        };
        for (counter, iterations) in samples {
            if work::check().is_err() {
                return;
            }
            self.variables.push(counter);
            self.weights.push(weight * iterations);
            self.visit(&fold.term, weight * iterations);
            self.variables.pop();
            self.weights.pop();
        }
    }

    /// Returns the values of a fold's counter, or `None` if there are none or they are unknown.
    fn counter_range(&mut self, fold: &Fold) -> Option<Range<i64>> {
        let limit = MAX_COUNTER as f64;
        let (first, last) = (self.approximate(&fold.first)?, self.approximate(&fold.last)?);
        // A first bound that is too large to compute is of unknown sign.
        let first = if first.is_infinite() && last.is_finite() { -limit } else { first };
        let start = first.ceil().clamp(-limit, limit) as i64;
        let end = last.floor().clamp(-limit, limit) as i64 + 1;
        (start < end).then_some(start..end)
    }

    /// Returns the value of a node at the current sample, or infinity if it is too large to compute.
    fn approximate(&mut self, node: &SyntaxNode) -> Option<f64> {
        match self.evaluator.value(node, &self.variables, SAMPLING_BITS, Exactness::Estimate) {
            Ok(value) => Some(value.ball.to_f64().clamp(f64::MIN, f64::MAX)),
            Err(error) => (error.kind == EvaluationError::TooLarge.into()).then_some(f64::INFINITY),
        }
    }
}

impl IndexEvaluator {
    /// Approximates a long sum of positive terms by the midpoint rule, for a bound that contains
    /// one. Returns `None` for any other fold, which might cancel and has to be evaluated in full.
    pub(super) fn approximate_long_sum(&mut self, fold: &Fold, range: &Range<i64>) -> Option<Real> {
        let (length, strata) = (range.end - range.start, MAX_STRATA as i64);
        if fold.is_product || length < MIN_APPROXIMATED_TERMS {
            return None;
        }
        let stride = length / strata;
        let mut sum = self.integer(0);
        for stratum in 0..strata {
            let term = self.term(fold, range.start + stratum * stride + stride / 2).ok()?;
            term.sign().is_ok_and(|sign| sign.is_gt()).then_some(())?;
            sum = &sum + &term;
        }
        Some(&sum * &self.integer(stride))
    }
}

/// Returns whether the cost of a node depends on the values of its variables.
fn has_variable_cost(node: &SyntaxNode) -> bool {
    let varies = match &node.kind {
        NodeKind::If(_) => true,
        NodeKind::Discrete(discrete) => {
            !matches!(**discrete, Discrete::Whole(..) | Discrete::Mod(..))
        }
        _ => false,
    };
    varies || node.children().into_iter().any(has_variable_cost)
}

/// Returns whether a node contains neither a variable nor a fold.
fn is_simple_constant(node: &SyntaxNode) -> bool {
    !matches!(node.kind, NodeKind::Variable(_))
        && node.fold().is_none()
        && node.children().into_iter().all(is_simple_constant)
}

/// Returns the greatest number of nested folds whose terms have to be sampled.
fn sampled_fold_depth(node: &SyntaxNode) -> usize {
    let is_sampled = node.fold().is_some_and(|fold| has_variable_cost(&fold.term));
    usize::from(is_sampled) + node.children().into_iter().map(sampled_fold_depth).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Formula, VariableScope};

    /// Returns the estimated number of terms, by charging for nothing else.
    fn estimated_terms(text: &str, n: Range<i64>, m: Range<i64>) -> f64 {
        let formula = Formula::read_in(text, VariableScope::Indices { has_m: true }).unwrap();
        let costs = OperationCosts {
            arithmetic: 0.0,
            accumulation: 1.0,
            ..OperationCosts::of_balls(0.0, 0.0)
        };
        estimate_nanoseconds(&formula.tree, n, m, costs)
    }

    #[test]
    fn the_number_of_terms_is_estimated_within_a_factor_of_two() {
        let cases = [
            ("sum(k, 1, 1000, k*n)", 5000, 1, 5e6),
            ("sum(k, 1, n, k*n)", 5000, 1, 1.25e7),
            ("sum(i, 1, 1000, sum(j, 1, i, sum(k, 1, j, i*j*k*n)))", 4, 1, 4e9 / 6.0),
            ("sum(k, 1, floor(2^(n + 1/2)) + 1, k*n)", 40, 1, 2f64.powf(40.5)),
            ("sum(k, 1, sum(j, 1, n, j), k*n)", 300, 1, 4.5e6),
            // The cache saves terms in these.
            ("sum(k, 1, n, k)", 1_000_000, 1, 1e6),
            ("sum(k, n, 10^6, k)", 1_000_000, 1, 1e6),
            ("sum(k, 1000n, 1000n + 999, k)", 1_000_000, 1, 1e9),
            ("sum(k, 10^6*n, 10^6*n + 9, k)", 1_000_000, 1, 1e7),
            ("sum(k, 1, n, k*m)", 10_000, 1000, 1e7),
            ("sum(k, 1, 100, k*n)", 10_000, 1000, 1e9),
            ("sum(i, 1, 10^5, i*sum(j, 1, 10^5, j*n))", 100, 1, 1.01e7),
            // Only the selected branch counts.
            ("if(n < 10, sum(k, 1, 2^n, k*n), 0)", 20, 1, 1023.0),
            ("if(n == 0, sum(k, 1, 10^6, k*n), 0)", 1_000_000, 1, 1e6),
            ("if(n == 500000, sum(k, 1, 100, k*n), sum(k, 1, 1, n))", 1_000_001, 1, 1e6),
        ];
        for (text, n, m, expected) in cases {
            let ratio = estimated_terms(text, 0..n, 0..m) / expected;
            assert!((0.5..2.0).contains(&ratio), "{text}: {ratio}");
        }
    }
}
