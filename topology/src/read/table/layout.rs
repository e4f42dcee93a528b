//! Finds the columns of a position table.

use super::Table;
use super::header::{Header, STATION};
use crate::Space;
use crate::error::InputError;
use crate::read::wording::{counted, quoted};
use crate::read::{Result, number};
use std::collections::HashSet;

const NUMBERED: &str = "numbered the stations from 0, as no column holds ids";

/// What the rows of a track are about.
const MOVERS: [&str; 8] = ["vehicle", "car", "person", "user", "agent", "uav", "track", "nem"];

pub(in crate::read) struct Layout {
    pub id: Option<usize>,
    /// The columns of x, y and perhaps z, or of longitude and latitude.
    pub axes: Vec<usize>,
    pub space: Space,
    pub notes: Vec<String>,
}

impl Layout {
    /// With a column of `time`, an id stands in many rows.
    pub fn of(table: &Table, time: Option<usize>) -> Result<Self> {
        match table.header.as_ref().and_then(|header| Some((header, Self::axes(table, header)?))) {
            Some((header, layout)) => layout.with_id(table, header, time),
            None => Self::from_values(table),
        }
    }

    fn axes(table: &Table, header: &Header) -> Option<Self> {
        let height = header.height().filter(|&z| table.values(z).any(|value| !value.is_empty()));
        let mut notes = Vec::new();
        let (axes, space) = if let Some(axes) = header.degrees() {
            if header.plane().is_some() {
                notes.push("used latitude and longitude, and not x and y".into());
            }
            (axes.to_vec(), Space::Sphere)
        } else {
            if let Some(z) = height.filter(|&z| !header.names[z].contains('z')) {
                notes.push(format!("took column {} for z", quoted(&header.titles[z])));
            }
            (header.plane()?.into_iter().chain(height).collect(), Space::Plane)
        };
        Some(Self { id: None, axes, space, notes })
    }

    fn with_id(mut self, table: &Table, header: &Header, time: Option<usize>) -> Result<Self> {
        for &axis in &self.axes {
            if header.names.iter().filter(|&name| *name == header.names[axis]).count() > 1 {
                let title = quoted(&header.titles[axis]);
                let cause = format!("two columns above this line are called {title}; rename one");
                return Err(InputError::at_line(table.sample[0].line, cause));
            }
        }
        let taken = |column: usize| {
            self.axes.contains(&column) || [header.height(), time].contains(&Some(column))
        };
        let free: Vec<usize> = table.used_columns().filter(|&column| !taken(column)).collect();
        let rank = |column: usize| {
            let name = &*header.names[column];
            let stem = ["id", "name"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(name);
            let distinct = is_distinct(table, column);
            match name {
                "id" => Some(0),
                _ if time.is_some() && MOVERS.contains(&stem) => Some(1),
                "" | "index" if time.is_some() => None,
                _ if STATION.contains(&stem) && name.ends_with("id") => Some(1),
                _ if STATION.contains(&stem) && distinct => Some(2),
                "name" | "mac" | "eui64" | "label" | "uid" | "address" if distinct => Some(3),
                _ if name.ends_with("id") && distinct => Some(4),
                // A known name with repeats is more likely a mistake than no id.
                _ if STATION.contains(&stem) || ["name", "mac", "nr", "no"].contains(&name) => {
                    Some(5)
                }
                _ if column == 0 && distinct && Kind::of(table, column) != Kind::Real => Some(6),
                _ if distinct && Kind::of(table, column) == Kind::Text => Some(7),
                _ if time.is_some() && name.ends_with("id") => Some(8),
                _ if time > Some(column) && Kind::of(table, column) != Kind::Real => Some(9),
                _ => None,
            }
        };
        let best = free.iter().filter_map(|&column| Some((rank(column)?, column))).min();
        self.id = best.map(|(_, column)| column);
        match best {
            None if time.is_none() => self.notes.push(NUMBERED.into()),
            None => self.notes.push("took all rows for one station, as no column holds ids".into()),
            Some((1.., id)) if free.len() > 1 => {
                self.notes.push(format!("took the ids from column {}", quoted(&header.titles[id])));
            }
            Some(_) => {}
        }
        let used = self.axes.iter().copied().chain(self.id).chain(time);
        self.notes.extend(table.ignored_columns(used));
        Ok(self)
    }

    fn from_values(table: &Table) -> Result<Self> {
        let names = ["x", "y", "lat", "latitude", "lon", "lng", "longitude"];
        if let Some(row) = &table.heading
            && Header::new(row).column(&names).is_some()
        {
            let cause = "the header names one coordinate; name x and y, or latitude and longitude";
            return Err(InputError::at_line(row.line, cause));
        }
        let kind = |column| Kind::of(table, column);
        let (texts, mut axes): (Vec<usize>, Vec<usize>) =
            table.used_columns().partition(|&column| kind(column) == Kind::Text);
        let mut id = texts.first().copied();
        if axes.len() > 2 {
            let leads = kind(axes[0]) == Kind::Digits && id.is_none_or(|text| axes[0] < text);
            let counter = || axes.iter().position(|&column| counts_up(table, column));
            if let Some(at) = if leads { Some(0) } else { counter().filter(|_| id.is_none()) } {
                id = Some(axes.remove(at));
            }
        }
        let second_id = axes.len() == 3
            && table.sample.len() >= 5
            && axes.iter().map(|&axis| kind(axis)).eq([Kind::Digits, Kind::Real, Kind::Real])
            && is_distinct(table, axes[0]);
        if second_id || !(2..=3).contains(&axes.len()) {
            let cause = format!(
                "cannot tell the coordinates in {} of numbers; \
                 add a header such as `id x y` or `id latitude longitude`",
                counted(axes.len(), "column")
            );
            return Err(InputError::at_line(table.sample[0].line, cause));
        }
        let role = |column| match axes.iter().position(|&axis| axis == column) {
            Some(axis) => ["x", "y", "z"][axis],
            None if id == Some(column) => "id",
            None => "unused",
        };
        let roles: Vec<_> = table.used_columns().map(role).collect();
        let mut notes = vec![format!("read the columns as {}", roles.join(", "))];
        notes.extend(id.is_none().then(|| NUMBERED.into()));
        Ok(Self { id, axes, space: Space::Plane, notes })
    }
}

/// What most of a column holds. A stray value is then refused on its own line.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Text,
    /// Ids or coordinates.
    Digits,
    Real,
}

impl Kind {
    pub(super) fn of(table: &Table, column: usize) -> Self {
        let values = || table.values(column).filter(|value| !value.is_empty());
        let numbers = || values().filter(|value| number::parse(value).is_some());
        // Hexadecimal ids such as `1e03` and `0012` are numbers by chance.
        let hexadecimal = values().all(|value| value.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let (all, numeric) = (values().count(), numbers().count());
        if 2 * numeric < all || (numeric < all && hexadecimal && column == 0) {
            Self::Text
        } else if numbers().all(number::is_digits) {
            Self::Digits
        } else {
            Self::Real
        }
    }
}

pub(super) fn is_distinct(table: &Table, column: usize) -> bool {
    let mut seen = HashSet::new();
    table.values(column).all(|value| seen.insert(value))
}

fn counts_up(table: &Table, column: usize) -> bool {
    let from = |first: usize| table.values(column).zip(first..).all(|(v, n)| v.parse() == Ok(n));
    table.sample.len() > 2 && (from(0) || from(1))
}
