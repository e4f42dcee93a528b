//! Keeps degrees and metres apart.

use super::wording::quoted;
use super::{Result, number};
use crate::error::InputError;
use crate::topology::Point;

/// Some sources count longitude from 0 to 360.
pub(super) fn on_earth(&[longitude, latitude, _]: &Point) -> bool {
    latitude.abs() <= 90.0 && (-180.0..=360.0).contains(&longitude)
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
    /// A small patch far from the origin.
    Some,
    /// Also, the range makes sense only in another unit than the coordinates.
    Strong,
}

pub(super) fn resemblance(points: &[Point], range: f64) -> Resemblance {
    let fits = points.iter().all(on_earth) || points.iter().all(|&[x, y, z]| on_earth(&[y, x, z]));
    if !fits || points.len() < 2 {
        return Resemblance::None;
    }
    let span = |axis: usize| {
        let values = || points.iter().map(|point| point[axis]);
        values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
    };
    let values = || points.iter().flat_map(|point| &point[..2]);
    let finer_than = |steps: f64| values().any(|v| (v * steps - (v * steps).round()).abs() > 1e-6);
    let extent = libm::hypot(span(0), span(1));
    let offset = values().fold(0.0, |most, value| value.abs().max(most));
    let patch = extent < 1.0 && offset > 5.0 && finer_than(10.0);
    let region = offset > 5.0 && finer_than(100.0) && offset > 2.0 * extent;
    let world = offset > 10.0 && finer_than(10.0) && range > 100.0 * extent;
    if extent > 0.0 && ((patch && range >= extent) || (region && range > 5.0 * extent) || world) {
        Resemblance::Strong
    } else if extent > 0.0 && patch {
        Resemblance::Some
    } else {
        Resemblance::None
    }
}
