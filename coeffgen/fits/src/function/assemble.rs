//! Turns a proven plan into the routine that is emitted.
//!
//! The stages are: the clamp to the interval, the absolute value for a symmetric formula, the regions,
//! the clamp to the formula's range, the special values, NaN, and the sign for an odd formula. A special
//! value gets a step of its own only if the earlier steps do not provably give it already.
//!
//! This is the last step of `function`, which makes code for every float from a formula.

use super::FunctionProblem;
use super::graph::{ARGUMENT, GraphNode, NodeId};
use super::join::join;
use super::kernel::KernelKind;
use super::notation::{number, simpler_successor};
use super::plan::{FunctionPlan, RegionMethod};
use super::range::RangeClamp;
use super::special_values::SpecialValue;
use crate::collect::{CollectVec, MapEach};
use crate::formula::Symmetry;
use crate::numbers::float::ldexp;
use crate::routine::{Operator, Routine, ScalarType, ScalarValue, Term, X};

/// The name of the result, which the last stages assign again and again.
const Y: &str = "y";

/// Returns the routine, and the rows of its table if it has one.
pub(super) fn assemble(
    problem: &FunctionProblem,
    mut plan: FunctionPlan,
    symmetry: Option<Symmetry>,
    special: &[SpecialValue],
    clamp: &RangeClamp,
) -> (Routine, Vec<Vec<ScalarValue>>) {
    let root = joined_regions(&mut plan);
    let (output, working) =
        (ScalarType::Float(plan.goal.output), ScalarType::Float(plan.goal.working));
    let table = plan.regions.iter().find_map(|region| match &region.method {
        RegionMethod::Pieces(table) => Some(&table.rows[..]),
        _ => None,
    });
    let mut assembler = RoutineAssembler {
        plan: &plan,
        routine: Routine { working_type: working, ..Routine::new(output, output) },
        rows: table.unwrap_or_default(),
        argument: Term::Local(X),
        terms: vec![None; plan.graph.nodes.len()],
        kernel_results: vec![None; plan.graph.nodes.len()],
        uses: plan
            .graph
            .computed_nodes(root)
            .into_iter()
            .flat_map(|id| plan.graph.nodes[id].operands())
            .collect_vec(),
    };
    let signed = assembler.prepare_argument(problem, symmetry);
    assembler.compute_regions(root);
    assembler.clamp_to_range(clamp);
    assembler.mark_lattice_of_poles();
    special.iter().for_each(|&value| assembler.ensure(value));
    assembler.mark_undefined();
    assembler.ensure(SpecialValue { x: f64::NAN, result: f64::NAN });

    let mut result = Term::Local(Y);
    if symmetry == Some(Symmetry::Odd) {
        let sign =
            signed.bit_pattern().with(Operator::And, Term::BitPattern(1 << (working.bits() - 1)));
        result = assembler.set_result(
            "The function is odd, so the result takes the sign back.",
            result.sign_flipped(sign),
        );
    }
    assembler.routine.result = result.cast(working, output);
    (assembler.routine, table.unwrap_or_default().to_vec())
}

/// Adds the node that selects among all regions to the plan's graph.
fn joined_regions(plan: &mut FunctionPlan) -> NodeId {
    let mut joined = None;
    for position in 0..plan.regions.len() {
        let root = match &plan.regions[position].method {
            RegionMethod::Form(form) => form.root,
            _ => plan.graph.add(GraphNode::Subroutine(position)),
        };
        joined = Some(joined.map_or(root, |below| {
            let threshold = plan.threshold_after(position - 1);
            join(&mut plan.graph, below, root, threshold)
        }));
    }
    joined.unwrap_or(ARGUMENT)
}

struct RoutineAssembler<'a> {
    plan: &'a FunctionPlan<'a>,
    routine: Routine,
    rows: &'a [Vec<ScalarValue>],
    /// The name of the argument as the regions take it.
    argument: Term,
    /// The term of each node that has been emitted.
    terms: Vec<Option<Term>>,
    /// The result of each emitted kernel call, before it is assigned to a name.
    kernel_results: Vec<Option<Term>>,
    /// Each node once for every node that uses it.
    uses: Vec<NodeId>,
}

impl RoutineAssembler<'_> {
    /// Adds a step with a comment, unless the comment is empty.
    fn set(&mut self, name: &'static str, comment: &str, term: Term) -> Term {
        let position = self.routine.steps.len();
        let name = self.routine.set(name, self.routine.working_type, term);
        if !comment.is_empty() {
            self.routine.explain(position, comment);
        }
        name
    }

    fn set_result(&mut self, comment: &str, term: Term) -> Term {
        self.set(Y, comment, term)
    }

    /// Gives a term a name that is not in use, unless it is a name already.
    fn named(&mut self, preferred: &str, term: Term) -> Term {
        if matches!(term, Term::Local(_)) {
            term
        } else {
            self.set(self.routine.unused_name(preferred), "", term)
        }
    }

    fn argument_name(&self) -> &'static str {
        if let Term::Local(name) = self.argument { name } else { X }
    }

    fn compare(&self, operator: Operator, value: f64) -> Term {
        self.argument.clone().with(operator, Term::Float(value))
    }

    /// Widens, folds and clamps the argument. It returns the argument as it was before the last two.
    fn prepare_argument(&mut self, problem: &FunctionProblem, symmetry: Option<Symmetry>) -> Term {
        let (input, working) = (self.routine.input, self.routine.working_type);
        if input != working {
            let comment = "The tolerance needs more precision than the argument's type has.";
            self.argument = self.set("wide", comment, Term::Local(X).cast(input, working));
        }
        let signed = self.argument.clone();
        if let Some(symmetry) = symmetry {
            let kind =
                if symmetry == Symmetry::Odd { "odd, f(-x) = -f(x)" } else { "even, f(-x) = f(x)" };
            let comment = format!("The function is {kind}, so it is computed for a = |x|.");
            self.argument = self.set("a", &comment, Term::Abs(Box::new(signed.clone())));
        }
        let mut comment = "An argument outside the interval moves to the nearer end. NaN passes.";
        let ends =
            [(Operator::Less, problem.ends[0].float), (Operator::Greater, problem.ends[1].float)];
        for (is_beyond, end) in
            ends.into_iter().skip(symmetry.iter().len()).filter(|(_, end)| end.is_finite())
        {
            let clamped =
                self.compare(is_beyond, end).blend(Term::Float(end), self.argument.clone());
            self.set(self.argument_name(), std::mem::take(&mut comment), clamped);
        }
        signed
    }

    fn compute_regions(&mut self, root: NodeId) {
        let term = self.term(root);
        let phrases = self.plan.region_phrases(self.argument_name());
        // If the last step computed the result, it only needs the result's name. The argument keeps
        // its own, because later steps read it.
        let is_last_step = |step: &crate::routine::Assignment| term == Term::Local(step.name);
        let is_reassigned = self.routine.steps.iter().filter(|step| is_last_step(step)).count() > 1;
        match self
            .routine
            .steps
            .last_mut()
            .filter(|step| is_last_step(step) && !is_reassigned && term != self.argument)
        {
            Some(step) => step.name = Y,
            None => drop(self.set_result("", term)),
        }
        if phrases.len() > 1
            || !matches!(
                self.plan.graph.nodes[root],
                GraphNode::Kernel(..) | GraphNode::Subroutine(_)
            )
        {
            let last = self.routine.steps.len() - 1;
            self.routine.explain(last, format!("{Y} = {}.", phrases.join("; ")));
        }
    }

    /// Emits the steps of a node, and returns the term of its value.
    fn term(&mut self, id: NodeId) -> Term {
        if let Some(term) = &self.terms[id] {
            return term.clone();
        }
        let (plan, working) = (self.plan, self.plan.goal.working);
        let (name, term) = match plan.graph.nodes[id] {
            GraphNode::Argument => (None, self.argument.clone()),
            GraphNode::Constant(ref value) => (None, Term::Float(value.rounded(working).0)),
            GraphNode::Replaced { constant, .. } => (None, Term::Float(constant)),
            GraphNode::DistanceFrom(ref root) => {
                let [high, low] = root.rounded_to_pair(working).0.map_each(Term::Float);
                (Some("distance"), (self.argument.clone() - high) - low)
            }
            GraphNode::Negate(a) => (None, -self.term(a)),
            GraphNode::Add(a, b) => (
                None,
                match (self.term(a), self.term(b)) {
                    (a, Term::Negate(b)) | (Term::Negate(b), a) => a - *b,
                    (constant @ Term::Float(_), other) => other + constant,
                    (a, b) => a + b,
                },
            ),
            GraphNode::Multiply(a, b) => (None, self.term(a) * self.term(b)),
            GraphNode::Divide(a, b) => (None, self.term(a) / self.term(b)),
            GraphNode::Cosecant(sine) => (Some("cosecant"), Term::Float(1.0) / self.term(sine)),
            GraphNode::Kernel(ref kind, _) => (Some(result_name(kind)), self.kernel_call(id).0),
            GraphNode::ScaledExponential { call, factor } => (
                None,
                match self.kernel_call(call) {
                    (Term::Binary(Operator::Multiply, halves), true) => {
                        let [partial, scale] = *halves;
                        partial.with(Operator::Multiply, self.term(factor)) * scale
                    }
                    _ => self.term(call) * self.term(factor),
                },
            ),
            GraphNode::Join { threshold, below, above } => {
                let [below, above] = [below, above].map_each(|side| match self.term(side) {
                    term @ Term::Binary(..) => self.named("v", term),
                    term => term,
                });
                let term = match simpler_successor(threshold, plan.goal.output) {
                    Some(next) => self.compare(Operator::Less, next).blend(below, above),
                    None => self.compare(Operator::Greater, threshold).blend(above, below),
                };
                (Some("chosen"), term)
            }
            GraphNode::Subroutine(position) => (Some("fit"), self.subroutine(position)),
            GraphNode::Fitted(ref inner) => {
                let start = self.routine.steps.len();
                let result = self.routine.inline(&inner.fit.routine, &self.argument.clone());
                let (x, [low, high]) = (self.argument_name(), inner.interval.map_each(number));
                let how = &inner.fit.description;
                let comment = format!(
                    "part({x}), a part of the formula that cancels, from {low} to {high}, by {how}."
                );
                self.routine.explain(start, comment);
                (Some("part"), result)
            }
            GraphNode::Opaque(..) | GraphNode::OverLinearTerm(..) => {
                unreachable!("no form that computes such a node is proven")
            }
        };
        let is_shared = self.uses.iter().filter(|&&used| used == id).count() > 1;
        let term = match (name, term) {
            (_, constant @ Term::Float(_)) => constant,
            (Some(name), term) => self.named(name, term),
            (None, term) if is_shared => self.named("v", term),
            (None, term) => term,
        };
        self.terms[id] = Some(term.clone());
        term
    }

    /// Emits a kernel's steps once. It returns its result, and whether that is scaled in two halves.
    fn kernel_call(&mut self, id: NodeId) -> (Term, bool) {
        let GraphNode::Kernel(kind, argument) = &self.plan.graph.nodes[id] else {
            unreachable!("it is a call")
        };
        let kernel = self.plan.kernels.iter().find(|kernel| kernel.demand.kind == *kind);
        let kernel = kernel.expect("every call has a kernel");
        if self.kernel_results[id].is_none() {
            let argument = self.term(*argument);
            let argument = self.named("u", argument);
            self.kernel_results[id] = Some(self.routine.inline(&kernel.routine, &argument));
        }
        (self.kernel_results[id].clone().expect("it was just set"), kernel.scales_in_halves)
    }

    fn subroutine(&mut self, position: usize) -> Term {
        let (region, start) = (&self.plan.regions[position], self.routine.steps.len());
        let (routine, how) = match &region.method {
            RegionMethod::Fit(fit) => (&fit.routine, fit.description.as_str()),
            RegionMethod::Pieces(table) => {
                (&table.routine, "the polynomial of its piece in the table")
            }
            _ => unreachable!("only fits and tables are subroutines"),
        };
        let result = self.routine.inline(routine, &self.argument.clone());
        let [low, high] = region.run.values(self.plan.goal.output).map_each(number);
        self.routine
            .explain(start, format!("f({}) from {low} to {high}, by {how}.", self.argument_name()));
        result
    }

    fn clamp_to_range(&mut self, clamp: &RangeClamp) {
        let mut comment = "Errors must not carry the result out of the function's range.";
        for (is_beyond, limit) in
            [(Operator::Less, clamp.minimum), (Operator::Greater, clamp.maximum)]
        {
            if let Some(limit) = limit.map(Term::Float) {
                let clamped =
                    Term::Local(Y).with(is_beyond, limit.clone()).blend(limit, Term::Local(Y));
                self.set_result(std::mem::take(&mut comment), clamped);
            }
        }
    }

    /// Gives an infinity to each pole of the formula's lattice, if it has one.
    ///
    /// Every float from 2^(p-1) on is an integer. Adding that limit to a smaller one rounds it to an integer.
    fn mark_lattice_of_poles(&mut self) {
        let Some(lattice) = self.plan.domain.lattice else { return };
        let limit = Term::Float(ldexp(1.0, self.plan.goal.working.precision() - 1));
        let comment = format!("Every integer up to {} is a pole.", number(lattice.last));
        let name = self.routine.unused_name("size");
        let size = self.set(name, &comment, Term::Abs(self.argument.clone().into()));
        let is_large = size.clone().with(Operator::Greater, limit.clone());
        self.set(name, "", is_large.blend(limit.clone(), size.clone()));
        let whole = self.named("whole", (size.clone() + limit.clone()) - limit);
        let at_integer =
            whole.with(Operator::Equal, size).blend(Term::Float(lattice.result()), Term::Local(Y));
        let at_integer = self.named("v", at_integer);
        self.set_result(
            "",
            self.compare(Operator::LessOrEqual, lattice.last).blend(at_integer, Term::Local(Y)),
        );
    }

    /// Returns whether `result` is certain to round to the required value, after the steps so far.
    fn gives(&self, result: &Term, SpecialValue { x, result: required }: SpecialValue) -> bool {
        let is_required = |value: &f64| match required.is_nan() {
            true => value.is_nan(),
            false => self.plan.goal.output.nearest(*value).to_bits() == required.to_bits(),
        };
        self.routine
            .possible_values(result, x, self.rows)
            .is_some_and(|values| values.iter().all(is_required))
    }

    /// Adds a step for a special value, unless the routine has it already.
    ///
    /// Each step changes the result at that argument alone, or at NaN, which is dealt with last. Adding
    /// +0 changes only -0, and subtracting +0 changes nothing.
    fn ensure(&mut self, special: SpecialValue) {
        let (y, SpecialValue { x, result }) = (Term::Local(Y), special);
        if self.gives(&y, special) {
            return;
        }
        let plus_zero = y.clone().with(Operator::Add, Term::Float(0.0));
        let (a, at) = (self.argument.clone(), number(x));
        // LLVM expands a comparison with infinity into many integer operations, so this avoids one.
        let largest = self.plan.goal.output.max_value();
        let is_special = match x {
            f64::INFINITY => self.compare(Operator::Greater, largest),
            f64::NEG_INFINITY => self.compare(Operator::Less, -largest),
            _ => self.compare(Operator::Equal, x),
        };
        // Without a blend instruction, it is cheaper to subtract either an infinity or 0 from the result
        // than to select between an infinity and the result.
        let infinity_or_zero = is_special.clone().blend(Term::Float(-result), Term::Float(0.0));
        let made_infinite = y.clone().with(Operator::Subtract, infinity_or_zero);
        // If no step for the domain will deal with NaN, one selection serves both it and infinity.
        let is_defined_everywhere =
            self.plan.domain.segments.iter().all(|segment| segment.formula.is_some());
        let (comment, term) = if result == 0.0 && self.gives(&plus_zero, special) {
            ("Adding 0 turns -0 into +0.".to_owned(), plus_zero)
        } else if x.is_nan() {
            (
                "NaN gives NaN, as it is the only value that does not equal itself.".to_owned(),
                a.clone().with(Operator::Equal, a.clone()).blend(y, a),
            )
        } else if x == f64::INFINITY && result == x && is_defined_everywhere {
            let is_finite = self.compare(Operator::LessOrEqual, largest);
            ("Infinity gives infinity, and NaN gives NaN.".to_owned(), is_finite.blend(y, a))
        } else if x == 0.0 && x.is_sign_negative() {
            let is_minus_zero = a.bit_pattern().with(
                Operator::Equal,
                Term::BitPattern(1 << (self.routine.working_type.bits() - 1)),
            );
            (format!("f(-0) = {}.", number(result)), is_minus_zero.blend(Term::Float(result), y))
        } else {
            let can_subtract = result.is_infinite() && self.gives(&made_infinite, special);
            let term =
                if can_subtract { made_infinite } else { is_special.blend(Term::Float(result), y) };
            (format!("f({at}) = {}.", number(result)), term)
        };
        self.set_result(&comment, term);
    }

    /// Gives NaN to each run of floats outside the formula's domain.
    fn mark_undefined(&mut self) {
        let (segments, format) = (&self.plan.domain.segments, self.plan.goal.output);
        let mut comment =
            "Outside the formula's domain the result is a NaN, the one with all bits set.";
        // Selecting this NaN takes a single instruction, which is an or with the comparison's mask.
        let ones = Term::BitPattern(u64::MAX >> (64 - self.routine.working_type.bits()));
        for (position, segment) in
            segments.iter().enumerate().filter(|(_, segment)| segment.formula.is_none())
        {
            // Both comparisons fail for NaN, so that needs no step of its own.
            let is_before =
                self.compare(Operator::LessOrEqual, format.value_at(segment.run.first - 1));
            let is_after = Term::Float(format.value_at(segment.run.last + 1))
                .with(Operator::LessOrEqual, self.argument.clone());
            let (nan, y) = (ones.clone().reinterpreted_as_float(), Term::Local(Y));
            let term = match (position > 0, position + 1 < segments.len()) {
                (true, true) => is_before.blend(y.clone(), is_after.blend(y, nan)),
                (true, false) => is_before.blend(y, nan),
                (false, _) => is_after.blend(y, nan),
            };
            self.set_result(std::mem::take(&mut comment), term);
        }
    }
}

fn result_name(kind: &KernelKind) -> &'static str {
    match kind {
        KernelKind::Exponential(_) | KernelKind::Expm1(_) => "e",
        KernelKind::Logarithm(_) | KernelKind::Log1p => "logarithm",
        KernelKind::Power(_) => "power",
        KernelKind::Sine(_) | KernelKind::Cosine(_) => "wave",
        KernelKind::Odd(_) | KernelKind::ScaledErfc | KernelKind::Smooth(_) => "g",
    }
}
