//! ns-2 movement scripts, as `setdest`, ns-3, CORE, SUMO and BonnMotion write them.

use super::network::Network;
use super::paths::{self, LARGEST, Motion};
use super::wording::{on_line, quoted, tally};
use super::{Result, Source};
use crate::error::InputError;
use crate::motion::{Path, position_on};
use crate::{Point, Topology};

const AXES: [&str; 3] = ["X_", "Y_", "Z_"];
/// Writers round, so a station that stops is told a place that is only nearly its own.
const SAME_PLACE: f64 = 1e-3;
const FORMS: &str =
    "write `$node_(0) set X_ 1.5` or `$ns_ at TIME \"$node_(0) setdest X Y SPEED\"`";

pub(super) fn recognises(source: &Source) -> bool {
    let lines = source.text.lines().map(str::trim_start).filter(|line| line.starts_with('$'));
    lines.take(1_000).any(|line| words(line).any(is_about_motion))
}

#[derive(Clone, Copy)]
enum Action {
    Set {
        axis: usize,
        value: f64,
    },
    /// Without a z, the station keeps its height.
    Go {
        x: f64,
        y: f64,
        z: Option<f64>,
        speed: f64,
    },
}

#[derive(Default)]
struct Script {
    start: [Option<f64>; 3],
    /// With their time and line.
    actions: Vec<(f64, Action, usize)>,
    first_line: usize,
    /// When the station appears.
    enters: f64,
    /// Whether it enters as SUMO's vehicles do.
    is_announced: bool,
}

#[derive(Default)]
struct Reader<'a> {
    network: Network,
    scripts: Vec<Script>,
    /// The Tcl array whose indices are the ids.
    array: Option<&'a str>,
    /// The station that the previous command gave its start.
    just_placed: Option<usize>,
    skipped: usize,
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    let mut reader = Reader::default();
    for (number, line) in (1..).zip(source.text.lines()) {
        let code = line.split('#').next().unwrap_or(line);
        for command in code.split(';') {
            reader.command(command, number).map_err(on_line(number))?;
        }
    }
    let Reader { mut network, scripts, skipped, .. } = reader;
    network.notes.extend(tally("skipped", skipped, "command", "with no motion"));
    let last_command = |script: &Script| script.actions.iter().map(|it| it.0).fold(0.0, f64::max);
    let last_commands: Vec<f64> = scripts.iter().map(last_command).collect();
    let from_sumo = scripts.iter().all(|script| script.is_announced);
    let (jumps, mut stops) = (source.options.jump_at_speed_zero, 0);
    let paths = scripts.into_iter().map(|script| script.path(jumps, &mut stops));
    let mut motion = Motion { paths: paths.collect::<Result<_>>()?, ..Motion::default() };
    let stop = "at speed 0 for a stop, as ns-3 does (--jump-at-speed-zero jumps, as CORE does)";
    network.notes.extend(tally("took", stops, "move", stop));
    let staying = motion.leave_at_end(source, &last_commands);
    network.notes.extend(staying.filter(|_| from_sumo));
    motion.finish(network, source)
}

fn words(command: &str) -> impl Iterator<Item = &str> {
    let separates = |c: char| c.is_whitespace() || matches!(c, '"' | '{' | '}' | '\\');
    command.split(separates).filter(|word| !word.is_empty())
}

fn is_about_motion(word: &str) -> bool {
    word.starts_with("setdest") || AXES.iter().any(|axis| axis.eq_ignore_ascii_case(word))
}

impl<'a> Reader<'a> {
    fn command(&mut self, command: &'a str, line: usize) -> Result<()> {
        let words: Vec<&str> = words(command).take(12).collect();
        let broken = || InputError::new(format!("cannot read {}; {FORMS}", quoted(command.trim())));
        let (time, words) = match &words[..] {
            [] => return Ok(()),
            [_, "at", time, rest @ ..] => (Some(*time), rest),
            all => (None, all),
        };
        // A line that was cut short may end in a number that is still valid.
        let unclosed = command.matches('"').count() % 2 == 1;
        let (node, action) = match *words {
            [node, "set", axis, value] if is_about_motion(axis) && !unclosed => {
                let index = AXES.iter().position(|own| own.eq_ignore_ascii_case(axis));
                let value = paths::coordinate(value, axis)?;
                (node, Action::Set { axis: index.ok_or_else(broken)?, value })
            }
            [node, "setdest" | "setdest3d", x, y, ref z @ .., speed]
                if z.len() < 2 && !unclosed =>
            {
                let (x, y) = (paths::coordinate(x, "x")?, paths::coordinate(y, "y")?);
                let z = z.first().map(|z| paths::coordinate(z, "z")).transpose()?;
                (node, Action::Go { x, y, z, speed: paths::not_negative(speed, "the speed")? })
            }
            // `setdest` also writes the hop counts between stations.
            ["$god_", ..] => return Ok(()),
            _ if words.iter().any(|word| is_about_motion(word)) => return Err(broken()),
            // Cut short, or misspelt.
            ["$ns_" | "$ns"] | [_, "a" | "at"] | [] => return Err(broken()),
            [node, ref rest @ ..] if node.starts_with("$node_") && !is_harmless(rest) => {
                return Err(broken());
            }
            _ => {
                self.skipped += 1;
                return Ok(());
            }
        };
        let time = time.map(|time| paths::not_negative(time, "the time")).transpose()?;
        let station = self.station(node, line)?;
        self.record(station, time, action, line)
    }

    fn station(&mut self, node: &'a str, line: usize) -> Result<usize> {
        let variable = node.strip_prefix('$').filter(|name| !name.contains(['$', '[', ']']));
        let Some(variable) = variable else {
            let cause = "is no fixed station, and Tcl is not run here";
            return Err(InputError::new(format!("{} {cause}; {FORMS}", quoted(node))));
        };
        let id = match variable.strip_suffix(')').and_then(|rest| rest.split_once('(')) {
            Some((array, index)) if *self.array.get_or_insert(array) == array => index,
            _ => variable,
        };
        let station = self.network.station(id)? as usize;
        if station == self.scripts.len() {
            self.scripts.push(Script { first_line: line, ..Script::default() });
        }
        Ok(station)
    }

    fn record(
        &mut self,
        station: usize,
        at: Option<f64>,
        action: Action,
        line: usize,
    ) -> Result<()> {
        let script = &mut self.scripts[station];
        if let (None, Action::Set { axis, value }) = (at, action) {
            self.just_placed = Some(station);
            if *script.start[axis].get_or_insert(value) != value {
                let cause = "this station already starts at another position; remove one of them";
                return Err(InputError::new(cause));
            }
            return Ok(());
        }
        let time = at.unwrap_or(0.0);
        // SUMO announces a vehicle by placing it and at once sending it to the same place.
        if self.just_placed.take() == Some(station)
            && script.actions.is_empty()
            && matches!(action, Action::Go { x, y, .. } if script.start[..2] == [Some(x), Some(y)])
        {
            (script.enters, script.is_announced) = (time, true);
        }
        script.enters = script.enters.min(time);
        script.actions.push((time, action, line));
        Ok(())
    }
}

/// What else a script may ask of a node.
fn is_harmless(words: &[&str]) -> bool {
    match words {
        [] => false,
        [verb, rest @ ..] => {
            let near = |word| strsim::damerau_levenshtein(word, "setdest") <= 2;
            let misspelt = verb.len() < 16 && near(verb);
            !misspelt && !"setdest".starts_with(verb) || (*verb == "set" && rest.len() == 2)
        }
    }
}

impl Script {
    /// A move at speed 0 `jumps`, or else is counted among the `stops`.
    fn path(mut self, jumps: bool, stops: &mut usize) -> Result<Path> {
        self.actions.sort_by(|a, b| a.0.total_cmp(&b.0));
        if self.start[..2].contains(&None) {
            // A station may also be put in place later, and appears then.
            self.enters = self.actions.first().map_or(0.0, |&(time, ..)| time);
            for &(time, action, _) in &self.actions {
                if let (true, Action::Set { axis, value }) = (time == self.enters, action) {
                    self.start[axis] = Some(value);
                }
            }
        }
        let [Some(x), Some(y), z] = self.start else {
            let cause = "this station has no start; give it `set X_` and `set Y_`";
            return Err(InputError::at_line(self.first_line, cause));
        };
        let mut path = vec![(self.enters, [x, y, z.unwrap_or(0.0)])];
        for (time, action, line) in self.actions {
            // A new command ends the move that is under way.
            let here = position_on(&path, time).unwrap_or(path[0].1);
            while path.pop_if(|corner| corner.0 > time).is_some() {}
            if path.last() != Some(&(time, here)) {
                path.push((time, here));
            }
            match action {
                Action::Go { x, y, z, speed: 0.0 } if jumps => {
                    path.push((time, [x, y, z.unwrap_or(here[2])]));
                }
                Action::Go { x, y, speed: 0.0, .. } => {
                    *stops += usize::from(libm::hypot(x - here[0], y - here[1]) > SAME_PLACE);
                }
                _ => path.push(action.arrival(time, here).map_err(on_line(line))?),
            }
        }
        path.shrink_to_fit();
        Ok(path)
    }
}

impl Action {
    /// When and where the action ends.
    fn arrival(self, time: f64, mut here: Point) -> Result<(f64, Point)> {
        match self {
            Self::Set { axis, value } => {
                here[axis] = value;
                Ok((time, here))
            }
            Self::Go { x, y, z, speed } => {
                let goal = [x, y, z.unwrap_or(here[2])];
                let distance =
                    libm::hypot(libm::hypot(x - here[0], y - here[1]), goal[2] - here[2]);
                if distance / speed > LARGEST {
                    return Err(InputError::new(
                        "at this speed the move never ends; give 0 to stop",
                    ));
                }
                Ok((time + distance / speed, goal))
            }
        }
    }
}
