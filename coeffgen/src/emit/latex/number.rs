//! Typesets numbers and closed forms in LaTeX, as fragments of known width.
//!
//! The layout needs to know how wide each entry is, and where it may be broken across lines. So an
//! entry becomes a [`LatexCell`]: a list of unbreakable fragments, each with its estimated width in
//! em of the Computer Modern font. A closed form is a sum of fractions times constants such as π.

use num_traits::{One, Signed};

use crate::collect::{CollectVec, MapEach, PushAll};
use crate::emit::literal;
use crate::exact::{ConstantFactor, Exact};
use crate::maths::Values;
use crate::numbers::FloatFormat;
use crate::request::Format;

/// The width of a digit. The next constants are the widths of a digit in a superscript, a minus
/// sign, a binary operator with its spaces, a thin space and a decimal point.
pub(super) const DIGIT: f32 = 0.5;
const SMALL_DIGIT: f32 = 0.4;
const SIGN: f32 = 0.78;
const OPERATOR: f32 = 1.23;
const THIN_SPACE: f32 = 0.17;
const POINT: f32 = 0.28;

/// A number with this many digits or more has a thin space after each group of five.
const MIN_SPACED_DIGITS: usize = 20;

/// A number with one of these decimal exponents is written without a power of ten.
const POSITIONAL_EXPONENTS: std::ops::Range<i64> = -3..7;

/// LaTeX source for math mode that must stay on one line, and its width.
#[derive(Clone, Default)]
pub(super) struct MathFragment {
    tex: String,
    pub width: f32,
}

impl MathFragment {
    fn new(tex: impl Into<String>, width: f32) -> Self {
        Self { tex: tex.into(), width }
    }

    /// Measures a number that has only digits, a sign and a decimal point.
    fn digits(text: &str) -> Self {
        let width = |c| match c {
            '-' => SIGN,
            '.' => POINT,
            _ => DIGIT,
        };
        Self::new(text, text.chars().sum_of(width))
    }

    pub fn total_width<'a>(fragments: impl IntoIterator<Item = &'a Self>) -> f32 {
        fragments.into_iter().sum_of(|fragment| fragment.width)
    }
}

/// One typeset entry.
#[derive(Default)]
pub(super) struct LatexCell {
    /// The part to the left of the alignment point: the sign, and a number's integer part.
    pub lead: MathFragment,
    /// The rest. A line is preferably broken between terms, and if need be between their fragments.
    pub terms: Vec<Vec<MathFragment>>,
    /// Whether the entry has a stacked fraction.
    pub is_tall: bool,
}

impl LatexCell {
    fn fragments(&self) -> impl Iterator<Item = &MathFragment> {
        [&self.lead].into_iter().chain(self.terms.iter().flatten())
    }

    pub fn width(&self) -> f32 {
        MathFragment::total_width(self.fragments())
    }

    /// Returns the source of the whole entry on one line.
    pub fn unbroken(&self) -> String {
        self.fragments().map(|fragment| fragment.tex.as_str()).collect()
    }

    /// Breaks the terms into lines of at most `max_width`. Each line is two LaTeX columns, which
    /// are separated at the alignment point. A term is divided only if no line could hold it.
    pub fn lines(&self, max_width: f32) -> Vec<String> {
        let (mut lines, mut used) = (vec![String::new()], 0.0);
        for term in &self.terms {
            let fits_a_line = MathFragment::total_width(term) <= max_width;
            for (position, fragment) in term.iter().enumerate() {
                let needed = if position == 0 && fits_a_line {
                    MathFragment::total_width(term)
                } else {
                    fragment.width
                };
                if used > 0.0 && used + needed > max_width + 1e-3 {
                    lines.push(String::new());
                    used = 0.0;
                }
                used += fragment.width;
                lines.last_mut().expect("never empty").push_str(&fragment.tex);
            }
        }
        let columns = |(position, line): (usize, &String)| match position {
            0 => format!("{} & {line}", self.lead.tex),
            // Digits on later lines stand under those after the decimal point.
            _ if lines[0].starts_with('.') => format!(r"& \phantom{{.}}{line}"),
            // The empty braces mark a line that continues the one above.
            _ => format!("& {{}}{}", line.strip_prefix("{}").unwrap_or(line)),
        };
        lines.iter().enumerate().map_to_vec(columns)
    }
}

/// Typesets each value of a column. A fraction wider than `max_fraction_width` is written with a
/// slash, so that it can be broken.
pub(super) fn cells(
    values: &Values,
    small_float: Option<FloatFormat>,
    max_fraction_width: f32,
) -> Vec<LatexCell> {
    let texts =
        || (0..values.len()).map(|index| literal::text(values, index, Format::Latex, small_float));
    let integer =
        |text: String| LatexCell { lead: MathFragment::digits(&text), ..LatexCell::default() };
    let is_short_integer =
        |form: &Exact| form.to_rational().is_some_and(|q| q.is_integer() && q.numer().bits() < 128);
    match values {
        Values::Exact(forms) if !forms.iter().all(is_short_integer) => {
            forms.iter().map_to_vec(|form| closed_form(form, max_fraction_width))
        }
        Values::F64(_) | Values::F32(_) | Values::Decimal(_) => {
            let is_float = !matches!(values, Values::Decimal(_));
            let cell = |text: String| {
                if let Some(lead) = non_finite(&text) {
                    return LatexCell { lead, ..LatexCell::default() };
                }
                let number = Scientific::read(&text, is_float);
                // A decimal is not padded with zeros before the point, as they would claim digits
                // that it lacks.
                let is_positional = POSITIONAL_EXPONENTS.contains(&number.exponent)
                    && (is_float || number.exponent < number.digits.len() as i64);
                number.cell(!is_positional)
            };
            texts().map_to_vec(cell)
        }
        _ => texts().map_to_vec(integer),
    }
}

/// Typesets the literal of an infinity or of NaN. Returns `None` for any other literal.
fn non_finite(text: &str) -> Option<MathFragment> {
    match text {
        "inf" => Some(MathFragment::new(r"\infty", 2.0 * DIGIT)),
        "-inf" => Some(MathFragment::new(r"-\infty", SIGN + 2.0 * DIGIT)),
        "NaN" => Some(MathFragment::new(r"\mathrm{NaN}", 4.0 * DIGIT)),
        _ => None,
    }
}

/// A number in scientific notation: the sign, times d.ddd from `digits`, times 10^`exponent`.
struct Scientific {
    sign: &'static str,
    digits: String,
    exponent: i64,
}

impl Scientific {
    /// Parses a literal that this crate has written. Trailing zeros should be dropped for a float,
    /// and kept for a decimal, where they are significant.
    fn read(text: &str, drop_trailing_zeros: bool) -> Self {
        let (sign, text) = text.strip_prefix('-').map_or(("", text), |rest| ("-", rest));
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let (integer, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = format!("{integer}{fraction}");
        let digits = all.trim_start_matches('0');
        if digits.is_empty() {
            return Self { sign, digits: "0".into(), exponent: 0 };
        }
        let exponent = exponent.parse::<i64>().expect("our own text") + digits.len() as i64
            - fraction.len() as i64
            - 1;
        Self {
            sign,
            digits: if drop_trailing_zeros { digits.trim_end_matches('0') } else { digits }.into(),
            exponent,
        }
    }

    /// Typesets the number, with a power of ten if `has_power` is true, and otherwise positionally.
    fn cell(&self, has_power: bool) -> LatexCell {
        let (shift, exponent) = if has_power { (0, self.exponent) } else { (self.exponent, 0) };
        let point = shift.max(0) as usize + 1;
        let digits = format!("{}{:0<point$}", "0".repeat((-shift).max(0) as usize), self.digits);
        let (integer, fraction) = digits.split_at(point);
        let mut fragments = digit_groups(fraction, self.digits.len() >= MIN_SPACED_DIGITS);
        if let Some(first) = fragments.first_mut() {
            first.tex.insert(0, '.');
        }
        if exponent != 0 {
            let width =
                OPERATOR + 2.0 * DIGIT + 0.3 + SMALL_DIGIT * exponent.to_string().len() as f32;
            fragments.push(MathFragment::new(format!(r"{{}}\times 10^{{{exponent}}}"), width));
        }
        // The width of the decimal point is counted in the lead, as every continuation line is
        // indented by it too.
        let mut lead = MathFragment::digits(&format!("{}{integer}", self.sign));
        lead.width += POINT;
        LatexCell {
            lead,
            terms: fragments.into_iter().map_to_vec(|fragment| vec![fragment]),
            is_tall: false,
        }
    }
}

/// Splits digits into groups of five, between which a line may be broken.
fn digit_groups(digits: &str, is_spaced: bool) -> Vec<MathFragment> {
    let (space, width) = if is_spaced { (r"\,", THIN_SPACE) } else { ("", 0.0) };
    let group = |start: usize| {
        let group = &digits[start..digits.len().min(start + 5)];
        MathFragment::new(format!("{group}{space}"), group.len() as f32 * DIGIT + width)
    };
    (0..digits.len()).step_by(5).map_to_vec(group)
}

/// Typesets a closed form, with one term for each constant and its rational weight.
fn closed_form(form: &Exact, max_fraction_width: f32) -> LatexCell {
    let mut cell = LatexCell::default();
    if form.is_zero() {
        cell.terms.push(vec![MathFragment::digits("0")]);
    }
    for (position, (constant, weight)) in form.terms().enumerate() {
        let mut term = Vec::new();
        match (position, weight.is_negative()) {
            (0, true) => cell.lead = MathFragment::digits("-"),
            (0, false) => {}
            (_, is_negative) => {
                term.push(MathFragment::new(if is_negative { "{}-{}" } else { "{}+{}" }, OPERATOR))
            }
        }
        let (numerator, denominator) =
            (weight.numer().magnitude().to_string(), weight.denom().to_string());
        let width = numerator.len().max(denominator.len()) as f32 * DIGIT + 0.25;
        if weight.is_integer() {
            term.push_all(if constant.is_one() || !weight.numer().magnitude().is_one() {
                digit_groups(&numerator, false)
            } else {
                vec![]
            });
        } else if width <= max_fraction_width {
            cell.is_tall = true;
            term.push(MathFragment::new(format!(r"\frac{{{numerator}}}{{{denominator}}}"), width));
        } else {
            let [open, slash, close] = ["(", r"\,/\,", ")"].map_each(|tex| {
                vec![MathFragment::new(tex, if tex.len() > 1 { 0.85 } else { 0.4 })]
            });
            term.push_all(
                [
                    open,
                    digit_groups(&numerator, false),
                    slash,
                    digit_groups(&denominator, false),
                    close,
                ]
                .concat(),
            );
        }
        term.push_all(constant.factors().iter().flat_map(|(atom, power)| factor(atom, *power)));
        cell.terms.push(term);
    }
    cell
}

/// Typesets a constant raised to a power. The widths are estimates for each symbol.
fn factor(atom: &ConstantFactor, power: usize) -> Vec<MathFragment> {
    let script_width = |number: usize| number.to_string().len() as f32 * SMALL_DIGIT + 0.05;
    let (superscript, superscript_width) = if power > 1 {
        (format!("^{{{power}}}"), script_width(power))
    } else {
        (String::new(), 0.0)
    };
    let fragment = |tex: String, width: f32| {
        vec![MathFragment::new(tex, width + superscript_width + THIN_SPACE)]
    };
    match atom {
        ConstantFactor::Pi => fragment(format!(r"\,\pi{superscript} "), 0.61),
        ConstantFactor::Log(prime) => [
            fragment(format!(r"\log{superscript} "), 1.3 + THIN_SPACE),
            digit_groups(&prime.to_string(), false),
        ]
        .concat(),
        ConstantFactor::Zeta(k) => fragment(
            format!(r"\,\zeta{superscript}({k})"),
            1.3 + k.to_string().len() as f32 * DIGIT,
        ),
        ConstantFactor::Seed(l) => {
            fragment(format!(r"\,A{superscript}_{{0,{l},0}}"), 2.05 + script_width(*l))
        }
        ConstantFactor::Root(..) => unreachable!("a series with roots has no closed forms"),
    }
}
