//! The times in which a station can send.

use super::config::Parameters;
use crate::holding::Holding;
use crate::state::Channel;

/// Adjacent slots on one channel and for the same receivers, less the guard.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Window {
    /// When the guard is over.
    pub start: u64,
    /// When the last slot ends.
    pub end: u64,
    /// Of all its slots.
    pub channel: Channel,
    /// Whether it takes only the packets for the station's [next hops](Holding::next_hops).
    pub unicast: bool,
}

/// Those of `holding` that have room for a frame, in order. `running` is the channel of a window
/// that lasted to the end of the cycle before: one that goes on from it needs no guard.
pub fn windows(
    holding: &Holding,
    parameters: &Parameters,
    running: Option<Channel>,
) -> Vec<Window> {
    let mut windows = Vec::with_capacity(holding.len());
    for (at, state) in holding.iter().enumerate() {
        let [start, end] = [state.slot.span().start, state.slot.span().end];
        let [start, end] = [start, end].map(|units| parameters.time_of(units));
        windows.push(Window {
            start,
            end,
            channel: state.channel,
            unicast: holding.is_unicast(at),
        });
    }
    windows.sort_unstable_by_key(|window| (window.start, window.end));
    windows.dedup_by(|next, window| {
        let adjacent = (next.start, next.channel, next.unicast)
            == (window.end, window.channel, window.unicast);
        window.end = if adjacent { next.end } else { window.end };
        adjacent
    });
    // Where the station last stopped sending, on which channel, and when the guard was over.
    let (mut last, mut ready) = ((0, running), 0);
    windows.retain_mut(|window| {
        if (window.start, Some(window.channel)) != last {
            ready = window.start.saturating_add(parameters.guard);
        }
        (last, window.start) = ((window.end, Some(window.channel)), window.start.max(ready));
        parameters.bits_in(window.end.saturating_sub(window.start)) > 0
    });
    windows
}
