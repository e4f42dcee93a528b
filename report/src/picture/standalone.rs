//! A result's map as an SVG file, which needs no page around it.

use super::{Layout, Snapshot, captions, network};
use slotmesh_sim::outcome::Outcome;
use slotmesh_topology::count::grouped;

/// Every rule begins with the picture's class, since a notebook puts it into its own page.
const STYLE: &str = ".slotmesh text{font-family:sans-serif}\
.slotmesh circle.body{stroke:#fff}\
.slotmesh .dial{fill:#fff;stroke:#7d889b}\
.slotmesh .sends{stroke:#1b2230}\
.slotmesh .extra{opacity:.7}\
.slotmesh .inside{font-weight:bold}\
.slotmesh .id{stroke:#fff;stroke-width:3;paint-order:stroke}";

/// The stations of the last cycle, coloured by slot, with their links and what collides. Of a large
/// network it shows a part.
pub fn map_svg(outcome: &Outcome) -> String {
    let snapshot = Snapshot::of_result(outcome);
    let map = network::draw(&snapshot, &Layout::default().arrange(&snapshot));
    let map = map.replacen("<svg ", "<svg width=\"640\" height=\"560\" ", 1);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"slotmesh\" width=\"640\" height=\"610\" \
         viewBox=\"0 0 640 610\"><style>{STYLE}</style>\
         <rect width=\"640\" height=\"610\" fill=\"#fff\"/>{map}\
         <g text-anchor=\"middle\" font-size=\"14\" fill=\"#1b2230\">\
         <text x=\"320\" y=\"578\">{}</text>\
         <text x=\"320\" y=\"598\">In cycle {}: {} colliding, throughput {:.3}</text></g></svg>",
        captions::network(&snapshot),
        grouped(outcome.cycles as usize),
        grouped(outcome.colliding),
        outcome.throughput,
    )
}
