//! Logs, on standard error.

use crate::progress;
use clap::{Args, ValueEnum};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::io::{self, Write};
use std::sync::OnceLock;
use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Metadata, Subscriber, span};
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
        let logs = LazyLog { level, format: self.log_format, writer: OnceLock::new() };
        // A program that has a subscriber of its own keeps it.
        tracing::subscriber::set_global_default(logs).ok();
    }

    pub fn is_json(&self) -> bool {
        self.log_format == Format::Json
    }

    pub fn shows_progress(&self) -> bool {
        !self.quiet && !self.is_json()
    }
}

/// Makes its writer for the first event. That takes 32 KiB, and most stations never log anything.
struct LazyLog {
    level: Level,
    format: Format,
    writer: OnceLock<Box<dyn Subscriber + Send + Sync>>,
}

impl Subscriber for LazyLog {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        !metadata.is_span() && *metadata.level() <= self.level
    }

    fn max_level_hint(&self) -> Option<LevelFilter> {
        Some(self.level.into())
    }

    fn event(&self, event: &Event<'_>) {
        let writer = self.writer.get_or_init(|| {
            let logs = tracing_subscriber::fmt().log_internal_errors(false);
            let logs = logs.with_max_level(self.level).with_writer(|| AboveProgress);
            match self.format {
                Format::Text => Box::new(logs.event_format(Plain).finish()),
                Format::Json => Box::new(logs.json().flatten_event(true).finish()),
            }
        });
        writer.event(event);
    }

    // No span is enabled, so these are never called.
    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}

    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}

    fn enter(&self, _: &span::Id) {}

    fn exit(&self, _: &span::Id) {}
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
