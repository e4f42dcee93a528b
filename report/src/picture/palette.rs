//! A slot's colour. The hue tells when it is in the cycle, so the timeline is the map's legend.

use slotmesh_proto::State;

/// For a station without a slot, or without a link.
pub(super) const GREY: &str = "#98a1b0";

/// Light enough for dark text, dark enough for a white page, and never the red of collisions.
pub(super) fn colour(state: Option<State>) -> String {
    let Some(State { channel, slot }) = state else { return GREY.into() };
    let time = (f64::from(slot.index()) + 0.5) * slot.share();
    // Neighbours in time are alike in hue, so they take turns in lightness, as channels do.
    let odd = (slot.index() + u32::from(channel.0)) % 2 == 1;
    oklch(if odd { 0.68 } else { 0.8 }, 0.14, 65.0 + 275.0 * time)
}

/// From Björn Ottosson's Oklab to sRGB, clipped.
fn oklch(lightness: f64, chroma: f64, degrees: f64) -> String {
    let (sin, cos) = libm::sincos(degrees.to_radians());
    let cones = [[0.39634, 0.21580], [-0.10556, -0.06385], [-0.08948, -1.29149]];
    let [l, m, s] = cones.map(|[a, b]| (lightness + chroma * (a * cos + b * sin)).powi(3));
    let primaries =
        [[4.07674, -3.30771, 0.23097], [-1.26844, 2.60976, -0.34132], [-0.0042, -0.70342, 1.70761]];
    let [red, green, blue] = primaries.map(|[a, b, c]| {
        let linear = (a * l + b * m + c * s).max(0.0);
        (255.0 * (1.055 * libm::pow(linear, 1.0 / 2.4) - 0.055)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}
