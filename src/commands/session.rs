//! What `run`, `sim` and `coordinator` share: all but the engine.

use crate::context::Context;
use crate::options::{self, NetworkOptions, RunOptions};
use crate::progress::Progress;
use crate::watch::WatchOptions;
use crate::{Exit, signals, summary};
use slotmesh_coordinator::engine::{Engine, Sim};
use slotmesh_coordinator::error::InputError;
use slotmesh_coordinator::memory::{self, Workload};
use slotmesh_coordinator::output::{CycleLog, Folder};
use slotmesh_coordinator::plan::Plan;
use slotmesh_coordinator::scenario::Cycles;
use slotmesh_coordinator::session::{self, Controls, Observer};
use slotmesh_proto::Protocol;
use slotmesh_proto::data::Routes;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

#[derive(clap::Args)]
pub struct SessionArgs {
    /// A scenario (.toml) or a topology file [default: a built-in network]
    input: Option<PathBuf>,
    /// Write the result, its history and a scenario that repeats it into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write each station's state and each collision in each cycle, and each packet, into the --out folder
    #[arg(long, requires = "out")]
    trace: bool,
    /// Print the result as JSON, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    /// Check the input, print its nodes, links and topology file, and run nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    network: NetworkOptions,
    #[command(flatten)]
    run: RunOptions,
    #[command(flatten)]
    watch: WatchOptions,
}

/// What an engine is made from.
pub struct Start<'a> {
    pub plan: &'a Plan,
    pub controls: &'a mut Controls,
    /// Whether the stations' datagrams are wanted.
    pub capture: bool,
}

impl SessionArgs {
    /// The folder for the results.
    pub fn out(&self) -> Option<&Path> {
        self.out.as_deref()
    }

    /// Runs the stations in this process.
    pub fn simulate(&self, context: &Context<'_>) -> anyhow::Result<Exit> {
        let decided = Arc::<AtomicUsize>::default();
        self.run_as(Workload::Simulation, Some(decided.clone()), None, context, |start| {
            if start.plan.scenario().cycle_time.is_some() && start.plan.world().flows().is_empty() {
                tracing::info!("note: sim has no clock, so the cycle time is not used");
            }
            Ok(if start.capture { Sim::capturing() } else { Sim::default() }.counting(decided))
        })
    }

    /// Runs them on an engine that has them in other processes, with real programs if those have `routes`.
    pub fn run<E: Engine>(
        &self,
        routes: Option<Routes>,
        context: &Context<'_>,
        engine: impl FnOnce(Start<'_>) -> anyhow::Result<E>,
    ) -> anyhow::Result<Exit> {
        self.run_as(Workload::Coordination, None, routes, context, engine)
    }

    fn run_as<E: Engine>(
        &self,
        workload: Workload,
        decided: Option<Arc<AtomicUsize>>,
        routes: Option<Routes>,
        context: &Context<'_>,
        engine: impl FnOnce(Start<'_>) -> anyhow::Result<E>,
    ) -> anyhow::Result<Exit> {
        signals::listen()?;
        let mut progress = Progress::new(context.logging.shows_progress());
        let mut scenario = self.network.scenario(self.input.as_deref(), context.protocols)?;
        self.run.apply(&mut scenario)?;
        let limited = self.run.cycles.is_some() || self.network.sets("cycles");
        if (self.watch.has_page() || routes.is_some()) && !limited && !scenario.sets_cycles() {
            scenario.cycles = Cycles::clamped(u32::MAX);
        }
        routes.into_iter().for_each(|routes| scenario.carry_programs(routes));
        let plan = options::plan(scenario)?;
        memory::check(&plan, workload)?;
        if decided.is_none() && plan.scenario().protocol.name == Protocol::Csma {
            return Err(InputError::new("csma runs in memory only; use `slotmesh sim`").into());
        }
        if self.dry_run {
            drop(progress);
            summary::needs(&mut crate::terminal::stdout(), &plan, self.json)?;
            return Ok(Exit::Success);
        }
        let mut folder = self.out.as_deref().map(|out| Folder::create(out, &plan)).transpose()?;
        folder.as_mut().filter(|_| self.trace).map(Folder::trace).transpose()?;
        let mut controls = Controls::default();
        signals::raise_on_interrupt(controls.remote().interrupt_flag())?;
        let mut watchers = self.watch.start(plan.scenario(), &mut controls, context.logging)?;
        let capture = watchers.captures();
        progress.first_cycle(plan.graph(), decided);
        let mut engine = engine(Start { plan: &plan, controls: &mut controls, capture })?;

        let mut log = context.called.then(CycleLog::default);
        let finished = {
            let mut observers: Vec<&mut dyn Observer> = vec![&mut progress];
            observers.extend(folder.as_mut().map(|folder| folder as &mut dyn Observer));
            observers.extend(log.as_mut().map(|log| log as &mut dyn Observer));
            observers.extend(watchers.observers());
            session::run(plan, &mut engine, controls, &mut observers)?
        };
        let captured = watchers.finish();
        // A folder that cannot be written must not cost the result on standard output.
        let saved = folder.map(|folder| folder.commit(&finished)).transpose();
        drop(progress);

        let out = &mut crate::terminal::stdout();
        log.map_or(Ok(()), |log| log.write_csv(out))?;
        if self.json {
            finished.outcome.write_json(out)?;
        } else {
            summary::write(out, &finished.outcome)?;
        }
        let folder = saved?.zip(self.out.as_ref());
        let folder =
            folder.map(|(scenario, out)| summary::folder(out, &scenario, &finished.outcome));
        if !self.json {
            summary::files(out, folder, captured.as_ref().ok().and_then(Option::as_deref))?;
        }
        captured?;
        let exit = if finished.outcome.succeeded() { Exit::Success } else { Exit::Collisions };
        // The process is about to end, and freeing a large result takes seconds.
        std::mem::forget(finished.outcome);
        finished.failure.map_or(Ok(exit), |failure| Err(failure.into()))
    }
}
