//! Logs, on standard error.

use crate::progress;
use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::io::{self, Write};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::registry::LookupSpan;

#[derive(Args, Clone, Default, Serialize, Deserialize)]
#[command(next_help_heading = "Logs")]
pub struct Options {
    /// Log only warnings and errors, and show no progress
    #[arg(short, long, global = true)]
    quiet: bool,
    /// Log details as well
    #[arg(short, long, global = true, conflicts_with = "quiet")]
    verbose: bool,
    /// Plain lines, or one JSON object a line
    #[arg(long, global = true, value_enum, default_value_t, value_name = "FORMAT")]
    log_format: Format,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
enum Format {
    #[default]
    Text,
    Json,
}

impl Options {
    pub fn install(&self) {
        let level = match (self.quiet, self.verbose) {
            (true, _) => Level::WARN,
            (_, true) => Level::DEBUG,
            _ => Level::INFO,
        };
        crate::allocator::report_as_json(self.is_json());
        let logs = tracing_subscriber::fmt().log_internal_errors(false).with_max_level(level);
        let logs = logs.with_writer(|| AboveProgress);
        match self.log_format {
            Format::Text => logs.event_format(Plain).init(),
            Format::Json => logs.json().flatten_event(true).init(),
        }
    }

    pub fn is_json(&self) -> bool {
        self.log_format == Format::Json
    }

    pub fn shows_progress(&self) -> bool {
        !self.quiet && !self.is_json()
    }
}

/// Standard error, with the progress line out of the way.
struct AboveProgress;

impl Write for AboveProgress {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        progress::suspend(|| io::stderr().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Plain;

impl<S, N> FormatEvent<S, N> for Plain
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut line: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        line.write_str(match *event.metadata().level() {
            Level::ERROR => "error: ",
            Level::WARN => "warning: ",
            _ => "",
        })?;
        context.format_fields(line.by_ref(), event)?;
        writeln!(line)
    }
}
