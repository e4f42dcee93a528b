//! The cycle from left to right, with a row for each channel and resolution.

use super::markup::put;
use super::occupancy::Row;
use super::palette::colour;
use slotmesh_proto::{Resolution, State};
use slotmesh_topology::count::{counted, grouped};

/// In pixels: what all rows share, and the least and most of one.
const HEIGHT: usize = 150;
const ROW_HEIGHTS: (usize, usize) = (9, 30);

pub(super) fn draw(rows: &[Row]) -> String {
    if rows.is_empty() {
        return "<p class=\"quiet\">Nobody sends.</p>".into();
    }
    let height = (HEIGHT / rows.len()).clamp(ROW_HEIGHTS.0, ROW_HEIGHTS.1);
    let channels = rows.iter().any(|row| row.channel.0 > 0);
    let mut html = format!("<div class=\"lanes{}\">", if height < 14 { " tight" } else { "" });
    for row in rows {
        let channel = channels.then(|| format!("ch {}", row.channel.0));
        let share = row.resolution.map(|at| format!("1/{}", at.slot_count()));
        let label: Vec<String> = channel.into_iter().chain(share).collect();
        put!(html, "<span>{}</span>", label.join(" · "));
        put!(html, "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"100%\" height=\"{height}\">");
        cells(&mut html, row, height);
        html.push_str("</svg>");
    }
    html + "<span></span><div class=\"axis\"><i>0</i><i>¼</i><i>½</i><i>¾</i><i>1</i></div></div>"
}

fn cells(svg: &mut String, row: &Row, height: usize) {
    let resolution = Resolution::holding(row.cells.len() as u32);
    let (count, width) = (row.cells.len(), 100.0 / row.cells.len() as f64);
    let fullest = row.cells.iter().map(|cell| cell.holders).max().unwrap_or(1);
    svg.push_str("<rect class=\"track\" width=\"100%\" height=\"100%\" fill=\"#8993a422\"/>");
    for (cell, slot) in row.cells.iter().zip(resolution.slots()) {
        if cell.holders == 0 {
            continue;
        }
        let (index, left) = (slot.index(), width * f64::from(slot.index()));
        let fill = colour(Some(State { channel: row.channel, slot }));
        let what = match row.resolution == Some(resolution) {
            true => format!("slot {index} of {count}: {}", counted(cell.holders, "station")),
            false => format!("part {index} of {count}: {} held", counted(cell.holders, "slot")),
        };
        let (class, note) = if cell.collides { (" collides", ", a collision") } else { ("", "") };
        put!(
            svg,
            "<g class=\"cell{class}\"><title>{what}{note}</title><rect x=\"{left:.3}%\" \
             width=\"{width:.3}%\" height=\"100%\" fill=\"{fill}\""
        );
        if count <= 64 {
            svg.push_str(" class=\"tile\"/>");
        } else {
            put!(svg, " opacity=\"{:.2}\"/>", 0.4 + 0.6 * cell.holders as f64 / fullest as f64);
        }
        let (middle, holders) = (left + width / 2.0, grouped(cell.holders));
        if height >= 18 && count * (holders.len() + 1) <= 96 {
            put!(
                svg,
                "<text x=\"{middle:.3}%\" y=\"{}\" text-anchor=\"middle\">{holders}</text>",
                height / 2 + if cell.collides { 6 } else { 4 },
            );
        }
        if cell.collides {
            let mark = if count > 32 { "1 3 4 0 7-3 4" } else { "0 4.5 4.5 0 9-4.5 4.5" };
            put!(
                svg,
                "<svg x=\"{middle:.3}%\" overflow=\"visible\">\
                 <path class=\"mark\" fill=\"#e5383b\" d=\"M0 {mark}z\"/></svg>"
            );
        }
        svg.push_str("</g>");
    }
}
