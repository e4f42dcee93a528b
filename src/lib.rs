//! The command line: parse, call, print.
//!
//! [`main`] is the whole `slotmesh` command. A program that calls it with a
//! [protocol of its own](policy) has that protocol in `run`, `sim`, `node`, `sweep` and the
//! dashboard, as `examples/nama` shows.
//!
//! ```
//! use std::process::ExitCode;
//!
//! let arguments = ["slotmesh", "sim", "--protocol", "claim", "--quiet"];
//! assert_eq!(slotmesh::main_with(&slotmesh::Protocols::default(), arguments), ExitCode::SUCCESS);
//! ```

#![warn(missing_docs)]

mod addresses;
mod allocator;
mod caller;
mod child;
mod commands;
mod context;
mod logging;
mod options;
mod packets;
mod programs;
mod progress;
mod radio;
mod signals;
mod summary;
mod terminal;
mod watch;

pub use allocator::Allocator;
#[doc(hidden)]
pub use options::scenario_of;
pub use slotmesh_proto::{self as proto, Protocols, policy};

use clap::{CommandFactory, FromArgMatches, Parser};
use slotmesh_coordinator::error::{Error, InputError};
use std::ffi::OsString;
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
    Success,
    Collisions,
    /// As a program that it ran has.
    Status(u8),
}

const BAD_INPUT: u8 = 2;
const COLLISIONS: u8 = 3;

/// Carries out the process's command line, with these protocols to choose from.
///
/// Call it once, and first thing: the stations of a run are copies of the same program, which come
/// back here.
pub fn main(protocols: &Protocols) -> ExitCode {
    main_with(protocols, std::env::args_os())
}

/// [`main`] with other `arguments`, the first of which is the program's name.
pub fn main_with(
    protocols: &Protocols,
    arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>,
) -> ExitCode {
    if let Some(child) = child::ChildOptions::inherited() {
        return conclude(&child.logging.clone(), |_| child.run(protocols));
    }
    let given: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    let (arguments, called) = match caller::arguments(&given) {
        None => (given, false),
        Some(Ok(arguments)) => (arguments, true),
        Some(Err(error)) => return conclude(&logging::Options::default(), |_| Err(error)),
    };
    let mut parser = Cli::command().mut_subcommands(|it| options::name_protocols(it, protocols));
    let matches = parser.try_get_matches_from_mut(arguments).unwrap_or_else(|error| error.exit());
    let Cli { command, logging } =
        Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.format(&mut parser).exit());
    conclude(&logging, |logging| command.run(&context::Context { logging, protocols, called }))
}

fn conclude(
    logging: &logging::Options,
    work: impl FnOnce(&logging::Options) -> anyhow::Result<Exit>,
) -> ExitCode {
    logging.install();
    let worked = work(logging);
    signals::yield_to_exit();
    let error = match worked {
        Ok(Exit::Success) => return ExitCode::SUCCESS,
        Ok(Exit::Collisions) => return ExitCode::from(COLLISIONS),
        Ok(Exit::Status(status)) => return ExitCode::from(status),
        Err(error) => error,
    };
    // A reader such as `head` has seen enough.
    if error.downcast_ref::<std::io::Error>().is_some_and(|io| io.kind() == ErrorKind::BrokenPipe) {
        return ExitCode::FAILURE;
    }
    let message = with_causes(&error);
    if logging.is_json() {
        tracing::error!("{message}");
    } else {
        // In one write, since many nodes may share the stream.
        terminal::Escaped::new(std::io::stderr())
            .write_all(format!("error: {message}\n").as_bytes())
            .ok();
    }
    let bad_input = error.is::<InputError>()
        || matches!(error.downcast_ref(), Some(Error::Input(_)))
        || matches!(error.downcast_ref(), Some(slotmesh_node::Error::Config(_)));
    if bad_input { ExitCode::from(BAD_INPUT) } else { ExitCode::FAILURE }
}

/// Each cause once, although some errors quote their source themselves.
fn with_causes(error: &anyhow::Error) -> String {
    error.chain().skip(1).map(ToString::to_string).fold(error.to_string(), |message, cause| {
        if message.ends_with(&cause) { message } else { format!("{message}: {cause}") }
    })
}
