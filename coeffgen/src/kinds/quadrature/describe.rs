//! Writes the sentences that describe a quadrature rule in a generated file: the title and notes of
//! the header in plain text, and the caption and preface in LaTeX.
//!
//! Conventions for rules differ between sources. So the description always states the weight
//! function, the interval, how to apply the rule, and the degree up to which it is exact.

use super::{QuadratureJob, Rule, WeightedRuleSpec};
use crate::collect::MapEach;
use crate::formula::latex;
use crate::maths::quadrature::RuleFamily;
use crate::table::Description;

/// Describes a Gauss, Radau, Lobatto or Kronrod rule.
pub(super) fn weighted_rule(job: &QuadratureJob, spec: &WeightedRuleSpec) -> Description {
    let WeightedRuleSpec { name, family, formula, interval: ends, is_scaled, .. } = spec;
    let points = job.points;
    let name = match name {
        Rule::Gauss | Rule::Linlog => "Gauss",
        Rule::Lobatto => "Gauss-Lobatto",
        Rule::Radau | Rule::RadauRight => "Gauss-Radau",
        Rule::Kronrod => "Gauss-Kronrod",
        Rule::Legendre => "Gauss-Legendre",
        Rule::Hermite => "Gauss-Hermite",
        Rule::Laguerre => "Gauss-Laguerre",
    };
    let [start, end] = [&ends.start, &ends.end].map_each(ToString::to_string);
    let open = if ends.start.is_infinite() { '(' } else { '[' };
    let close = if ends.end.is_infinite() { ')' } else { ']' };
    let interval = format!("{open}{start}, {end}{close}");
    let interval_tex = format!(
        r"{open}a, b{close} = {open}{}, \allowbreak {}{close}",
        ends.start.latex(),
        ends.end.latex()
    );
    let degree = family.degree(points, spec.solver(points, job.rounding).is_symmetric());

    let (mut notes, exact_for, integrand) = if *is_scaled {
        let usage = format!(
            "Each weight is divided by w at its node, so the sum of weights[i] f(nodes[i]) approximates the integral of f(x) over {interval}."
        );
        let exactness =
            format!("The rule is exact if f is w times a polynomial of degree up to {degree}.");
        (vec![usage, exactness], "$f$ that is $w$ times a polynomial", "f(x)")
    } else {
        let usage = format!(
            "The sum of weights[i] f(nodes[i]) approximates the integral of w(x) f(x) over {interval}. The weights include w and its sign, so do not multiply by w again."
        );
        let exactness =
            format!("The rule is exact for every polynomial f of degree up to {degree}.");
        (vec![usage, exactness], "polynomials $f$", "w(x) f(x)")
    };
    let mut caption = format!(
        "The {points}-point {name} rule. It is exact for {exact_for} of degree up to {degree}."
    );
    let mut symbols = vec!["x_i", "w_i"];
    match family {
        RuleFamily::Gauss => {}
        RuleFamily::Radau(0) => {
            notes.push("The first node is the lower end of the interval.".to_owned())
        }
        RuleFamily::Radau(_) => {
            notes.push("The last node is the upper end of the interval.".to_owned())
        }
        RuleFamily::Lobatto => {
            notes.push("The first and last nodes are the ends of the interval.".to_owned())
        }
        RuleFamily::Kronrod => {
            let about_gauss_weights = format!(
                "are those of the {}-point Gauss rule, with 0 at the added nodes.",
                points / 2
            );
            notes.push(format!("The Gauss weights {about_gauss_weights}"));
            caption += &format!(" The $g_i$ {about_gauss_weights}");
            symbols.push("g_i");
        }
    }
    if job.has_node_outside {
        notes.push(
            "The rule has a node outside the interval, where f must be defined too.".to_owned(),
        );
    }
    Description {
        title: format!(
            "The {points}-point {name} rule for the weight w(x) = {} on {interval}.",
            formula.text
        ),
        notes,
        interval: Some([ends.start.canonical_text(), ends.end.canonical_text()]),
        caption,
        preface: vec![
            format!(r"$w(x) = {}$\quad on ${interval_tex}$", latex::typeset(formula)),
            format!(r"$\displaystyle \int_a^b {integrand} \, dx \approx \sum_i w_i f(x_i)$"),
        ],
        symbols,
        ..Description::default()
    }
}

/// Describes the linlog rule, which is for integrands of the form p(x) + q(x) log x.
pub(super) fn linlog_rule(points: usize) -> Description {
    Description {
        states_indices: false,
        interval: Some(["0".to_owned(), "1".to_owned()]),
        ..Description::indexed(
            &format!("The {points}-point linlog rule on [0, 1]."),
            &[
                "The sum of weights[i] f(nodes[i]) approximates the integral of f(x) over [0, 1].",
                &format!(
                    "The rule is exact for f(x) = p(x) + q(x) log(x), with polynomials p and q of degree up to {}.",
                    points - 1
                ),
            ],
            &format!(
                r"The rule $\int_0^1 f(x) \, dx \approx \sum_i w_i f(x_i)$ that is exact for $x^k$ and $x^k \log x$ with $0 \le k \le {}$.",
                points - 1
            ),
            &["x_i", "w_i"],
        )
    }
}
