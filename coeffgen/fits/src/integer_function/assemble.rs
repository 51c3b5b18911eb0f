//! Writes the routine of an integer function from its plan and its table.
//!
//! The routine reduces the argument x to u, evaluates the table at u, replaces the result in the tails
//! and at pinned arguments, and then undoes the odd folds. A step that could change no result is left
//! out. All arithmetic is in types of at least 32 bits and cannot overflow, so C gives the same
//! results as Rust whatever the width of its `int`.

use super::range::ResultRange;
use super::reduction::ArgumentFold;
use super::segments::{SegmentedTable, TableSegment};
use super::{IntegerFunctionProblem, IntegerPlan};
use crate::collect::{CollectVec, MapEach, PushAll};
use crate::format_location;
use crate::numbers::FixedFormat;
use crate::piecewise::{ArgumentRange, PiecewiseSolution};
use crate::routine::{Operator, Routine, ScalarType, ScalarValue, Term, X};

/// The names of the reduced argument and of the result in the generated code.
const REDUCED: &str = "u";
const RESULT: &str = "y";

/// Returns the whole routine. `asymmetric_zero` is the result at 0, if symmetry would give another.
pub(super) fn routine(
    problem: &IntegerFunctionProblem,
    plan: &IntegerPlan,
    table: &SegmentedTable,
    asymmetric_zero: Option<i128>,
) -> Routine {
    let output = table.segments[0].solution.routine.output;
    let mut routine = clamp_to_interval(problem.arguments, output);
    let (reduced, odd_flags) = reduce_argument(&mut routine, problem, plan);
    let stage_of = |TableSegment { solution, .. }: &TableSegment| {
        table_stage(solution, problem.output, plan.range, Some(unclamped_range(solution)))
    };
    let stages: Vec<Routine> = table.segments.iter().map_to_vec(stage_of);
    let (mut result, scalar) = evaluate_tables(&mut routine, plan, table, &stages, &reduced);

    let table_result = |argument: i128| {
        let position = table.segments[1..].partition_point(|it| it.arguments.first <= argument);
        let TableSegment { arguments, solution } = &table.segments[position];
        let argument = argument.clamp(arguments.first, arguments.last);
        let piece =
            &solution.pieces[solution.pieces.partition_point(|piece| piece.last < argument)];
        let run = stages[position].run(ScalarValue::Integer(argument), &solution.rows[piece.row]);
        run.result().integer()
    };
    let mut replace = |routine: &mut Routine, condition: Term, value: Term, comment: String| {
        let position = routine.steps.len();
        result = routine.set(RESULT, scalar, condition.select(value, result.clone()));
        routine.explain(position, comment);
        result.clone()
    };
    let ArgumentRange { first, last, scalar: reduced_type, .. } = plan.tabulated;
    let compare =
        |operator, argument| reduced.clone().with(operator, constant(argument, reduced_type));
    let location = |argument| format_location(&plan.tabulated.ball(argument));
    let ([f, _], name) = (plan.reduction.names(), variable_name(plan));
    for (tail, end, operator, side) in [
        (plan.tails[0], first, Operator::Less, "below"),
        (plan.tails[1], last, Operator::Greater, "above"),
    ] {
        if let Some(tail) = tail.filter(|tail| tail.result != table_result(end)) {
            let comment = format!(
                "For {name} {side} {}, {f} is within the tolerance of a constant.",
                location(end)
            );
            replace(&mut routine, compare(operator, end), constant(tail.result, scalar), comment);
        }
    }
    for pin in plan.pins.iter().filter(|pin| (first..=last).contains(&pin.argument)) {
        if pin.result != table_result(pin.argument) {
            let comment = format!("{f}({}) is correctly rounded.", location(pin.argument));
            replace(
                &mut routine,
                compare(Operator::Equal, pin.argument),
                constant(pin.result, scalar),
                comment,
            );
        }
    }
    for (flag, fold) in odd_flags.into_iter().rev() {
        let position = routine.steps.len();
        if !matches!(result, Term::Local(_)) {
            result = routine.set(RESULT, scalar, result);
        }
        let reflection = reflected(result.clone(), plan.range.reflected(0), plan.range.max, scalar);
        result = routine.set(RESULT, scalar, flag.select(reflection, result));
        let identity = plan.reduction.fold_identity(fold, problem);
        routine.explain(position, format!("Undo the reflection: {identity}."));
    }
    // Symmetry gives up one result at an end of the type's range, which 0 may need after all.
    if let Some(at_zero) = asymmetric_zero {
        let (position, is_zero) =
            (routine.steps.len(), Term::Local(X).with(Operator::Equal, Term::Integer(0)));
        result = routine.set(RESULT, scalar, is_zero.select(constant(at_zero, scalar), result));
        routine.explain(
            position,
            "f(0) is correctly rounded, although that breaks the symmetry by one step.",
        );
    }
    routine.result = result.cast(scalar, output);
    routine
}

/// Returns a routine whose only step, if it needs any, clamps its argument to `arguments`.
pub(super) fn clamp_to_interval(arguments: ArgumentRange, output: ScalarType) -> Routine {
    let mut routine = Routine::new(arguments.scalar, output);
    let (storage_min, storage_max) = arguments.scalar.limits();
    let ends = [(arguments.first, storage_min), (arguments.last, storage_max)];
    let ends = ends.map_each(|(end, limit)| (end != limit).then_some(end));
    routine.set(X, arguments.scalar, clamped(Term::Local(X), ends, arguments.scalar));
    routine.explain(0, "An argument outside the interval counts as the nearer end.");
    routine
}

/// Returns the name of the table's argument.
fn variable_name(plan: &IntegerPlan) -> &'static str {
    if plan.reduction.is_identity() { plan.reduction.names()[1] } else { REDUCED }
}

/// Appends the steps that reduce the argument. Returns the reduced argument, and for each odd fold the
/// condition that says whether it moved the argument.
fn reduce_argument(
    routine: &mut Routine,
    problem: &IntegerFunctionProblem,
    plan: &IntegerPlan,
) -> (Term, Vec<(Term, ArgumentFold)>) {
    let (reduction, input, word) = (&plan.reduction, routine.input, plan.tabulated.scalar);
    let mut reduced = Term::Local(X).cast(input, word);
    if let Some((period, identity)) = reduction.period.zip(reduction.period_identity()) {
        let position = routine.steps.len();
        reduced = routine.set(
            REDUCED,
            word,
            reduced.with(Operator::And, Term::BitPattern((period - 1) as u64)),
        );
        routine.explain(position, format!("Remove the period: {identity}."));
    }
    let mut odd_flags = Vec::new();
    for &fold in &reduction.folds {
        let position = routine.steps.len();
        let (name, is_moved, mirrored) = if fold.is_absolute_value() {
            // The negative of the least value fits only in the unsigned word.
            let zero = Term::Cast(word, Box::new(Term::Integer(0)));
            let is_negative = Term::Local(X).with(Operator::Less, Term::Integer(0));
            ("negative", is_negative, zero.with(Operator::WrappingSubtract, reduced.clone()))
        } else {
            if !matches!(reduced, Term::Local(_)) {
                reduced = routine.set(REDUCED, word, reduced);
            }
            let is_above = reduced.clone().with(Operator::Greater, constant(fold.kept[1], word));
            ("mirrored", is_above, reflected(reduced.clone(), fold.sum, fold.last, word))
        };
        let flag = routine.set(routine.unused_name(name), ScalarType::Boolean, is_moved);
        reduced = routine.set(REDUCED, word, flag.clone().select(mirrored, reduced));
        let [start, end] = fold.kept.map_each(|end| format_location(&plan.tabulated.ball(end)));
        let identity = reduction.fold_identity(fold, problem);
        routine
            .explain(position, format!("Reflect the argument into [{start}, {end}]: {identity}."));
        odd_flags.push_all(fold.is_odd.then_some((flag, fold)));
    }
    (reduced, odd_flags)
}

/// Appends the steps of each segment's stage, and returns the selected result with its type.
fn evaluate_tables(
    routine: &mut Routine,
    plan: &IntegerPlan,
    table: &SegmentedTable,
    stages: &[Routine],
    reduced: &Term,
) -> (Term, ScalarType) {
    let scalar = stages.iter().map(|stage| stage.output).max_by_key(|scalar| scalar.bits());
    let (scalar, mut selected) = (scalar.expect("there is a segment"), None);
    for (position, (segment, stage)) in table.segments.iter().zip(stages).enumerate() {
        let relocated = table.relocated(position, stage.clone());
        let result = evaluate_table(routine, plan, segment, &relocated, reduced);
        let result = result.cast(stage.output, scalar);
        selected = Some(match selected {
            None => result,
            Some(below) => {
                let ArgumentRange { first, scalar: reduced_type, .. } = segment.arguments;
                let is_below = reduced.clone().with(Operator::Less, constant(first, reduced_type));
                let result = routine.set(
                    routine.unused_name("chosen"),
                    scalar,
                    is_below.select(below, result),
                );
                let start = format_location(&segment.arguments.ball(first));
                routine.explain(
                    routine.steps.len() - 1,
                    format!("A new branch of f begins at {start}."),
                );
                result
            }
        });
    }
    (selected.expect("there is a segment"), scalar)
}

/// Appends the steps of `stage` for the reduced argument, clamped to a segment, and returns the result.
fn evaluate_table(
    routine: &mut Routine,
    plan: &IntegerPlan,
    TableSegment { arguments, solution }: &TableSegment,
    stage: &Routine,
    reduced: &Term,
) -> Term {
    let (ArgumentRange { first, last, scalar, .. }, all) = (*arguments, plan.reduction.reduced());
    let ends = [(first > all.first).then_some(first), (last < all.last).then_some(last)];
    let mut argument = reduced.clone();
    if ends != [None, None] {
        let position = routine.steps.len();
        argument =
            routine.set(routine.unused_name("clamped"), scalar, clamped(argument, ends, scalar));
        let [start, end] = [first, last].map_each(|end| format_location(&arguments.ball(end)));
        let comment = match (first, last) == (plan.tabulated.first, plan.tabulated.last) {
            true => {
                format!("The table covers [{start}, {end}]. Beyond that, the result is constant.")
            }
            false => format!("These rows of the table cover [{start}, {end}]."),
        };
        routine.explain(position, comment);
    }
    let position = routine.steps.len();
    let result = routine.inline(stage, &argument);
    let comment = match solution.degree() {
        0 => "The leading bits of the distance d from the table's origin select a piece.",
        _ => {
            "The leading bits of the distance d from the table's origin select a piece, and the rest are t."
        }
    };
    routine.explain(position, comment);
    result
}

/// Returns the least and the greatest value that Horner's rule can give on any piece.
fn unclamped_range(solution: &PiecewiseSolution) -> [i128; 2] {
    let horner = solution.unclamped_routine();
    let ranges = solution.pieces.iter().map(|piece| {
        let range = solution.unclamped_range(&horner, piece, &solution.rows[piece.row]);
        range.expect("every row is proven not to overflow")
    });
    ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).expect("there is a piece")
}

/// Returns the routine from a tabulated argument to its result, clamped to `range`. If the values that
/// Horner's rule can reach are given, a limit that they cannot pass is not tested.
///
/// Its output is the result's own type, or the accumulator's if that one is narrower than 32 bits.
pub(super) fn table_stage(
    solution: &PiecewiseSolution,
    format: FixedFormat,
    range: ResultRange,
    reachable: Option<[i128; 2]>,
) -> Routine {
    let mut stage = solution.unclamped_routine();
    let (accumulator, output) = (stage.output, solution.routine.output);
    let Term::Local(sum) = stage.result else { unreachable!("Horner's rule names its sum") };
    let [low, high] = reachable.unwrap_or(accumulator.limits().into());
    let comment = "Keep the result within the range of f.";

    // With negative guard bits, the sum counts multiples of 2^shift steps. It is clamped to those that
    // enclose the range, as far as the format holds them.
    let shift = (-solution.guard_bits).max(0) as u32;
    let (min, max) =
        (range.min >> shift, (-(-range.max >> shift)).min(format.max_integer() >> shift));
    let position = stage.steps.len();
    let limits = [(low < min).then_some(min), (high > max).then_some(max)];
    stage.set(sum, accumulator, clamped(Term::Local(sum), limits, accumulator));
    stage.explain(position, comment);
    if output.bits() < 32 {
        return stage;
    }
    (stage.result, stage.output) = (Term::Local(sum).cast(accumulator, output), output);
    if shift > 0 {
        let position = stage.steps.len();
        let scaled = stage.set(RESULT, output, stage.result.clone() * constant(1 << shift, output));
        stage.explain(position, format!("The polynomial counts multiples of 2^{shift} steps."));
        let [low, high] = [low, high].map_each(|end| end.clamp(min, max) << shift);
        let limits =
            [(low < range.min).then_some(range.min), (high > range.max).then_some(range.max)];
        stage.result = stage.set(RESULT, output, clamped(scaled, limits, output));
        stage.explain(position + 1, comment);
    }
    stage
}

/// Returns a constant of the type `scalar`. A large unsigned one is a bit pattern, which C does not
/// widen to a signed type.
fn constant(value: i128, scalar: ScalarType) -> Term {
    let is_unsigned = scalar.limits().0 == 0;
    if is_unsigned && value > i32::MAX.into() {
        Term::BitPattern(value as u64)
    } else {
        Term::Integer(value)
    }
}

fn clamped(term: Term, limits: [Option<i128>; 2], scalar: ScalarType) -> Term {
    let [min, max] = limits.map_each(|limit| limit.map(|limit| constant(limit, scalar)));
    term.clamped(min, max)
}

/// Returns `sum` - `term`, for a term that is at most `max` and a difference that fits in `scalar`.
/// The sum itself need not fit.
fn reflected(term: Term, sum: i128, max: i128, scalar: ScalarType) -> Term {
    let (type_min, type_max) = scalar.limits();
    if sum == 0 && type_min < 0 {
        -term
    } else if (type_min..=type_max).contains(&sum) {
        constant(sum, scalar) - term
    } else {
        (constant(max, scalar) - term).with(Operator::Add, constant(sum - max, scalar))
    }
}

/// Returns the sentence that says how the function is computed.
pub(super) fn method(plan: &IntegerPlan, table: &SegmentedTable) -> String {
    let (pieces, degree) = (table.rows().len(), table.degree());
    // A tail of one argument, such as the centre of a fold, counts as a part of the piece beside it.
    let long_tails = plan.tails.map_each(|tail| tail.filter(|tail| tail.first < tail.last));
    let all = plan.reduction.reduced();
    let first = long_tails[0].map_or(all.first, |tail| tail.last + 1);
    let last = long_tails[1].map_or(all.last, |tail| tail.first - 1);
    let [start, end] = [first, last].map_each(|end| format_location(&plan.tabulated.ball(end)));
    let mut text = format!(
        "It is computed from {pieces} piece{} of degree {degree} on [{start}, {end}]",
        if pieces == 1 { "" } else { "s" }
    );
    if table.segments.len() > 1 {
        text += &format!(", in {} branches", table.segments.len());
    }
    if long_tails.iter().any(Option::is_some) {
        text += ", and from a constant beyond that";
    }
    text += match (plan.reduction.period, plan.reduction.folds.is_empty()) {
        (None, true) => ".",
        (None, false) => ", after a reduction by symmetry.",
        (Some(_), true) => ", after a reduction by the period.",
        (Some(_), false) => ", after a reduction by the period and by symmetry.",
    };
    text
}
