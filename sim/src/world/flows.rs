//! The flows, as events have left them. One that has stopped keeps its number.

use super::World;
use crate::error::{InputError, suggestion};
use crate::scenario::{Cycles, Flow, FlowName};
use slotmesh_proto::data::{MOST_PACKETS, Parameters, SECOND};
use slotmesh_topology::name::Name;
use std::sync::Arc;

const MOST_FLOWS: usize = 10_000;

impl World {
    /// By number. Each has its `start`.
    pub fn flows(&self) -> &Arc<Vec<Flow>> {
        &self.flows
    }

    /// Whether stations carry the packets of real programs.
    pub fn has_programs(&self) -> bool {
        self.data.programs.is_some()
    }

    /// Whether they carry any.
    pub fn has_packets(&self) -> bool {
        self.has_programs() || !self.flows.is_empty()
    }

    /// What the scenario's `[data]` comes to.
    pub fn data_parameters(&self) -> &Parameters {
        &self.data
    }

    /// An error names the key at fault. The flow's stations may have yet to join.
    pub(crate) fn add_flow(&mut self, flow: &Flow) -> Result<(), (&'static str, InputError)> {
        let refuse = |key, cause: String| Err((key, InputError::new(cause)));
        let start = Cycles::clamped(self.cycle.0).max(flow.start.unwrap_or_default());
        let highest = f64::from(MOST_PACKETS) * SECOND as f64 / self.data.cycle as f64;
        if self.flows.len() == MOST_FLOWS {
            return refuse(
                "rate",
                format!(
                    "a run takes at most {MOST_FLOWS} flows; leave `from` out to have all stations send"
                ),
            );
        }
        if flow.rate.get() <= 0.0 || flow.rate.get() > highest {
            let rate = flow.rate.get();
            return refuse(
                "rate",
                format!(
                    "a `rate` of {rate} is out of range; give above 0 and up to {highest} packets a second, which is {MOST_PACKETS} a cycle"
                ),
            );
        }
        if let Some(stop) = flow.stop.filter(|&stop| stop < start) {
            let (start, stop) = (start.get(), stop.get());
            return refuse(
                "stop",
                format!("`stop` is {stop}, before the flow starts in cycle {start}"),
            );
        }
        if let Some(name) = flow.from.as_ref().filter(|_| flow.from == flow.to) {
            return refuse("to", format!("a flow needs two stations, not `{name}` twice"));
        }
        if let Some(name) =
            flow.name.as_ref().filter(|_| self.flows.iter().any(|it| it.name == flow.name))
        {
            return refuse(
                "name",
                format!("there is a flow `{name}` already; give this one another name"),
            );
        }
        let mut flow = flow.clone();
        flow.start = Some(start);
        Arc::make_mut(&mut self.flows).push(flow);
        Ok(())
    }

    pub(super) fn start_flow(&mut self, flow: &Flow) -> Result<(), InputError> {
        flow.from.iter().chain(&flow.to).try_for_each(|name| self.number(name).map(drop))?;
        self.add_flow(flow).map_err(|(_, error)| error)
    }

    /// It makes no packet from this cycle on.
    pub(super) fn stop_flow(&mut self, which: &FlowName) -> Result<(), InputError> {
        let called = |name: &Name| self.flows.iter().position(|it| it.name.as_ref() == Some(name));
        let numbered = || which.0.as_str().parse().ok().filter(|&at| at < self.flows.len());
        let Some(at) = called(&which.0).or_else(numbered) else {
            let names = self.flows.iter().filter_map(|it| it.name.as_ref().map(Name::as_str));
            let (near, count) = (suggestion(which.0.as_str(), names), self.flows.len());
            let name = &which.0;
            return Err(InputError::new(format!(
                "there is no flow `{name}` among the {count}, which count from 0{near}"
            )));
        };
        let (now, flow) = (self.cycle.0, &mut Arc::make_mut(&mut self.flows)[at]);
        if now == 1 {
            // There is no earlier cycle to stop in.
            flow.start = flow.start.max(Some(Cycles::clamped(2)));
        }
        let last = Cycles::clamped(now - 1);
        flow.stop = Some(flow.stop.map_or(last, |stop| stop.min(last)));
        Ok(())
    }
}
