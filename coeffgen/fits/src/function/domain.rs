//! Cuts the floats of the interval into segments, on each of which the formula has no branch and is
//! either defined or not.
//!
//! The cuts are where the test of an `if`, the argument of `abs`, or the distance to the end of a
//! function's domain changes its sign. Those signs are proven by bisection in interval arithmetic,
//! and by exact evaluation at the single floats that remain. A float counts as outside the domain
//! only if that is proven. Where the sign of a domain's condition stays undecided, the formula is
//! taken to be defined, and the later proof of the error bound fails if it is not.
//!
//! This is the first step of `function`, which makes code for every float from a formula. That code
//! approximates each segment separately, and gives NaN outside the domain.

use std::cmp::Ordering;

use super::FunctionError;
use super::approximant::exact;
use super::floats::FloatRun;
use super::graph::{ExactRanges, Graph};
use super::limits::has_poles_of_gamma;
use super::periodic::ExactPeriod;
use super::pole_lattice::PoleLattice;
use super::rewrite::{RewriteMode, rewrite};
use super::wide::WideInterval;
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::formula::functions::{CBRT, COS, SIN, TAN};
use crate::formula::{Expression, Symbolic};
use crate::numbers::{Ball, FloatFormat, Interval, ratio};
use crate::sorted::{sort_by, sort_by_key};
use crate::work;

/// At each level of the bisection at most this many undecided runs are cut further. More mean that
/// intervals cannot resolve the sign there, or that it changes very often.
const MAX_UNDECIDED_RUNS: usize = 48;

/// A function with more segments than this would not be fast, as it evaluates all of them.
const MAX_SEGMENTS: usize = 24;

/// The precision of the exact evaluation at a single float, and of a second try.
const SIGN_PRECISIONS: [u32; 2] = [192, 2400];

#[derive(Clone)]
pub(super) struct DomainSegment {
    pub run: FloatRun,
    /// The formula on this segment, without branches. It is `None` outside the domain.
    pub formula: Option<Expression>,
}

pub(super) struct FormulaDomain {
    /// In ascending order, with no gaps.
    pub segments: Vec<DomainSegment>,
    /// The floats, in ascending order, at which a divisor is zero or an argument is at the end of a
    /// domain. The function gives each of them its value separately.
    pub singular: Vec<i128>,
    /// Further poles, which are too many to list.
    pub lattice: Option<PoleLattice>,
}

impl FormulaDomain {
    pub fn new(
        formula: &Expression,
        run: FloatRun,
        format: FloatFormat,
    ) -> Result<Self, FunctionError> {
        Self::with_lattice(formula, run, format, None)
    }

    /// Analyses a formula whose lattice of poles, if it has one, is known already.
    pub fn with_lattice(
        formula: &Expression,
        run: FloatRun,
        format: FloatFormat,
        lattice: Option<PoleLattice>,
    ) -> Result<Self, FunctionError> {
        let lists_poles = lattice.is_none();
        let mut analysis = DomainAnalysis { format, singular: Vec::new(), lists_poles };
        let mut segments: Vec<DomainSegment> = Vec::new();
        for segment in analysis.resolve(formula, run)? {
            match segments.last_mut() {
                Some(last) if last.formula.is_none() && segment.formula.is_none() => {
                    last.run.last = segment.run.last
                }
                _ => segments.push(segment),
            }
        }
        let mut domain = Self { segments, singular: Vec::new(), lattice };
        analysis.singular.retain(|&ordinal| domain.formula_at(ordinal).is_some());
        sort_by(&mut analysis.singular, Ord::cmp);
        analysis.singular.dedup();
        domain.singular = analysis.singular;
        Ok(domain)
    }

    pub fn formula_at(&self, ordinal: i128) -> Option<&Expression> {
        self.segments.iter().find(|segment| segment.run.contains(ordinal))?.formula.as_ref()
    }

    /// Returns whether a number is one of the poles that are not listed as singular.
    pub fn is_on_lattice(&self, x: f64) -> bool {
        self.lattice.is_some_and(|lattice| lattice.contains(x))
    }

    /// Returns whether -x is in the domain exactly where x is.
    pub fn is_symmetric(&self) -> bool {
        let gaps = || {
            self.segments
                .iter()
                .filter(|segment| segment.formula.is_none())
                .map(|segment| segment.run)
        };
        gaps().eq(gaps().rev().map(|run| FloatRun { first: -run.last, last: -run.first }))
    }

    /// Drops the negative floats.
    pub fn keep_non_negative(&mut self) {
        self.segments.retain(|segment| segment.run.last >= 0);
        self.segments[0].run.first = 0;
        self.singular.retain(|&ordinal| ordinal >= 0);
    }
}

struct DomainAnalysis {
    format: FloatFormat,
    singular: Vec<i128>,
    /// Whether the poles of Γ at the negative integers are recorded as singular.
    lists_poles: bool,
}

/// A run of floats, and how an expression compares with zero on all of it, if that is proven.
type SignedRun = (FloatRun, Option<Ordering>);

impl DomainAnalysis {
    fn resolve(
        &mut self,
        expression: &Expression,
        run: FloatRun,
    ) -> Result<Vec<DomainSegment>, FunctionError> {
        // Only the chosen side of an `if` needs a value.
        let operands = match expression {
            Expression::If(_, parts) => vec![&parts[0]],
            _ => expression.children(),
        };
        let mut cuts = vec![(run, Some(Vec::new()))];
        for operand in operands {
            let mut finer = Vec::new();
            for (run, resolved) in cuts {
                let Some(resolved) = resolved else {
                    finer.push((run, None));
                    continue;
                };
                for DomainSegment { run, formula } in self.resolve(operand, run)? {
                    finer.push((
                        run,
                        formula.map(|formula| [resolved.clone(), vec![formula]].concat()),
                    ));
                }
            }
            cuts = finer;
        }
        let mut segments = Vec::new();
        for (run, operands) in cuts {
            match operands {
                Some(operands) => {
                    segments.push_all(self.resolve_outermost(expression, operands, run)?)
                }
                None => segments.push(DomainSegment { run, formula: None }),
            }
        }
        if segments.len() > MAX_SEGMENTS {
            Err(FunctionError::TooManySegments)
        } else {
            Ok(segments)
        }
    }

    /// Resolves the outermost operation of an expression, given its operands without their branches.
    fn resolve_outermost(
        &mut self,
        expression: &Expression,
        operands: Vec<Expression>,
        run: FloatRun,
    ) -> Result<Vec<DomainSegment>, FunctionError> {
        let operand = |position: usize| operands[position].clone();
        let (non_negative, non_zero) = match expression {
            Expression::If(comparison, parts) => {
                let mut segments = Vec::new();
                for (run, holds) in
                    self.branches(&operands[0], run, &|sign| Some(comparison.holds(sign)))?
                {
                    segments.push_all(self.resolve(&parts[if holds { 1 } else { 2 }], run)?);
                }
                return Ok(segments);
            }
            Expression::Abs(_) => {
                return self.by_sign(&operands[0], run, [-operand(0), operand(0)]);
            }
            Expression::Max(_) => {
                return self.by_sign(&(operand(0) - operand(1)), run, [operand(1), operand(0)]);
            }
            Expression::Call(function, _) if **function == CBRT => {
                let root = |v: Expression| v.power(ratio(1, 3));
                self.record_zeros(&operands[0], run)?;
                return self.by_sign(&operands[0], run, [-root(-operand(0)), root(operand(0))]);
            }
            // In radians, no pole of the tangent is a float.
            Expression::Call(function, _) if **function == TAN => {
                let call = expression.with_children(operands.clone());
                let has_float_poles = ExactPeriod::of(&call, self.format).is_some();
                (vec![], has_float_poles.then(|| operand(0).call(&COS)).into_iter().collect_vec())
            }
            Expression::Call(function, _) if function.name == "ei" => (vec![], vec![operand(0)]),
            Expression::Call(function, _) if has_poles_of_gamma(function) => {
                let sine = (Expression::Constant(Symbolic::pi()) * operand(0)).call(&SIN);
                for (run, sign) in self.record_zeros(&operands[0], run)? {
                    if sign == Some(Ordering::Less) && self.lists_poles {
                        // The search gives up on a stretch with too many poles, and no method reaches across one.
                        let is_crowded = |&(run, sign): &SignedRun| {
                            let [low, high] = run.values(self.format);
                            sign.is_none() && high - low > MAX_UNDECIDED_RUNS as f64
                        };
                        let signs = self.signs(&sine, run)?;
                        if signs.iter().any(is_crowded) {
                            return Err(FunctionError::TooManySegments);
                        }
                        self.record_singular(&signs);
                    }
                }
                (vec![], vec![])
            }
            Expression::Call(function, _) => {
                let [lower, upper] =
                    function.domain_ends().map_each(|end| end.map(Expression::Constant));
                let distances =
                    [lower.map(|end| operand(0) - end), upper.map(|end| end - operand(0))];
                (distances.into_iter().flatten().collect_vec(), vec![])
            }
            Expression::Power(_, exponent) if exponent.is_integer() => {
                (vec![], if *exponent.numer() <= 0.into() { vec![operand(0)] } else { vec![] })
            }
            Expression::Power(..) | Expression::GeneralPower(_) => (vec![operand(0)], vec![]),
            Expression::Product(factors) => {
                let divisors = factors.iter().zip(&operands).filter(|((_, divides), _)| *divides);
                (vec![], divisors.map_to_vec(|(_, divisor)| divisor.clone()))
            }
            _ => (vec![], vec![]),
        };

        for divisor in &non_zero {
            self.record_zeros(divisor, run)?;
        }
        let mut segments =
            vec![DomainSegment { run, formula: Some(expression.with_children(operands)) }];
        for distance in &non_negative {
            let mut finer: Vec<DomainSegment> = Vec::new();
            for segment in segments {
                let signs = if segment.formula.is_some() {
                    self.record_zeros(distance, segment.run)?
                } else {
                    vec![(segment.run, None)]
                };
                for (run, sign) in signs {
                    let formula = segment.formula.clone().filter(|_| sign != Some(Ordering::Less));
                    match finer.last_mut() {
                        Some(last) if last.formula.is_some() == formula.is_some() => {
                            last.run.last = run.last
                        }
                        _ => finer.push(DomainSegment { run, formula }),
                    }
                }
            }
            segments = finer;
        }
        Ok(segments)
    }

    /// Takes the first formula where `test` is negative, and the second where it is positive. Where it
    /// is zero, they must be equal.
    fn by_sign(
        &mut self,
        test: &Expression,
        run: FloatRun,
        formulas: [Expression; 2],
    ) -> Result<Vec<DomainSegment>, FunctionError> {
        let branches = self.branches(test, run, &|sign| sign.is_ne().then_some(sign.is_gt()))?;
        let segment = |(run, is_positive)| DomainSegment {
            run,
            formula: Some(formulas[usize::from(is_positive)].clone()),
        };
        Ok(branches.into_iter().map_to_vec(segment))
    }

    /// Returns the longest runs on which one branch is taken. If `choose` gives `None`, either branch
    /// is right, and the floats join the run after them.
    fn branches(
        &mut self,
        test: &Expression,
        run: FloatRun,
        choose: &dyn Fn(Ordering) -> Option<bool>,
    ) -> Result<Vec<(FloatRun, bool)>, FunctionError> {
        let mut branches: Vec<(FloatRun, bool)> = Vec::new();
        for (run, sign) in self.signs(test, run)?.into_iter().rev() {
            // A test with no value at a float is decided by the formula's own rule for such points.
            let is_singular = run.first == run.last && self.singular.contains(&run.first);
            if sign.is_none() && !is_singular {
                return Err(FunctionError::Undecided { x: self.format.value_at(run.middle()) });
            }
            match (branches.last_mut(), sign.and_then(choose)) {
                (Some((later, branch)), chosen)
                    if chosen.is_none_or(|chosen| chosen == *branch) =>
                {
                    later.first = run.first
                }
                (_, chosen) => branches.push((run, chosen.unwrap_or(false))),
            }
        }
        branches.reverse();
        Ok(branches)
    }

    /// Records the floats at which an expression is zero as singular, and returns all its signs.
    fn record_zeros(
        &mut self,
        expression: &Expression,
        run: FloatRun,
    ) -> Result<Vec<SignedRun>, FunctionError> {
        let signs = self.signs(expression, run)?;
        self.record_singular(&signs);
        Ok(signs)
    }

    fn record_singular(&mut self, signs: &[SignedRun]) {
        let is_zero =
            |&&(run, sign): &&SignedRun| run.first == run.last && sign.is_none_or(Ordering::is_eq);
        self.singular.push_all(signs.iter().filter(is_zero).map(|(run, _)| run.first));
    }

    /// Returns the sign on a short run, from an enclosure with more bits than a float has. A function that
    /// varies slowly, such as x^(1/80), needs that for many floats around a zero.
    fn precise_sign(&self, expression: &Expression, run: FloatRun) -> Option<Ordering> {
        const MAX_FLOATS: i128 = 1 << 16;
        (run.last - run.first < MAX_FLOATS).then_some(())?;
        let [low, high] = run.values(self.format).map_each(|x| Ball::float(x, SIGN_PRECISIONS[0]));
        WideInterval::from_interval(&expression.range(&Interval { low, high }).ok()?).sign()
    }

    /// Cuts a run where the sign of an expression without branches changes.
    fn signs(
        &self,
        expression: &Expression,
        run: FloatRun,
    ) -> Result<Vec<SignedRun>, FunctionError> {
        let mut graph = Graph::new();
        let form = rewrite(&mut graph, expression, RewriteMode::ForEnclosure);
        let sign_on = |run: FloatRun| {
            let by_intervals = form.as_ref().and_then(|form| {
                let ranges = &mut ExactRanges::new(&graph, run.interval(self.format));
                // Rewriting may cancel what has no value at a singular float.
                ranges
                    .of_form(form)
                    .sign()
                    .filter(|_| !self.singular.iter().any(|&x| run.contains(x)))
            });
            by_intervals.or_else(|| {
                let x = (run.first == run.last)
                    .then(|| exact(self.format.value_at(run.first)).into())?;
                SIGN_PRECISIONS
                    .iter()
                    .find_map(|&bits| expression.value_at(&x, bits).ok()?.sign().ok())
            })
        };

        // Zeros are likeliest at 0 and ±1, where a cancellation may hide them from the bisection.
        let one = self.format.ordinal(1.0);
        let likely: Vec<i128> =
            [-one, 0, one].into_iter().filter_to_vec(|&ordinal| run.contains(ordinal));
        let mut pending: Vec<FloatRun> = likely.iter().copied().map_to_vec(FloatRun::single);
        pending.push_all(run.without(&likely));
        let mut signs: Vec<SignedRun> = Vec::new();
        while !pending.is_empty() {
            work::check()?;
            let mut undecided = Vec::new();
            for run in pending {
                match sign_on(run) {
                    None if run.first < run.last => undecided.push(run),
                    sign => signs.push((run, sign)),
                }
            }
            if undecided.len() > MAX_UNDECIDED_RUNS {
                undecided.retain(|&run| {
                    let sign = self.precise_sign(expression, run);
                    signs.push_all(sign.map(|sign| (run, Some(sign))));
                    sign.is_none()
                });
            }
            sort_by_key(&mut undecided, |run| run.first);
            if undecided.len() > MAX_UNDECIDED_RUNS {
                let clusters = || undecided.chunk_by(|a, b| a.last + 1 == b.first);
                let is_isolated = |cluster: &&[FloatRun]| {
                    cluster.len() <= 2 && clusters().count() <= MAX_UNDECIDED_RUNS
                };
                signs.push_all(
                    clusters()
                        .filter(|cluster| !is_isolated(cluster))
                        .flatten()
                        .map(|&run| (run, None)),
                );
                undecided = clusters().filter(is_isolated).flatten().copied().collect_vec();
            }
            pending = undecided.into_iter().flat_map(FloatRun::halves).collect_vec();
        }

        sort_by_key(&mut signs, |(run, _)| run.first);
        let joined = signs.chunk_by(|a, b| a.1 == b.1);
        Ok(joined.map_to_vec(|alike| {
            (FloatRun { last: alike[alike.len() - 1].0.last, ..alike[0].0 }, alike[0].1)
        }))
    }
}
