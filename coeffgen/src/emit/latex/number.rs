//! Numbers and closed forms in LaTeX, in pieces of known width.

use num_traits::{One, Signed};

use crate::emit::literal;
use crate::exact::{ConstantFactor, Exact};
use crate::maths::Values;
use crate::request::Format;

/// Widths in em.
pub(super) const DIGIT: f32 = 0.5;
const SMALL_DIGIT: f32 = 0.4;
const SIGN: f32 = 0.78;
const OPERATOR: f32 = 1.23;
const THIN_SPACE: f32 = 0.17;

/// The powers of ten that are written out.
const ORDINARY: std::ops::Range<i64> = -3..7;

/// Math that no line break may divide.
#[derive(Clone, Default)]
pub(super) struct MathFragment {
    tex: String,
    pub width: f32,
}

impl MathFragment {
    fn new(tex: impl Into<String>, width: f32) -> Self {
        Self { tex: tex.into(), width }
    }

    fn digits(text: &str) -> Self {
        let width = |c| match c {
            '-' => SIGN,
            '.' => 0.28,
            _ => DIGIT,
        };
        Self::new(text, text.chars().map(width).sum())
    }

    pub fn total<'a>(pieces: impl IntoIterator<Item = &'a Self>) -> f32 {
        pieces.into_iter().map(|piece| piece.width).sum()
    }
}

/// A value: what stands left of the alignment point, and terms that may be broken.
#[derive(Default)]
pub(super) struct LatexCell {
    pub lead: MathFragment,
    pub terms: Vec<Vec<MathFragment>>,
    pub is_tall: bool,
}

impl LatexCell {
    fn pieces(&self) -> impl Iterator<Item = &MathFragment> {
        [&self.lead].into_iter().chain(self.terms.iter().flatten())
    }

    pub fn width(&self) -> f32 {
        MathFragment::total(self.pieces())
    }

    pub fn whole(&self) -> String {
        self.pieces().map(|piece| piece.tex.as_str()).collect()
    }

    /// The cell's two columns on each line. A term is divided only if no line could hold it.
    pub fn lines(&self, room: f32) -> Vec<String> {
        let (mut lines, mut used) = (vec![String::new()], 0.0);
        for term in &self.terms {
            let fits_a_line = MathFragment::total(term) <= room;
            for (position, piece) in term.iter().enumerate() {
                let needed = if position == 0 && fits_a_line {
                    MathFragment::total(term)
                } else {
                    piece.width
                };
                if used > 0.0 && used + needed > room + 1e-3 {
                    lines.push(String::new());
                    used = 0.0;
                }
                used += piece.width;
                lines.last_mut().expect("never empty").push_str(&piece.tex);
            }
        }
        let columns = |(position, line): (usize, &String)| match position {
            0 => format!("{} & {line}", self.lead.tex),
            // Digits on later lines stand under those after the decimal point.
            _ if lines[0].starts_with('.') => format!(r"& \phantom{{.}}{line}"),
            // The empty braces mark a line that goes on with the one above.
            _ => format!("& {{}}{}", line.strip_prefix("{}").unwrap_or(line)),
        };
        lines.iter().enumerate().map(columns).collect()
    }
}

/// A fraction wider than `widest_fraction` is written with a slash, so that it can be broken.
pub(super) fn cells(values: &Values, widest_fraction: f32) -> Vec<LatexCell> {
    let texts = || (0..values.len()).map(|index| literal::text(values, index, Format::Latex));
    let integer =
        |text: String| LatexCell { lead: MathFragment::digits(&text), ..LatexCell::default() };
    let is_short_integer =
        |form: &Exact| form.to_rational().is_some_and(|q| q.is_integer() && q.numer().bits() < 128);
    match values {
        Values::Exact(forms) if !forms.iter().all(is_short_integer) => {
            forms.iter().map(|form| closed_form(form, widest_fraction)).collect()
        }
        Values::F64(_) | Values::F32(_) | Values::Decimal(_) => {
            let is_float = !matches!(values, Values::Decimal(_));
            let cell = |text: String| {
                let number = Scientific::read(&text, is_float);
                // Zeros before the point would claim digits that a decimal does not have.
                let is_ordinary = ORDINARY.contains(&number.exponent)
                    && (is_float || number.exponent < number.digits.len() as i64);
                number.cell(!is_ordinary)
            };
            texts().map(cell).collect()
        }
        _ => texts().map(integer).collect(),
    }
}

/// ±d.ddd times ten to the exponent.
struct Scientific {
    sign: &'static str,
    digits: String,
    exponent: i64,
}

impl Scientific {
    /// A float's last zeros say nothing, and a decimal's do.
    fn read(text: &str, drop_last_zeros: bool) -> Self {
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
            digits: if drop_last_zeros { digits.trim_end_matches('0') } else { digits }.into(),
            exponent,
        }
    }

    fn cell(&self, has_power: bool) -> LatexCell {
        let (shift, exponent) = if has_power { (0, self.exponent) } else { (self.exponent, 0) };
        let point = shift.max(0) as usize + 1;
        let digits = format!("{}{:0<point$}", "0".repeat((-shift).max(0) as usize), self.digits);
        let (integer, fraction) = digits.split_at(point);
        let mut pieces = groups(fraction, self.digits.len() >= 20);
        if let Some(first) = pieces.first_mut() {
            first.tex.insert(0, '.');
        }
        if exponent != 0 {
            let width =
                OPERATOR + 2.0 * DIGIT + 0.3 + SMALL_DIGIT * exponent.to_string().len() as f32;
            pieces.push(MathFragment::new(format!(r"{{}}\times 10^{{{exponent}}}"), width));
        }
        // The lead pays for the point, which every line has room for.
        let mut lead = MathFragment::digits(&format!("{}{integer}", self.sign));
        lead.width += 0.28;
        LatexCell {
            lead,
            terms: pieces.into_iter().map(|piece| vec![piece]).collect(),
            is_tall: false,
        }
    }
}

/// Digits in fives.
fn groups(digits: &str, is_spaced: bool) -> Vec<MathFragment> {
    let (space, width) = if is_spaced { (r"\,", THIN_SPACE) } else { ("", 0.0) };
    let group = |start: usize| {
        let group = &digits[start..digits.len().min(start + 5)];
        MathFragment::new(format!("{group}{space}"), group.len() as f32 * DIGIT + width)
    };
    (0..digits.len()).step_by(5).map(group).collect()
}

fn closed_form(form: &Exact, widest_fraction: f32) -> LatexCell {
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
        let (top, bottom) = (weight.numer().magnitude().to_string(), weight.denom().to_string());
        let width = top.len().max(bottom.len()) as f32 * DIGIT + 0.25;
        if weight.is_integer() {
            term.extend(if constant.is_one() || !weight.numer().magnitude().is_one() {
                groups(&top, false)
            } else {
                vec![]
            });
        } else if width <= widest_fraction {
            cell.is_tall = true;
            term.push(MathFragment::new(format!(r"\frac{{{top}}}{{{bottom}}}"), width));
        } else {
            let [open, slash, close] = ["(", r"\,/\,", ")"]
                .map(|tex| vec![MathFragment::new(tex, if tex.len() > 1 { 0.85 } else { 0.4 })]);
            term.extend([open, groups(&top, false), slash, groups(&bottom, false), close].concat());
        }
        term.extend(constant.factors().iter().flat_map(|(atom, power)| factor(atom, *power)));
        cell.terms.push(term);
    }
    cell
}

fn factor(atom: &ConstantFactor, power: usize) -> Vec<MathFragment> {
    let small = |number: usize| number.to_string().len() as f32 * SMALL_DIGIT + 0.05;
    let (raised, extra) =
        if power > 1 { (format!("^{{{power}}}"), small(power)) } else { (String::new(), 0.0) };
    let piece = |tex: String, width: f32| vec![MathFragment::new(tex, width + extra + THIN_SPACE)];
    match atom {
        ConstantFactor::Pi => piece(format!(r"\,\pi{raised} "), 0.61),
        ConstantFactor::Log(prime) => {
            [piece(format!(r"\log{raised} "), 1.3 + THIN_SPACE), groups(&prime.to_string(), false)]
                .concat()
        }
        ConstantFactor::Zeta(k) => {
            piece(format!(r"\,\zeta{raised}({k})"), 1.3 + k.to_string().len() as f32 * DIGIT)
        }
        ConstantFactor::Seed(l) => piece(format!(r"\,A{raised}_{{0,{l},0}}"), 2.05 + small(*l)),
        ConstantFactor::Root(..) => unreachable!("a series with roots has no closed forms"),
    }
}
