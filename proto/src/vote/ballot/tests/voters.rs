//! The groups that stations build from their messages, and their votes, against the paper's on the
//! true graph.

use super::{Ballot, assert_votes};
use crate::{Channel, Count, Cycle, Receivers, Resolution, Settings, Slot, State};
use crate::{Station, StationId};
use proptest::prelude::*;
use std::sync::Arc;

const SIZE: usize = 7;
const ALL: std::ops::Range<usize> = 0..SIZE;

#[derive(Debug)]
struct Network {
    /// For each smaller and larger station: whether they are peers.
    linked: [[bool; SIZE]; SIZE],
    wanted: [[bool; SIZE]; SIZE],
    broadcast: bool,
    channels: u32,
    states: [State; SIZE],
}

fn networks(most_channels: u32) -> impl Strategy<Value = Network> {
    let matrix = |p| prop::array::uniform(prop::array::uniform(prop::bool::weighted(p)));
    let states = prop::array::uniform::<_, SIZE>((0..6_u32, 1..4_u32, 0..8_u32));
    (matrix(0.35), matrix(0.5), prop::bool::weighted(0.3), 1..=most_channels, states).prop_map(
        |(linked, wanted, broadcast, channels, states)| {
            let states = states.map(|(channel, bits, index)| State {
                channel: Channel((channel % channels) as u8),
                slot: Slot::new(Resolution::clamped(bits), index),
            });
            Network { linked, wanted, broadcast, channels, states }
        },
    )
}

impl Network {
    fn peers(&self, a: usize) -> impl Iterator<Item = usize> {
        ALL.filter(move |&b| a != b && self.linked[a.min(b)][a.max(b)])
    }

    fn receivers(&self, a: usize) -> impl Iterator<Item = usize> {
        self.peers(a).filter(move |&b| self.broadcast || self.wanted[a][b])
    }

    fn sends(&self, a: usize) -> bool {
        self.receivers(a).count() > 0
    }

    /// Whether `spoiler` keeps any receiver of `sender` from receiving it.
    fn spoils(&self, spoiler: usize, sender: usize) -> bool {
        let (a, b) = (self.states[spoiler], self.states[sender]);
        let at =
            |v| v == spoiler || (a.channel == b.channel && self.peers(v).any(|p| p == spoiler));
        spoiler != sender
            && self.sends(spoiler)
            && a.slot.overlaps(b.slot)
            && self.receivers(sender).any(at)
    }

    /// Line 3 of Protocol 2: for each link next to one that `r` uses, the others on links next to it.
    fn link_groups(&self, r: usize) -> Vec<Vec<usize>> {
        let near = |a: (usize, usize), b: (usize, usize)| a == b || a.0 == b.1 || a.1 == b.0;
        let uses = |w: usize, link| self.receivers(w).any(|d| near((w, d), link));
        let links = ALL.flat_map(|u| self.peers(u).map(move |v| (u, v)));
        let group = |link| ALL.filter(|&w| w != r && uses(w, link)).collect();
        links.filter(|&link| uses(r, link)).map(group).collect()
    }

    /// Line 3 of Protocol 1.
    fn neighbourhoods(&self, r: usize) -> Vec<Vec<usize>> {
        let group =
            |x| ALL.filter(|&w| w != r && (w == x || self.peers(x).any(|p| p == w))).collect();
        self.peers(r).chain([r]).map(group).collect()
    }

    fn groups(&self, r: usize) -> Vec<Vec<usize>> {
        if self.broadcast { self.neighbourhoods(r) } else { self.link_groups(r) }
    }

    /// Lines 2 to 13 of Protocols 1 and 2, which know no channels. A slot is a string of bits, and
    /// two overlap when one begins with the other.
    fn votes_without_channels(&self, r: usize, epsilon: f64) -> Vec<f64> {
        let overlap = |a: &str, b: &str| a.starts_with(b) || b.starts_with(a);
        let slot = |w: usize| self.states[w].slot.to_string();
        let own = slot(r);
        let choices: Vec<_> = (0..1 << own.len()).map(|s| format!("{s:00$b}", own.len())).collect();
        let mut votes = vec![0.0; choices.len()];
        for others in self.groups(r) {
            let idle_or_colliding = |s: &str| {
                let members = others.iter().chain([&r]).map(|&w| slot(w));
                let inside: Vec<_> = members.filter(|member| overlap(member, s)).collect();
                let collides = |a: usize| inside[..a].iter().any(|b| overlap(&inside[a], b));
                inside.is_empty() || (0..inside.len()).any(collides)
            };
            let alone = others.iter().all(|&w| !overlap(&slot(w), &own));
            let chosen = |s: &String| if alone { *s == own } else { idle_or_colliding(s) };
            let chosen: Vec<_> = (0..choices.len()).filter(|&s| chosen(&choices[s])).collect();
            chosen.iter().for_each(|&s| votes[s] += 1.0 / chosen.len() as f64);
        }
        if votes.iter().filter(|&&n| n > 0.0).count() > 1 {
            votes.iter_mut().for_each(|n| *n += epsilon);
        }
        votes
    }

    /// After one exchange.
    fn stations(&self) -> Vec<Station> {
        let settings = Settings { channels: Count::clamped(self.channels), ..Settings::default() };
        let id = |at| StationId(at as u32);
        let station = |at| {
            let mut station = Station::new(id(at), Arc::new(settings.clone()), 0);
            station.place(self.states[at]);
            if !self.broadcast {
                station.set_receivers(Receivers::Only(self.receivers(at).map(id).collect()));
            }
            station
        };
        let mut stations: Vec<Station> = ALL.map(station).collect();
        let links = || ALL.flat_map(|a| self.peers(a).map(move |b| (a, b)));
        let beacons: Vec<_> = stations.iter_mut().map(|it| it.beacon(Cycle(1)).clone()).collect();
        links().for_each(|(a, b)| stations[a].hear_beacon(id(b), Cycle(1), &beacons[b]));
        let digests: Vec<_> = stations.iter_mut().map(|it| it.digest().clone()).collect();
        links().for_each(|(a, b)| stations[a].hear_digest(id(b), Cycle(1), &digests[b]));
        stations
    }
}

proptest! {
    #[test]
    fn one_channel_changes_nothing(network in networks(1)) {
        let epsilon = Settings::default().epsilon.get();
        for (r, station) in network.stations().iter().enumerate().filter(|(r, _)| network.sends(*r)) {
            let ballot = Ballot::count(&station.view(), network.states[r]);
            assert_votes(&ballot, &network.votes_without_channels(r, epsilon));
        }
    }

    #[test]
    fn the_voters_are_the_papers(network in networks(3)) {
        for (r, station) in network.stations().iter().enumerate().filter(|(r, _)| network.sends(*r)) {
            let mut groups = Vec::new();
            station.view().for_each_voter(|voter| {
                let mut group: Vec<usize> = voter.others().map(|other| other.id.index()).collect();
                group.sort_unstable();
                groups.extend(std::iter::repeat_n(group, voter.weight as usize));
            });
            let mut expected = network.groups(r);
            groups.sort();
            expected.sort();
            prop_assert_eq!(groups, expected, "station {}", r);
        }
    }

    #[test]
    fn groups_find_exactly_the_collisions_of_the_reception_rule(network in networks(3)) {
        for (r, station) in network.stations().iter().enumerate().filter(|(r, _)| network.sends(*r)) {
            let (own, view, mut in_groups) = (network.states[r], station.view(), [false; SIZE]);
            view.for_each_voter(|voter| {
                for other in voter.others() {
                    in_groups[other.id.index()] |= voter.clashes(other, own);
                }
            });
            for w in ALL {
                let collide = network.spoils(w, r) || network.spoils(r, w);
                let as_rival = view.rivals().any(|it| it.id.index() == w && it.clashes_with(own));
                prop_assert_eq!([in_groups[w], as_rival], [collide; 2], "{} with {}", r, w);
            }
        }
    }
}
