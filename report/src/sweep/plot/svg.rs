//! Draws a chart. Text stays text in the SVG, so no font is needed here.

use super::label::fitted;
use super::scale::Scale;
use plotters::coord::Shift;
use plotters::prelude::*;

const WIDTH: u32 = 620;
const HEIGHT: u32 = 420;
const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which stay apart under colour blindness, with grey for their yellow.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(140, 140, 140),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub(super) struct Chart {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    /// What the marks and the bars are.
    pub note: String,
    pub x: Scale,
    pub y: Scale,
    pub lines: Vec<Line>,
}

pub(super) struct Line {
    pub label: String,
    pub marks: Vec<Mark>,
}

pub(super) struct Mark {
    pub x: f64,
    /// The foot of the bar, the value, and the top of the bar.
    pub y: [f64; 3],
    /// Some of its runs have no value.
    pub partial: bool,
}

impl Chart {
    pub fn draw(&self) -> Drawn<String> {
        let labels: Vec<String> = self.lines.iter().map(|line| fitted(&line.label, 60)).collect();
        let longest = labels.iter().map(|label| label.chars().count() as u32).max().unwrap_or(0);
        let legend = if longest > 0 { 45 + longest * 15 / 2 } else { 0 };
        let mut svg = String::new();
        {
            let root = SVGBackend::with_string(&mut svg, (WIDTH + legend, HEIGHT));
            let root = root.into_drawing_area();
            root.fill(&WHITE)?;
            root.draw_text(&fitted(&self.title, 80), &(FONT, 18).into(), (16, 12))?;
            let grey = (FONT, 13).into_font().color(&RGBColor(90, 90, 90));
            root.draw_text(&self.note, &grey, (16, HEIGHT as i32 - 18))?;
            self.draw_lines(&root)?;
            for (at, label) in labels.iter().enumerate().filter(|_| legend > 0) {
                let (x, y) = (WIDTH as i32, 52 + 21 * at as i32);
                stroke(&root, at, vec![(x - 4, y), (x + 24, y)])?;
                dot(&root, at, (x + 10, y), false)?;
                root.draw_text(label, &(FONT, 15).into(), (x + 30, y - 5))?;
            }
            root.present()?;
        }
        Ok(svg)
    }

    fn draw_lines(&self, root: &Area<'_>) -> Drawn<()> {
        let (area, _) = root.split_horizontally(WIDTH);
        let mut chart = ChartBuilder::on(&area)
            .margin(16)
            .margin_top(42)
            .margin_bottom(28)
            .x_label_area_size(44)
            .y_label_area_size(62)
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        chart
            .configure_mesh()
            .bold_line_style(RGBColor(228, 228, 228))
            .label_style((FONT, 15))
            .x_desc(fitted(&self.x_label, 70))
            .y_desc(fitted(&self.y_label, 50))
            .draw()?;
        for (at, line) in self.lines.iter().enumerate() {
            // A small shift keeps the bars of one x from hiding each other.
            let shift = (2 * at as i32 + 1 - self.lines.len() as i32).clamp(-8, 8);
            let place = |mark: &Mark, level: usize| {
                let (x, y) = chart.backend_coord(&(mark.x, mark.y[level]));
                (x + shift, y)
            };
            stroke(root, at, line.marks.iter().map(|mark| place(mark, 1)).collect())?;
            for mark in &line.marks {
                let ((x, foot), (_, top)) = (place(mark, 0), place(mark, 2));
                let cap = |y| [(x - 3, y), (x + 3, y), (x, y)];
                let bar: Vec<_> = cap(foot).into_iter().chain(cap(top).into_iter().rev()).collect();
                root.draw(&PathElement::new(bar, colour(at)))?;
                dot(root, at, place(mark, 1), mark.partial)?;
            }
        }
        Ok(())
    }
}

fn colour(line: usize) -> RGBColor {
    COLOURS[line % COLOURS.len()]
}

/// Dashed once the colours have run out.
fn stroke(root: &Area<'_>, line: usize, path: Vec<(i32, i32)>) -> Drawn<()> {
    let style = colour(line).stroke_width(2);
    if line < COLOURS.len() {
        return root.draw(&PathElement::new(path, style));
    }
    root.draw(&plotters::element::DashedPathElement::new(path, 6, 4, style))
}

fn dot(root: &Area<'_>, line: usize, at: (i32, i32), hollow: bool) -> Drawn<()> {
    root.draw(&Circle::new(at, 4, colour(line).filled()))?;
    if hollow {
        root.draw(&Circle::new(at, 3, WHITE.filled()))?;
    }
    Ok(())
}
