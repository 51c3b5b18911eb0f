//! Draws a [`Plot`] as an SVG picture, with the `plotters` crate.
//!
//! The picture is a row of panels under one title. A panel shows either a curve over the interval,
//! perhaps between the lines of its error bound, or the decay of a series' coefficients.

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::error::{Error, Result};
use crate::request::key;
use crate::table::{Panel, Plot};

const CURVE_COLOUR: RGBColor = RGBColor(31, 90, 160);
const BOUND_COLOUR: RGBColor = RGBColor(200, 60, 40);
/// The number of drawing units in a pixel. `plotters` rounds coordinates to whole units, and at
/// whole pixels a curve would be a staircase.
const PX: u32 = 4;
/// The width and the height of the picture, in pixels. Its labels can still be read when it is scaled
/// to the width of a printed page.
const SIZE: (u32, u32) = (810, 290);
/// A longer formula would not fit in the title, and is cut short.
const MAX_TITLE_CHARS: usize = 60;
/// Longer labels on the x axis would run into each other.
const MAX_LABEL_CHARS: usize = 9;
/// If any label on the x axis is longer than this, only every second tick has one.
const MAX_DENSE_LABEL_CHARS: usize = 5;
/// A label on the x axis is within this fraction of the interval's width, about one pixel, of the
/// value at its tick.
const LABEL_ACCURACY: f64 = 0.004;
/// The ticks of the x axis divide it into this many equal parts, so one tick is at its centre.
const X_DIVISIONS: usize = 4;
/// For more coefficients than this, the axis of n is logarithmic, so that algebraic decay shows as a
/// straight line. On the linear axis, geometric decay does.
const MAX_TERMS_ON_LINEAR_AXIS: usize = 40;

type Polyline = Vec<(f64, f64)>;

/// Returns the text of the SVG file.
pub(super) fn svg(plot: &Plot) -> Result<String> {
    let x_axis = XAxis::new(plot.interval);
    let mut svg = String::new();
    let mut draw = || {
        let canvas =
            SVGBackend::with_string(&mut svg, (SIZE.0 * PX, SIZE.1 * PX)).into_drawing_area();
        canvas.fill(&WHITE)?;
        let shown: String = plot.formula.chars().take(MAX_TITLE_CHARS).collect();
        let cut = if shown.len() < plot.formula.len() { "..." } else { "" };
        let title = format!("{shown}{cut}, {}", plot.subtitle);
        let areas = canvas.margin(8 * PX, 0, 0, 0).titled(&title, font(20))?;
        for (area, panel) in areas.split_evenly((1, plot.panels.len())).iter().zip(&plot.panels) {
            match panel {
                Panel::Curve { title, points, bound } => {
                    let levels = bound.iter().flat_map(|&bound| [bound, -bound]);
                    let bounds = levels.map(|y| vec![(0.0, y), (1.0, y)]).collect();
                    draw_curve(area, title, points.clone(), bounds, &x_axis)?;
                }
                Panel::Decay(coefficients) => draw_decay(area, coefficients)?,
            }
        }
        canvas.present()
    };
    draw().map_err(|error| {
        Error::for_key(key::PLOT, format!("the plot could not be drawn: {error}"))
    })?;
    // The view box stays in drawing units, and the displayed size becomes pixels.
    let size = |scale| format!(r#"width="{}" height="{}""#, SIZE.0 * scale, SIZE.1 * scale);
    Ok(svg.replacen(&size(PX), &size(1), 1))
}

fn font(pixels: u32) -> (&'static str, u32) {
    ("sans-serif", pixels * PX)
}

type DrawResult = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// Formats a number with few digits: positionally if it is of moderate size, and otherwise with two
/// significant digits and an exponent.
fn short_label(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        0.01..10_000.0 => {
            format!("{value:.4}").trim_end_matches('0').trim_end_matches('.').to_owned()
        }
        _ => format!("{value:.1e}").replace(".0e", "e"),
    }
}

/// The labels of the x axis, which is drawn from 0 to 1 whatever the interval is.
struct XAxis {
    name: &'static str,
    start: f64,
    width: f64,
}

impl XAxis {
    /// Labels the ticks with x. If the interval is so narrow that those labels would be too long or
    /// all alike, they give the distance from its start instead.
    fn new([start, width]: [f64; 2]) -> Self {
        let axis = Self { name: "x", start, width };
        let labels: Vec<String> =
            (0..=X_DIVISIONS).map(|tick| axis.label(tick as f64 / X_DIVISIONS as f64)).collect();
        let is_legible = labels.iter().all(|label| label.len() <= MAX_LABEL_CHARS)
            && labels.windows(2).all(|pair| pair[0] != pair[1]);
        if is_legible || start == 0.0 {
            axis
        } else {
            Self { name: "x minus the start of the interval", start: 0.0, width }
        }
    }

    /// Returns the label of a tick, which is empty if there is no room for it.
    fn tick_label(&self, tick: usize) -> String {
        let label = |tick: usize| self.label(tick as f64 / X_DIVISIONS as f64);
        let is_crowded = (0..=X_DIVISIONS).any(|tick| label(tick).len() > MAX_DENSE_LABEL_CHARS);
        if is_crowded && tick % 2 == 1 { String::new() } else { label(tick) }
    }

    /// Returns a short label that is accurate at the position `t`, from 0 to 1.
    fn label(&self, t: f64) -> String {
        let x = self.start + self.width * t;
        let is_accurate = |label: &f64| (label - x).abs() <= LABEL_ACCURACY * self.width;
        let usual = short_label(if is_accurate(&0.0) { 0.0 } else { x });
        if usual.parse().as_ref().is_ok_and(is_accurate) {
            return usual;
        }
        let mut roundings = (0..17).filter_map(|decimals| format!("{x:.decimals$e}").parse().ok());
        let rounded = roundings.find(is_accurate).unwrap_or(x);
        let (positional, scientific) = (format!("{rounded}"), format!("{rounded:e}"));
        if positional.len() <= scientific.len().max(7) { positional } else { scientific }
    }
}

/// Returns the minimum and the maximum of the values and zero.
fn range_with_zero(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    (values.clone().fold(0.0, f64::min), values.fold(0.0, f64::max))
}

/// Draws a curve and the lines of its bound. Both axes are scaled to about 1, so that very large or
/// very small numbers can't upset the choice of ticks.
fn draw_curve(
    panel: &DrawingArea<SVGBackend, Shift>,
    title: &str,
    curve: Polyline,
    bounds: Vec<Polyline>,
    x_axis: &XAxis,
) -> DrawResult {
    let (low, high) =
        range_with_zero(curve.iter().chain(bounds.iter().flatten()).map(|point| point.1));
    let unit = 10f64.powf(high.max(-low).max(1e-300).log10().floor());
    let margin = (0.05 * (high / unit - low / unit)).max(0.01);
    // `plotters` puts its ticks at round numbers, so each division has the width 1.
    let divisions = X_DIVISIONS as f64;
    let mut chart = chart_builder(panel, title)
        .build_cartesian_2d(0.0..divisions, low / unit - margin..high / unit + margin)?;
    let (x_label, y_label) = (
        |t: &f64| x_axis.tick_label(t.round() as usize),
        |y: &f64| short_label(if y.abs() < 1e-9 { 0.0 } else { y * unit }),
    );
    draw_axes(&mut chart, x_axis.name, &x_label, &y_label)?;
    for (line, colour) in
        bounds.into_iter().map(|line| (line, BOUND_COLOUR)).chain([(curve, CURVE_COLOUR)])
    {
        chart.draw_series(LineSeries::new(
            line.into_iter().map(|(t, y)| (t * divisions, y / unit)),
            colour.stroke_width(PX + 1),
        ))?;
    }
    Ok(())
}

/// Draws log10 |c_n| for each nonzero coefficient c_n. A logarithmic axis has no place for n = 0.
fn draw_decay(panel: &DrawingArea<SVGBackend, Shift>, coefficients: &[f64]) -> DrawResult {
    let is_linear = coefficients.len() <= MAX_TERMS_ON_LINEAR_AXIS;
    let position = |n: usize| if is_linear { n as f64 } else { (n as f64).log10() };
    let shown = coefficients.iter().enumerate().skip(usize::from(!is_linear));
    let mut points: Polyline =
        shown.filter(|(_, c)| **c != 0.0).map(|(n, c)| (position(n), c.abs().log10())).collect();
    // At large n many points fall on one pixel, and one of them is enough.
    points.dedup_by(|next, kept| (next.0 - kept.0).abs() + (next.1 - kept.1).abs() < 0.01);
    let (low, high) = range_with_zero(points.iter().map(|point| point.1));
    let last = position(coefficients.len()).max(X_DIVISIONS as f64 * f64::from(is_linear));
    let mut chart = chart_builder(panel, "size of the coefficients")
        .build_cartesian_2d(-0.04 * last..1.04 * last, low - 1.0..high + 0.5)?;
    let power = |exponent: &f64| {
        if (exponent - exponent.round()).abs() < 1e-9 {
            short_label(10f64.powf(exponent.round()))
        } else {
            String::new()
        }
    };
    match is_linear {
        true => draw_axes(&mut chart, "n", &|n| short_label(*n), &power)?,
        false => draw_axes(&mut chart, "n, on a logarithmic scale", &power, &power)?,
    }
    chart.draw_series(
        points.into_iter().map(|point| Circle::new(point, 2 * PX, CURVE_COLOUR.filled())),
    )?;
    Ok(())
}

fn chart_builder<'a, 'b>(
    panel: &'a DrawingArea<SVGBackend<'b>, Shift>,
    title: &str,
) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(panel);
    builder
        .caption(title, font(16))
        .margin(8 * PX)
        .margin_right(24 * PX)
        .x_label_area_size(36 * PX)
        .y_label_area_size(48 * PX);
    builder
}

fn draw_axes(
    chart: &mut ChartContext<SVGBackend, Cartesian2d<RangedCoordf64, RangedCoordf64>>,
    x_name: &str,
    x_label: &dyn Fn(&f64) -> String,
    y_label: &dyn Fn(&f64) -> String,
) -> DrawResult {
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.15).stroke_width(PX))
        .axis_style(BLACK.stroke_width(PX))
        .set_all_tick_mark_size(4 * PX)
        .label_style(font(15))
        .x_labels(X_DIVISIONS + 1)
        .y_labels(8)
        .x_label_formatter(x_label)
        .y_label_formatter(y_label)
        .x_desc(x_name)
        .draw()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(start: f64, width: f64) -> (&'static str, String) {
        let axis = XAxis::new([start, width]);
        (axis.name, [0.0, 0.25, 0.5, 0.75, 1.0].map(|t| axis.label(t)).join(" "))
    }

    #[test]
    fn ticks_have_the_digits_that_tell_them_apart() {
        assert_eq!(labels(0.0, 1.0), ("x", "0 0.25 0.5 0.75 1".into()));
        assert_eq!(labels(-0.3, 0.4), ("x", "-0.3 -0.2 -0.1 0 0.1".into()));
        assert_eq!(labels(2e4, 100.0), ("x", "2e4 20025 20050 20075 20100".into()));
        assert_eq!(labels(1.0, 1e-4), ("x", "1 1.000025 1.00005 1.000075 1.0001".into()));
        let crowded = XAxis::new([1.0, 1e-4]);
        assert_eq!([1, 2].map(|tick| crowded.tick_label(tick)), ["", "1.00005"]);
        let (name, distances) = labels(1.0, 1e-20);
        assert!(name.contains("minus the start"));
        assert_eq!(distances, "0 2.5e-21 5e-21 7.5e-21 1e-20");
    }

    #[test]
    fn a_title_rounds_its_bound_up() {
        let panels = vec![Panel::error(vec![(0.0, 0.0), (1.0, 3e-4)], Some(3.231083e-4))];
        let plot = Plot { formula: "x".into(), subtitle: "".into(), interval: [0.0, 1.0], panels };
        assert!(svg(&plot).unwrap().contains("its bound 3.24e-4"));
    }
}
