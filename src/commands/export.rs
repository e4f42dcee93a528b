use crate::Exit;
use slotmesh_coordinator::error::InputError;
use slotmesh_coordinator::outcome::Outcome;
use slotmesh_coordinator::output::export::{Emane, Radio, Schedule};
use slotmesh_coordinator::topology::count::agreeing;
use std::io::{BufWriter, IsTerminal, Write};
use std::path::PathBuf;

/// More dead links than this are left to the comment in the schedule.
const LINKS_SHOWN: usize = 20;

/// Print a result's schedule for other tools
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slotmesh export results --format emane > schedule.xml")]
pub struct Args {
    /// A result.json, or the folder that holds it
    result: PathBuf,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    radio: RadioOptions,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// A row for each slot of each station
    #[default]
    Csv,
    /// The network, with the slots on its nodes
    Graphml,
    /// A schedule for EMANE's TDMA model; a comment in it maps ids to node numbers
    Emane,
}

#[derive(clap::Args)]
#[command(next_help_heading = "EMANE")]
struct RadioOptions {
    /// The length of the finest slot, in microseconds
    #[arg(long, value_name = "US", default_value_t = Radio::default().slot_duration)]
    slot_duration: u32,
    /// The end of a slot that is left for propagation, in microseconds [default: 40, or half of a
    /// slot shorter than 80]
    #[arg(long, value_name = "US")]
    slot_overhead: Option<u32>,
    /// Channel 0's frequency, such as 2.4G; each further channel is one bandwidth higher
    #[arg(long, value_name = "HZ", value_parser = prefixed)]
    #[arg(default_value_t = Radio::default().frequency)]
    frequency: u64,
    /// The width of a channel, such as 20M
    #[arg(long, value_name = "HZ", value_parser = prefixed)]
    #[arg(default_value_t = Radio::default().bandwidth)]
    bandwidth: u64,
    /// Bits a second, such as 250K
    #[arg(long, value_name = "BPS", value_parser = prefixed)]
    #[arg(default_value_t = Radio::default().datarate)]
    datarate: u64,
    /// The power of every sender
    #[arg(long, value_name = "DBM", allow_negative_numbers = true)]
    #[arg(default_value_t = Radio::default().power)]
    power: f64,
}

/// A number with one of EMANE's prefixes, or none.
fn prefixed(text: &str) -> Result<u64, &'static str> {
    let (number, factor) = [(['K', 'k'], 1e3), (['M'; 2], 1e6), (['G'; 2], 1e9)]
        .into_iter()
        .find_map(|(prefix, factor)| Some((text.strip_suffix(prefix)?, factor)))
        .unwrap_or((text, 1.0));
    let value = number.parse::<f64>().ok().map(|number| (number * factor).round());
    let value = value.filter(|value| (1.0..=1e15).contains(value));
    value.map(|value| value as u64).ok_or("give a number from 1 to 1000000G, such as 2.4G or 250K")
}

impl RadioOptions {
    fn radio(&self) -> Result<Radio, InputError> {
        let mut radio = Radio::default();
        let overhead =
            self.slot_overhead.unwrap_or(radio.slot_overhead.min(self.slot_duration / 2));
        if overhead >= self.slot_duration {
            return Err(InputError::new("--slot-duration must be more than --slot-overhead"));
        }
        if !(-200.0..=200.0).contains(&self.power) {
            return Err(InputError::new("--power is out of range; give -200 to 200 dBm"));
        }
        (radio.slot_duration, radio.slot_overhead) = (self.slot_duration, overhead);
        (radio.frequency, radio.bandwidth) = (self.frequency, self.bandwidth);
        (radio.datarate, radio.power) = (self.datarate, self.power);
        Ok(radio)
    }
}

impl Args {
    pub fn run(self) -> anyhow::Result<Exit> {
        let radio = self.radio.radio()?;
        let outcome = Outcome::open(&self.result)?;
        let in_result = |error: InputError| error.in_file(&self.result);
        let schedule = Schedule::new(&outcome).map_err(in_result)?;
        let out = &mut BufWriter::new(std::io::stdout().lock());
        match self.format {
            Format::Csv if std::io::stdout().is_terminal() => schedule.write_printable_csv(out)?,
            Format::Csv => schedule.write_csv(out)?,
            Format::Graphml => schedule.write_graphml(out)?,
            Format::Emane => {
                radio.check()?;
                let emane = schedule.to_emane(radio).map_err(in_result)?;
                emane.write(out)?;
                tracing::info!("note: the comment at the top maps EMANE's node numbers to ids");
                if radio.slot_overhead == 0 {
                    tracing::warn!(
                        "without --slot-overhead, EMANE drops every full slot between nodes that \
                         are 150 m apart or more"
                    );
                }
                warn_of_lost_links(&emane);
            }
        }
        out.flush()?;
        let with_unicast = outcome.stations.iter().filter(|it| it.unicast.is_some()).count();
        if with_unicast > 0 {
            tracing::warn!(
                "the unicast slots of {with_unicast} of the stations are left out, since they are \
                 clear only at next hops; the result has them, and --schedule takes them from there"
            );
        }
        if outcome.colliding > 0 {
            let collide = agreeing(outcome.colliding, "station collides", "stations collide");
            tracing::warn!("{collide} in this schedule");
        }
        if outcome.unknown > 0 {
            tracing::warn!(
                "the last report of {} of the stations is missing, so their slots may be out of date",
                outcome.unknown
            );
        }
        Ok(Exit::Success)
    }
}

fn warn_of_lost_links(emane: &Emane<'_>) {
    let (dead, partial) = (emane.dead_links(), emane.partial_links());
    if dead.len() + partial == 0 {
        return;
    }
    tracing::warn!(
        "{} of the stations are sent to on several channels at once, and an EMANE node hears only \
         one: {} of the directed links carry nothing, and {partial} more lose part of their time; \
         run the scenario with `protocol.one_tuner = true`",
        emane.tuning_conflicts(),
        dead.len(),
    );
    for [from, to] in dead.iter().take(LINKS_SHOWN) {
        tracing::warn!("dead link: `{from}` to `{to}`");
    }
    if dead.len() > LINKS_SHOWN {
        tracing::warn!("the second comment in the schedule names all the dead links");
    }
}
