//! The command line: parse, call, print.

mod addresses;
mod allocator;
mod child;
mod commands;
mod logging;
mod options;
mod progress;
mod signals;
mod summary;
mod terminal;
mod watch;

use clap::Parser;
use slotmesh_coordinator::error::{Error, InputError};
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

/// Emulates masterless wireless slot scheduling, one process per station over UDP multicast.
#[derive(Parser)]
#[command(
    version,
    after_help = "\
Example:
  slotmesh run

Exit status: 0 no collision at the end, 3 collisions remain, 2 bad input, 1 any other failure."
)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
    #[command(flatten)]
    logging: logging::Options,
}

/// How a command that worked has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Success = 0,
    Collisions = 3,
}

const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    if let Some(orders) = child::Orders::inherited() {
        return conclude(&orders.logging.clone(), |_| orders.obey());
    }
    let Cli { command, logging } = Cli::parse();
    conclude(&logging, |logging| command.run(logging))
}

fn conclude(
    logging: &logging::Options,
    work: impl FnOnce(&logging::Options) -> anyhow::Result<Exit>,
) -> ExitCode {
    logging.install();
    let worked = work(logging);
    signals::yield_to_exit();
    let error = match worked {
        Ok(exit) => return ExitCode::from(exit as u8),
        Err(error) => error,
    };
    // A reader such as `head` has seen enough.
    if error.downcast_ref::<std::io::Error>().is_some_and(|io| io.kind() == ErrorKind::BrokenPipe) {
        return ExitCode::FAILURE;
    }
    if logging.is_json() {
        tracing::error!("{error:#}");
    } else {
        // In one write, since many nodes may share the stream.
        terminal::Escaped::new(std::io::stderr())
            .write_all(format!("error: {error:#}\n").as_bytes())
            .ok();
    }
    let bad_input = error.is::<InputError>()
        || matches!(error.downcast_ref(), Some(Error::Input(_)))
        || matches!(error.downcast_ref(), Some(slotmesh_node::Error::Config(_)));
    if bad_input { ExitCode::from(BAD_INPUT) } else { ExitCode::FAILURE }
}
