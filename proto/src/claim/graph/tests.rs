use crate::cells::Cells;
use crate::chance::{Purpose, Stream};
use crate::marks::Marks;
use crate::note::auction::{Answer, Lane, Ruling, Stake};
use crate::{Beacon, Channel, Cycle, Digest, Entry, Note, Protocol, Receivers};
use crate::{Resolution, Settings, Slot, State, Station, StationId};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::sync::Arc;

fn station(id: u32) -> Station {
    let settings = Settings { name: Protocol::Claim, ..Settings::default() };
    Station::new(StationId(id), Arc::new(settings), 1)
}

fn state(slot: &str) -> State {
    State { channel: Channel(0), slot: slot.parse().unwrap() }
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    bincode::serde::encode_to_vec(value, bincode::config::standard()).unwrap()
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    Some(bincode::serde::decode_from_slice(bytes, bincode::config::standard()).ok()?.0)
}

#[test]
fn cells_go_as_a_list_or_a_bitmap() {
    let (few, many): (Cells, Cells) = ([3, 127].into_iter().collect(), (0..16).collect());
    let bitmap = [16, 255, 255, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
    for (cells, bytes) in [(Cells::NONE, &[0][..]), (few, &[2, 3, 127]), (many, &bitmap)] {
        assert_eq!((encode(&cells), decode(bytes)), (bytes.to_vec(), Some(cells)));
    }
    let sparse_bitmap = [&[16, 1][..], &[0; 15]].concat();
    let long_list: Vec<u8> = [17].into_iter().chain(0..17).collect();
    for bytes in [&[1, 128][..], &[2, 5, 5], &[2, 5, 4], &sparse_bitmap, &long_list] {
        assert_eq!(decode::<Cells>(bytes), None, "{bytes:?}");
    }
}

#[test]
fn each_cell_has_one_mark() {
    let marks = Marks::new([3, 9].into_iter().collect(), |cell| cell as u8 + 1);
    assert_eq!(encode(&marks), [2, 3, 9, 2, 4, 10]);
    assert_eq!(decode(&[2, 3, 9, 2, 4, 10]), Some(marks));
    assert_eq!(decode::<Marks>(&[2, 3, 9, 1, 4]), None);
}

#[test]
fn a_holding_tiles_the_cells_around_the_guaranteed_slot() {
    let cells: Cells = (0..33).chain(64..128).collect();
    let slots = ["001", "000", "0100000", "1"];
    assert_eq!(*cells.holding_with(state("001")), slots.map(state));
    let slots = ["000000010", "000000011", "00000000"];
    let holding = Cells::one(0).holding_with(state(slots[0]));
    assert_eq!(*holding, [slots[0], slots[2], slots[1]].map(state));
}

/// What station 0 rules when stations 1 and up have these stakes.
fn ruling(arbiter: &mut Station, cycle: u32, stakes: &[&Stake]) -> Ruling {
    arbiter.beacon(Cycle(cycle));
    for (id, &stake) in (1..).zip(stakes) {
        let note = Note::Stake(Arc::new(stake.clone()));
        let beacon = Beacon { state: Some(state("1111111")), note, ..Beacon::default() };
        arbiter.hear_beacon(StationId(id), Cycle(cycle), &Arc::new(beacon));
    }
    arbiter.digest().note.ruling().unwrap().clone()
}

fn bid(cell: u32, rank: u8) -> Stake {
    Stake { bids: Marks::new(Cells::one(cell), |_| rank), ..Stake::default() }
}

#[test]
fn the_best_bid_wins_unless_a_worse_one_was_granted_first() {
    let (worse, better, none) = (bid(5, 10), bid(5, 20), Stake::default());
    let granted = |ruling: &Ruling| [1, 2].map(|id| ruling.granted(StationId(id), 0));
    let (cell, nothing) = (Some(Cells::one(5)), Some(Cells::NONE));
    assert_eq!(granted(&ruling(&mut station(0), 1, &[&worse, &better])), [nothing, cell]);

    let mut arbiter = station(0);
    ruling(&mut arbiter, 1, &[&worse, &none]);
    let late = ruling(&mut arbiter, 2, &[&worse, &better]);
    assert_eq!((granted(&late), late.deferred(StationId(2))), ([cell, nothing], Cells::one(5)));
    assert_eq!(granted(&ruling(&mut arbiter, 3, &[&none, &better])), [None, cell]);
}

#[test]
fn a_holder_gives_way_to_an_urgent_bid_alone() {
    let holder = Stake { held: Cells::one(5), ..Stake::default() };
    for (rank, moved) in [(254, Cells::NONE), (255, Cells::one(5))] {
        let ruling = ruling(&mut station(0), 1, &[&holder, &bid(5, rank)]);
        assert_eq!(ruling.granted(StationId(2), 0), Some(Cells::NONE));
        assert_eq!((ruling.revoked(StationId(1)), ruling.deferred(StationId(2))), (moved, moved));
    }
}

#[test]
fn content_stations_send_the_same_allocations() {
    let mut stations = [0, 1, 2].map(station);
    let mut exchange = |cycle| {
        let beacons = stations.each_mut().map(|station| station.beacon(Cycle(cycle)).clone());
        let digests = stations.each_mut().map(|station| {
            (0..)
                .zip(&beacons)
                .for_each(|(id, b)| station.hear_beacon(StationId(id), Cycle(cycle), b));
            station.digest().clone()
        });
        let content = stations.each_mut().map(|station| {
            (0..)
                .zip(&digests)
                .for_each(|(id, d)| station.hear_digest(StationId(id), Cycle(cycle), d));
            station.decide();
            station.is_content()
        });
        (content == [true; 3]).then_some(digests)
    };
    let settled = (1..100).find_map(&mut exchange).unwrap();
    for cycle in 100..110 {
        let digests = exchange(cycle).unwrap();
        assert!(settled.iter().zip(&digests).all(|(old, new)| Arc::ptr_eq(old, new)));
    }
}

/// Makes messages that the decoder would let in, and that no station would send.
struct Forger(Stream);

impl Forger {
    fn cells(&mut self) -> Cells {
        let any = Cells::from_words(self.0.word(), self.0.word());
        self.0.pick(&[Cells::NONE, Cells::ALL, any, any]).unwrap()
    }

    fn byte(&mut self) -> u8 {
        self.0.pick(&[0, 0, 1, 2, 64, 255]).unwrap()
    }

    fn id(&mut self) -> StationId {
        StationId(self.0.pick(&[0, 0, 1, 2, 3, u32::MAX]).unwrap())
    }

    fn list<T, L: FromIterator<T>>(&mut self, item: impl Fn(&mut Self) -> T) -> L {
        (0..self.0.below(4)).map(|_| item(self)).collect()
    }

    fn state(&mut self) -> State {
        let slot = Slot::new(Resolution::clamped(self.0.below(17)), self.0.word() as u32);
        State { channel: Channel(self.byte()), slot }
    }

    fn note(&mut self, usual: bool) -> Note {
        let marks = Marks::new(self.cells(), |_| self.byte());
        if usual == (self.0.below(8) > 0) {
            let (held, wishes, round) = (self.cells(), self.cells(), self.byte());
            return Note::Stake(Arc::new(Stake { held, wishes, bids: marks, round }));
        }
        Note::Ruling(Arc::new(Ruling {
            lanes: self.list(|f| Lane {
                channel: Channel(f.byte()),
                wanted: f.cells(),
                unwanted: f.cells(),
                noise: f.cells(),
            }),
            demand: marks.into(),
            answers: self.list(|f| Answer { to: f.id(), round: f.byte(), granted: f.cells() }),
            deferred: self.list(|f| (f.id(), f.cells())),
            revoked: self.list(|f| (f.id(), f.cells())),
        }))
    }

    fn digest(&mut self) -> Digest {
        let entry = |f: &mut Self| Entry { id: f.id(), state: f.state() };
        let crowd = |f: &mut Self| u32::MAX.checked_shr(f.0.below(300)).unwrap_or(3);
        let own = Beacon {
            state: self.0.coin().then(|| self.state()),
            receivers: if self.0.coin() {
                Receivers::All
            } else {
                Receivers::Only(self.list(Self::id))
            },
            crowd: crowd(self),
            note: self.note(true),
        };
        Digest {
            notices: Box::default(),
            own: Arc::new(own),
            common: self.list(entry),
            specific: self.list(entry),
            silent: self.list(Self::id),
            common_crowd: crowd(self),
            specific_crowd: crowd(self),
            note: self.note(false),
        }
    }
}

#[test]
fn forged_notes_do_no_lasting_harm() {
    // Peers that come and go look like motion, which a station that adapts forgets within 125 cycles.
    let lengths = [(false, 120), (true, 120 + 125)];
    for (seed, (adaptive, cycles)) in (0..100).flat_map(|seed| lengths.map(|it| (seed, it))) {
        let settings = Settings { name: Protocol::Claim, adaptive, ..Settings::default() };
        let mut station = Station::new(StationId(0), Arc::new(settings), 1);
        let mut forger = Forger(Stream::new(seed, Purpose::Station, 0));
        for cycle in (1..=cycles).map(Cycle) {
            station.beacon(cycle);
            station.digest();
            if cycle.0 <= 50 && forger.0.coin() {
                let digest = decode(&encode(&forger.digest())).unwrap();
                station.hear_digest(forger.id(), cycle, &Arc::new(digest));
            }
            station.decide();
            assert!(station.holding().iter().all(|state| state.channel == Channel(0)));
        }
        assert!(station.is_content());
        assert_eq!(**station.holding(), [State::ALONE], "seed {seed}");
    }
}
