//! Keeps degrees and metres apart.

use super::wording::quoted;
use super::{Result, number};
use crate::error::InputError;
use crate::{Point, Space};

/// How a note says that something [`is_placeholder`].
pub(super) const PLACEHOLDER: &str = "at exactly 0, 0 degrees, which stands for an unknown place";

/// Some sources count longitude from 0 to 360.
pub(super) fn on_earth(&[longitude, latitude, _]: &Point) -> bool {
    latitude.abs() <= 90.0 && (-180.0..=360.0).contains(&longitude)
}

/// Maps put what has no known place at exactly 0, 0, which lies in the open sea.
pub(super) fn is_placeholder(&[longitude, latitude, _]: &Point) -> bool {
    longitude == 0.0 && latitude == 0.0
}

/// A place from decimal degrees, such as `-33.9` or `33.9° S`.
pub(super) fn place(longitude: &str, latitude: &str) -> Result<Point> {
    let point =
        [angle(longitude, "longitude", 'E', 'W')?, angle(latitude, "latitude", 'N', 'S')?, 0.0];
    if !on_earth(&point) {
        return Err(InputError::new(format!(
            "latitude {} and longitude {} are no place on Earth; \
             swap the columns, or call them x and y if they are not degrees",
            quoted(latitude),
            quoted(longitude)
        )));
    }
    Ok(point)
}

/// A place for drawing, from the attributes of a node in a graph. The outer `None` if it has no
/// coordinates, and the inner if they are invalid.
pub(super) fn for_drawing<'a>(
    attribute: impl Fn(&[&str]) -> Option<&'a str>,
) -> Option<Option<(Space, Point)>> {
    let pair = |a: &[&str], b: &[&str]| Some([attribute(a)?, attribute(b)?]);
    if let Some([longitude, latitude]) = pair(&["longitude", "lon", "lng"], &["latitude", "lat"]) {
        return Some(place(longitude, latitude).ok().map(|point| (Space::Sphere, point)));
    }
    let [x, y] = pair(&["x"], &["y"])?;
    let texts = [x, y, attribute(&["z"]).unwrap_or("0")];
    Some(match texts.map(|text| number::parse(text).filter(|value| value.is_finite())) {
        [Some(x), Some(y), Some(z)] => Some((Space::Plane, [x, y, z])),
        _ => None,
    })
}

fn angle(text: &str, what: &str, plus: char, minus: char) -> Result<f64> {
    let bare = text.trim_matches([plus, minus, '°', ' ']);
    match number::parse(bare) {
        Some(value) if value.is_finite() && !text.contains(minus) => Ok(value),
        Some(value) if value.is_finite() && value >= 0.0 => Ok(-value),
        _ => number::finite(text, what),
    }
}

/// How much coordinates that were read as a plane resemble degrees.
#[derive(PartialEq)]
pub(super) enum Resemblance {
    None,
    /// Worth a note.
    Some,
    /// They lie far from the origin, and the range makes sense only in another unit than the coordinates.
    Strong,
}

pub(super) fn resemblance(points: &[Point], range: f64) -> Resemblance {
    let fits = points.iter().all(on_earth) || points.iter().all(|&[x, y, z]| on_earth(&[y, x, z]));
    if !fits || points.len() < 2 {
        return Resemblance::None;
    }
    let [(left, right), (bottom, top)] = [0, 1].map(|axis| {
        let values = points.iter().map(|point| point[axis]);
        values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
    });
    let extent = libm::hypot(right - left, top - bottom);
    // From the origin to the nearest corner or side. A drawn layout begins at the origin.
    let offset = libm::hypot(0.0_f64.clamp(left, right), 0.0_f64.clamp(bottom, top));
    let values = || points.iter().flat_map(|point| &point[..2]);
    let finer_than = |steps: f64| values().any(|v| (v * steps - (v * steps).round()).abs() > 1e-6);
    let (precise, away) = (finer_than(100.0), offset > 5.0);
    let town = away && extent < 1.0 && finer_than(10.0);
    let world = precise && extent > 5.0 && range > 100.0 * extent;
    let strong = (town && range >= if precise { extent } else { 10.0 })
        || (away && precise && offset > extent && range > 5.0 * extent && range >= 100.0)
        || (world && away && offset > extent / 4.0);
    match () {
        () if extent == 0.0 => Resemblance::None,
        () if strong => Resemblance::Strong,
        () if town || world => Resemblance::Some,
        () => Resemblance::None,
    }
}
