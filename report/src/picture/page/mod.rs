//! The HTML around the pictures. It holds its own style and script, and loads nothing.

use super::Parts;

const TEMPLATE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = concat!(
    "'use strict';\n",
    include_str!("choice.js"),
    include_str!("inspector.js"),
    include_str!("receptions.js"),
    include_str!("map.js"),
);

/// All fields but `nonce` are markup.
pub(crate) struct Page<'a> {
    /// `live` or `report`.
    pub kind: &'a str,
    pub title: &'a str,
    /// Only style and script that carry it are let through by the [`policy`].
    pub nonce: &'a str,
    pub header: &'a str,
    pub parts: &'a Parts,
    pub footer: &'a str,
    /// It runs after the shared one.
    pub script: &'a str,
}

/// The content security policy.
pub(crate) fn policy(nonce: &str) -> String {
    format!(
        "default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; \
         img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'"
    )
}

impl Page<'_> {
    /// In one pass, so that nothing that is filled in is taken for a gap.
    pub fn html(&self) -> String {
        let policy = policy(self.nonce);
        let fill = |gap| match gap {
            "kind" => self.kind,
            "title" => self.title,
            "nonce" => self.nonce,
            "policy" => &policy,
            "style" => STYLE,
            "header" => self.header,
            "run" => &self.parts.run,
            "throughput" => &self.parts.throughput,
            "caption" => &self.parts.caption,
            "network" => &self.parts.network,
            "charts" => &self.parts.charts,
            "timeline" => &self.parts.timeline,
            "collisions" => &self.parts.collisions,
            "packets" => &self.parts.packets,
            "footer" => self.footer,
            "shared script" => SCRIPT,
            "script" => self.script,
            _ => unreachable!("page.html has the gap `{gap}`"),
        };
        let pieces = TEMPLATE.split('$').enumerate();
        pieces.map(|(at, piece)| if at % 2 == 0 { piece } else { fill(piece) }).collect()
    }
}
