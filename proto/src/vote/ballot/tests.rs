mod voters;

use super::*;
use crate::chance::Purpose;
use crate::{Count, Cycle, Real, Receivers, Settings, Station, StationId};
use std::sync::Arc;

fn state(channel: u8, slot: &str) -> State {
    State { channel: Channel(channel), slot: slot.parse().unwrap() }
}

/// Station 0's ballot after one exchange along a line of stations.
fn ballot_on_a_line(settings: Settings, line: &[(usize, State, Receivers)]) -> Ballot {
    let settings = Arc::new(settings);
    let mut stations = Vec::new();
    for (id, state, receivers) in line {
        let mut station = Station::new(StationId(*id as u32), settings.clone(), 0);
        station.place(*state);
        station.set_receivers(receivers.clone());
        stations.push(station);
    }
    let links: Vec<_> = (1..line.len()).flat_map(|at| [(at - 1, at), (at, at - 1)]).collect();
    let beacons: Vec<_> =
        stations.iter_mut().map(|s| (s.id(), s.beacon(Cycle(1)).clone())).collect();
    for &(from, to) in &links {
        stations[to].hear_beacon(beacons[from].0, Cycle(1), &beacons[from].1);
    }
    let digests: Vec<_> = stations.iter_mut().map(|s| (s.id(), s.digest().clone())).collect();
    for &(from, to) in &links {
        stations[to].hear_digest(digests[from].0, Cycle(1), &digests[from].1);
    }
    let at = line.iter().position(|(id, ..)| *id == 0).unwrap();
    Ballot::count(&stations[at].view(), line[at].1)
}

fn assert_votes(ballot: &Ballot, expected: &[f64]) {
    assert_eq!(ballot.votes.len(), expected.len());
    let near = ballot.votes.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12);
    assert!(near, "{:?} is not {expected:?}", ballot.votes);
}

fn broadcasting(line: &[(usize, u8, &str)]) -> Vec<(usize, State, Receivers)> {
    line.iter().map(|&(id, channel, slot)| (id, state(channel, slot), Receivers::All)).collect()
}

#[test]
fn mixed_resolutions_worked_out_by_hand() {
    // 1 ("0") - 2 ("111") - 0 ("10") - 3 ("000") - 4 ("101")
    // Voter 0 has {2, 0, 3} and voter 2 has {1, 2, 0}: no clash, so 1 each for "10".
    // Voter 3 has {0, 3, 4}, and 4 lies inside 0. "00" is taken by 3, "10" has the collision, and
    // "01" and "11" are idle: a third for each of three. The votes are split, so all get 0.01.
    let line = [(1, 0, "0"), (2, 0, "111"), (0, 0, "10"), (3, 0, "000"), (4, 0, "101")];
    let ballot = ballot_on_a_line(Settings::default(), &broadcasting(&line));
    let third = 1.0 / 3.0;
    assert_votes(&ballot, &[0.01, third + 0.01, 2.0 + third + 0.01, third + 0.01]);
}

#[test]
fn a_clear_station_gets_every_vote_and_no_epsilon() {
    let line = [(0, 0, "01"), (1, 0, "1"), (2, 0, "001")];
    assert_votes(&ballot_on_a_line(Settings::default(), &broadcasting(&line)), &[0., 2., 0., 0.]);
}

#[test]
fn a_centre_occupies_every_channel() {
    // 0 (channel 0, "0") - 1 (channel 1, "1") - 2 (channel 0, "0"). Voter 0 sees no clash. For
    // voter 1, "0" has the collision and "1" is closed on both channels by the centre.
    let settings =
        Settings { channels: Count::clamped(2), epsilon: Real::clamped(0.0), ..Default::default() };
    let line = [(0, 0, "0"), (1, 1, "1"), (2, 0, "0")];
    assert_votes(&ballot_on_a_line(settings, &broadcasting(&line)), &[1.5, 0.5, 0.0, 0.0]);
}

#[test]
fn links_vote_under_multicast() {
    // 0 -> 1 - 2 -> 3, with 1 and 3 silent. Links (0, 1) and (1, 0) have only 0 in their groups.
    // Link (1, 2) has 0 and 2, which clash in "0" and leave "1" idle.
    let only = |ids: &[u32]| Receivers::Only(ids.iter().copied().map(StationId).collect());
    let line = [
        (0, state(0, "0"), only(&[1])),
        (1, state(0, "1"), only(&[])),
        (2, state(0, "0"), only(&[3])),
        (3, state(0, "1"), only(&[])),
    ];
    assert_votes(&ballot_on_a_line(Settings::default(), &line), &[2.51, 0.51]);
}

#[test]
fn the_draw_follows_the_exponential_and_survives_any_strength() {
    let ballot =
        || Ballot { resolution: Resolution::clamped(2), channels: 1, votes: vec![0., 1., 2., 0.] };
    let mut chance = Stream::new(1, Purpose::Station, 0);
    let mut drawn = [0.0; 4];
    for _ in 0..20_000 {
        drawn[ballot().draw(1.0, &mut chance).unwrap().slot.index() as usize] += 1.0;
    }
    assert_eq!((drawn[0], drawn[3]), (0.0, 0.0));
    assert!((drawn[2] / drawn[1] - std::f64::consts::E).abs() < 0.12, "{drawn:?}");
    assert_eq!(ballot().draw(1e9, &mut chance), Some(state(0, "10")));
}
