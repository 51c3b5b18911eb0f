//! A plot as an SVG picture.

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::error::{Error, Result};
use crate::request::key;
use crate::table::{Panel, Plot};

const INK: RGBColor = RGBColor(31, 90, 160);
const BOUND: RGBColor = RGBColor(200, 60, 40);
/// Units to a pixel. plotters draws at whole units, and at whole pixels a curve would be a staircase.
const PX: u32 = 4;
const SIZE: (u32, u32) = (1080, 340);

type Curve = Vec<(f64, f64)>;

pub(super) fn svg(plot: &Plot) -> Result<String> {
    let [start, width] = plot.interval;
    let x_label = |t: f64| short(start + width * t);
    let mut svg = String::new();
    let mut draw = || {
        let canvas =
            SVGBackend::with_string(&mut svg, (SIZE.0 * PX, SIZE.1 * PX)).into_drawing_area();
        canvas.fill(&WHITE)?;
        let shown: String = plot.formula.chars().take(90).collect();
        let cut = if shown.len() < plot.formula.len() { "..." } else { "" };
        let title = format!("{shown}{cut}, {}", plot.subtitle);
        let areas = canvas.margin(8 * PX, 0, 0, 0).titled(&title, font(22))?;
        for (area, panel) in areas.split_evenly((1, plot.panels.len())).iter().zip(&plot.panels) {
            match panel {
                Panel::Curve { title, points, bound } => {
                    let levels = bound.iter().flat_map(|&bound| [bound, -bound]);
                    let bounds = levels.map(|y| vec![(0.0, y), (1.0, y)]).collect();
                    linear(area, title, points.clone(), bounds, &x_label)?;
                }
                Panel::Decay(coefficients) => decay(area, coefficients)?,
            }
        }
        canvas.present()
    };
    draw().map_err(|error| {
        Error::for_key(key::PLOT, format!("the plot could not be drawn: {error}"))
    })?;
    let size = |scale| format!(r#"width="{}" height="{}""#, SIZE.0 * scale, SIZE.1 * scale);
    Ok(svg.replacen(&size(PX), &size(1), 1))
}

fn font(pixels: u32) -> (&'static str, u32) {
    ("sans-serif", pixels * PX)
}

type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

fn short(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        0.01..10_000.0 => {
            format!("{value:.4}").trim_end_matches('0').trim_end_matches('.').to_owned()
        }
        _ => format!("{value:.1e}").replace(".0e", "e"),
    }
}

fn range(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
    (values.clone().fold(0.0, f64::min), values.fold(0.0, f64::max))
}

/// Both axes are scaled to about 1, so that no size of number can upset the choice of ticks.
fn linear(
    panel: &DrawingArea<SVGBackend, Shift>,
    title: &str,
    curve: Curve,
    bounds: Vec<Curve>,
    x_label: &dyn Fn(f64) -> String,
) -> Drawn {
    let (low, high) = range(curve.iter().chain(bounds.iter().flatten()).map(|point| point.1));
    let unit = 10f64.powf(high.max(-low).max(1e-300).log10().floor());
    let margin = (0.05 * (high / unit - low / unit)).max(0.01);
    let mut chart = frame(panel, title)
        .build_cartesian_2d(0.0..1.0, low / unit - margin..high / unit + margin)?;
    let (x_label, y_label) =
        (|t: &f64| x_label(*t), |y: &f64| short(if y.abs() < 1e-9 { 0.0 } else { y * unit }));
    axes(&mut chart, "x", &x_label, &y_label)?;
    for (line, colour) in bounds.into_iter().map(|line| (line, BOUND)).chain([(curve, INK)]) {
        chart.draw_series(LineSeries::new(
            line.into_iter().map(|(t, y)| (t, y / unit)),
            colour.stroke_width(PX + 1),
        ))?;
    }
    Ok(())
}

fn decay(panel: &DrawingArea<SVGBackend, Shift>, coefficients: &[f64]) -> Drawn {
    let nonzero = coefficients.iter().enumerate().skip(1).filter(|(_, c)| **c != 0.0);
    let mut points: Curve = nonzero.map(|(n, c)| ((n as f64).log10(), c.abs().log10())).collect();
    // Far out, a pixel holds many.
    points.dedup_by(|next, kept| (next.0 - kept.0).abs() + (next.1 - kept.1).abs() < 0.01);
    let (low, high) = range(points.iter().map(|point| point.1));
    let right = (coefficients.len() as f64).log10().max(1.0) + 0.1;
    let mut chart = frame(panel, "size of the coefficients")
        .build_cartesian_2d(-0.1..right, low - 1.0..high + 0.5)?;
    let power = |exponent: &f64| {
        if (exponent - exponent.round()).abs() < 1e-9 {
            short(10f64.powf(exponent.round()))
        } else {
            String::new()
        }
    };
    axes(&mut chart, "n", &power, &power)?;
    chart.draw_series(points.into_iter().map(|point| Circle::new(point, 2 * PX, INK.filled())))?;
    Ok(())
}

fn frame<'a, 'b>(
    panel: &'a DrawingArea<SVGBackend<'b>, Shift>,
    title: &str,
) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(panel);
    builder
        .caption(title, font(17))
        .margin(12 * PX)
        .x_label_area_size(34 * PX)
        .y_label_area_size(46 * PX);
    builder
}

fn axes(
    chart: &mut ChartContext<SVGBackend, Cartesian2d<RangedCoordf64, RangedCoordf64>>,
    x_name: &str,
    x_label: &dyn Fn(&f64) -> String,
    y_label: &dyn Fn(&f64) -> String,
) -> Drawn {
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.15).stroke_width(PX))
        .axis_style(BLACK.stroke_width(PX))
        .set_all_tick_mark_size(4 * PX)
        .label_style(font(13))
        .x_labels(6)
        .y_labels(8)
        .x_label_formatter(x_label)
        .y_label_formatter(y_label)
        .x_desc(x_name)
        .draw()
}
