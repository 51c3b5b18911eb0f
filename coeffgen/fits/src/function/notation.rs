//! Writes a plan in words and formulas, for the comments of the generated function.
//!
//! Constants are shown to the seven digits of an `f32`. Nothing is computed from this text.

use super::constant::ExactConstant;
use super::graph::{Graph, GraphNode, NodeId};
use super::kernel::KernelKind;
use super::plan::{FunctionPlan, Region, RegionMethod};
use crate::formula::Symbolic;
use crate::numbers::FloatFormat;
use crate::sorted::sort_by_key;

/// How tightly the outermost operation of a text binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Atom,
}

/// Writes a number briefly.
pub(super) fn number(value: f64) -> String {
    let short = if (value as f32).is_normal() {
        format!("{:?}", value as f32)
    } else {
        format!("{value:?}")
    };
    short.trim_end_matches(".0").replace("inf", "infinity")
}

/// Returns the float after a threshold, if that has fewer bits. Then x < 0 can be written in place of
/// x ≤ -1e-45.
pub(super) fn simpler_successor(threshold: f64, format: FloatFormat) -> Option<f64> {
    let ordinal = format.ordinal(threshold);
    (ordinal % 2 != 0 && (ordinal + 1) % 256 == 0).then(|| format.value_at(ordinal + 1))
}

fn constant(value: &ExactConstant) -> String {
    if value.symbolic == Symbolic::pi() { "pi".to_owned() } else { number(value.ball.to_f64()) }
}

impl Graph {
    fn operand_text(&self, id: NodeId, at_least: Binding, x: &str) -> String {
        let (text, binding) = self.text(id, x);
        if binding < at_least { format!("({text})") } else { text }
    }

    fn text(&self, id: NodeId, x: &str) -> (String, Binding) {
        let of = |id: &NodeId, at_least| self.operand_text(*id, at_least, x);
        let signed = |text: String| {
            let binding = if text.starts_with('-') { Binding::Product } else { Binding::Atom };
            (text, binding)
        };
        match &self.nodes[id] {
            GraphNode::Constant(value) => signed(constant(value)),
            GraphNode::Replaced { constant, .. } => signed(number(*constant)),
            GraphNode::DistanceFrom(root) => {
                (format!("{x} - {}", constant(root)).replace("- -", "+ "), Binding::Sum)
            }
            GraphNode::Negate(a) => (format!("-{}", of(a, Binding::Product)), Binding::Product),
            GraphNode::Add(a, b) => {
                let mut terms = [of(a, Binding::Sum), of(b, Binding::Sum)];
                sort_by_key(&mut terms, |term| term.starts_with('-'));
                (terms.join(" + ").replace(" + -", " - "), Binding::Sum)
            }
            GraphNode::Multiply(a, b) if a == b => {
                (format!("{}^2", of(a, Binding::Atom)), Binding::Product)
            }
            GraphNode::Multiply(a, b) | GraphNode::ScaledExponential { call: b, factor: a } => {
                match of(a, Binding::Product) {
                    one if one == "1" => self.text(*b, x),
                    first => (format!("{first}*{}", of(b, Binding::Product)), Binding::Product),
                }
            }
            GraphNode::Divide(a, b) => {
                (format!("{}/{}", of(a, Binding::Product), of(b, Binding::Atom)), Binding::Product)
            }
            GraphNode::Cosecant(sine) => {
                (format!("(1/{})", of(sine, Binding::Atom)), Binding::Atom)
            }
            GraphNode::Kernel(kind, a) => {
                let times = |c: &ExactConstant, text: String| {
                    if c.symbolic == 1.into() { text } else { format!("{}*{text}", constant(c)) }
                };
                let rated = |name: &str, rate: &ExactConstant| {
                    let at_least =
                        if rate.symbolic == 1.into() { Binding::Sum } else { Binding::Product };
                    let argument = of(a, at_least);
                    match argument.strip_prefix('-').filter(|_| at_least == Binding::Product) {
                        Some(positive) => format!("{name}(-{})", times(rate, positive.to_owned())),
                        None => format!("{name}({})", times(rate, argument)),
                    }
                };
                let call = |name: &str| format!("{name}({})", of(a, Binding::Sum));
                match kind {
                    KernelKind::Exponential(rate)
                        if Symbolic::from(2).log().as_ref() == Some(&rate.symbolic) =>
                    {
                        (call("exp2"), Binding::Atom)
                    }
                    KernelKind::Exponential(rate) => (rated("exp", rate), Binding::Atom),
                    KernelKind::Expm1(rate) => (rated("expm1", rate), Binding::Atom),
                    KernelKind::Sine(rate) => (rated("sin", rate), Binding::Atom),
                    KernelKind::Cosine(rate) => (rated("cos", rate), Binding::Atom),
                    KernelKind::Logarithm(scale) => (times(scale, call("log")), Binding::Product),
                    KernelKind::Log1p => (call("log1p"), Binding::Atom),
                    KernelKind::Power(power) => {
                        (format!("{}^{}", of(a, Binding::Atom), constant(power)), Binding::Product)
                    }
                    KernelKind::Odd(function) => (call(function.name), Binding::Atom),
                    KernelKind::Smooth(part) => (call(part.name), Binding::Atom),
                    KernelKind::ScaledErfc => (call("erfcx"), Binding::Atom),
                }
            }
            GraphNode::Fitted(_) => (format!("part({x})"), Binding::Atom),
            _ => (x.to_owned(), Binding::Atom),
        }
    }
}

impl FunctionPlan<'_> {
    /// Returns a phrase for each region, such as "exp(x)/(1 + exp(x)) for x up to 20". The argument is
    /// called `x` in them.
    pub fn region_phrases(&self, x: &str) -> Vec<String> {
        let method = |region: &Region| match &region.method {
            RegionMethod::Form(form) => self.graph.text(form.root, x).0,
            RegionMethod::Fit(fit) => fit.description.clone(),
            RegionMethod::Pieces(table) => {
                format!("a table of {} polynomials of degree {}", table.rows.len(), table.degree())
            }
            RegionMethod::Gap => unreachable!("a finished plan has no gap"),
        };
        let mut phrases = Vec::new();
        for (position, region) in self.regions.iter().enumerate() {
            let (text, next) = (method(region), self.regions.get(position + 1));
            match next.map(|next| (&region.method, &next.method)) {
                Some((RegionMethod::Form(form), RegionMethod::Form(next)))
                    if form.root == next.root => {}
                Some(_) => {
                    let threshold = self.threshold_after(position);
                    phrases.push(match simpler_successor(threshold, self.goal.output) {
                        Some(next) => format!("{text} for {x} below {}", number(next)),
                        None => format!("{text} for {x} up to {}", number(threshold)),
                    });
                }
                None if phrases.is_empty() => phrases.push(text),
                None => phrases.push(format!("{text} beyond")),
            }
        }
        phrases
    }

    /// Returns the largest argument that is not passed on to the region after this one.
    pub fn threshold_after(&self, position: usize) -> f64 {
        self.goal.output.value_at(self.regions[position + 1].run.first - 1)
    }
}
