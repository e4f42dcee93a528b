//! Between two cycles: commands are carried out, and pauses and paces are kept.

use super::{Command, Session};
use crate::error::Error;
use crate::outcome::Ending;
use crate::scenario::Change;
use std::time::{Duration, Instant};

/// How long a command may wait while the run is idle.
const POLL: Duration = Duration::from_millis(10);

impl Session<'_, '_> {
    /// Returns when the next cycle is due, or with the reason that there is none.
    pub(super) fn await_next(&mut self) -> Result<Option<Ending>, Error> {
        loop {
            if self.steps == 0 || self.is_at_limit() {
                self.answer_step();
            }
            while let Ok((command, reply)) = self.controls.requests.try_recv() {
                let stepping = matches!(command, Command::Step(1..));
                match self.obey(command) {
                    Ok(()) if stepping => self.step_reply = Some(reply),
                    // Whoever asked may have gone.
                    done => drop(reply.try_send(done.map(|()| self.status()))),
                }
            }
            if self.controls.remote().is_interrupted() {
                return Ok(Some(Ending::Interrupted));
            }
            if self.stopped {
                return Ok(Some(Ending::Stopped));
            }
            let wait = match self.steps {
                _ if self.is_at_limit() => POLL,
                0 if self.controls.paused => POLL,
                0 => self.controls.pace.saturating_sub(self.begun.elapsed()).min(POLL),
                _ => Duration::ZERO,
            };
            if wait.is_zero() {
                self.steps = self.steps.saturating_sub(1);
                self.begun = Instant::now();
                return Ok(None);
            }
            self.show(&[], |observer, state| {
                observer.idle(state);
                Ok(())
            })?;
            self.engine.idle(wait)?;
        }
    }

    pub(super) fn answer_step(&mut self) {
        if let Some(reply) = self.step_reply.take() {
            reply.try_send(Ok(self.status())).ok();
        }
    }

    fn obey(&mut self, command: Command) -> Result<(), String> {
        if self.is_at_limit() && !matches!(command, Command::Status | Command::Stop) {
            return Err("the run has reached its last cycle; start it with more --cycles".into());
        }
        match command {
            Command::Status => {}
            Command::Pause => self.pause(true, 0),
            Command::Resume => self.pause(false, 0),
            Command::Step(cycles) => self.pause(true, cycles),
            Command::Stop => self.stopped = true,
            Command::Pace(ms) => self.controls.pace = Duration::from_millis(ms.into()),
            Command::Change(change) => self.change(change)?,
        }
        Ok(())
    }

    fn pause(&mut self, paused: bool, steps: u32) {
        self.answer_step();
        (self.controls.paused, self.steps) = (paused, steps);
    }

    fn change(&mut self, change: Change) -> Result<(), String> {
        // A change that passes alone can still make a network beyond the limits.
        let mut trial = self.timeline.world.clone();
        trial.apply(&change).and_then(|()| trial.commit()).map_err(|error| error.to_string())?;
        if matches!(change, Change::Join(_)) && trial.population() > self.engine.capacity() {
            return Err("there is no spare node for a station to join on; start one more".into());
        }
        tracing::info!("cycle {}: {change}", self.timeline.cycle);
        self.timeline
            .scenario
            .unused_change(&change)
            .filter(|_| !self.timeline.world.has_packets())
            .inspect(|note| tracing::info!("note: {note}"));
        self.timeline.apply_live(change).map_err(|error| error.to_string())
    }
}
