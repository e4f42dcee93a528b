//! The square of the graph, one station at a time. It gives what [`Graph::rivals`] gives, but takes
//! the peers of a busy station 64 at a time and stores no square, so dense networks stay quick.

use crate::graph::Graph;
use slotmesh_topology::parallel;

/// From this many stations on, a list is kept as words of bits.
const LONG: usize = 48;

/// The words of a set that are not zero, each with its index. Empty for a short list.
type Packed = Box<[(u32, u64)]>;

pub(super) struct Square<'a> {
    graph: &'a Graph,
    heard: Vec<Packed>,
    /// Those that send to each station. None where they are simply its peers.
    wanted: Option<Vec<Packed>>,
    sending: Vec<u64>,
}

/// One station's rivals. It serves again for the next.
#[derive(Default)]
pub(super) struct Rivals {
    words: Vec<u64>,
    used: Vec<u32>,
    /// The work that went into it so far.
    pub steps: u64,
}

fn pack(stations: impl Iterator<Item = u32>) -> Packed {
    let mut words: Vec<(u32, u64)> = Vec::new();
    for station in stations {
        match words.last_mut() {
            Some((at, bits)) if *at == station / 64 => *bits |= 1 << (station % 64),
            _ => words.push((station / 64, 1 << (station % 64))),
        }
    }
    words.into()
}

/// The places of the ones in `word`, from the lowest up.
pub(super) fn ones(word: u64) -> impl Iterator<Item = u32> {
    let rest = |&word: &u64| Some(word & (word - 1)).filter(|&rest| rest != 0);
    std::iter::successors(Some(word).filter(|&word| word != 0), rest).map(u64::trailing_zeros)
}

impl<'a> Square<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let count = graph.names().len();
        let packed = |list: &(dyn Fn(u32) -> Packed + Sync)| {
            let long = |at| graph.hears(at).len() >= LONG;
            parallel::map(count, |at| if long(at as u32) { list(at as u32) } else { [].into() })
        };
        let one_way = graph.stations().any(|at| graph.hears(at).len() > graph.peers(at).len());
        let mut sending = vec![0; count.div_ceil(64)];
        for (at, bits) in pack(graph.stations().filter(|&station| graph.sends(station))) {
            sending[at as usize] = bits;
        }
        Self {
            graph,
            heard: packed(&|at| pack(graph.hears(at).iter().copied())),
            wanted: (graph.is_multicast() || one_way)
                .then(|| packed(&|at| pack(graph.senders_to(at)))),
            sending,
        }
    }

    pub fn graph(&self) -> &'a Graph {
        self.graph
    }

    /// Fills `rivals` with the stations that `station` would collide with in one slot and channel.
    pub fn find(&self, station: u32, rivals: &mut Rivals) {
        let graph = self.graph;
        rivals.words.resize(self.sending.len(), 0);
        rivals.used.drain(..).for_each(|at| rivals.words[at as usize] = 0);
        if !graph.sends(station) {
            return;
        }
        rivals.add(&[], [station].into_iter().chain(graph.receivers(station).iter().copied()));
        // Where ids are in no spatial order, each list is a cache miss. Touched first, they overlap.
        let firsts = graph.receivers(station).iter().filter_map(|&at| graph.hears(at).first());
        std::hint::black_box(firsts.fold(0, |all, first| all ^ first));
        for &receiver in graph.receivers(station) {
            let heard = graph.hears(receiver);
            let packed = if heard.len() < LONG { &[] } else { &*self.heard[receiver as usize] };
            rivals.add(packed, heard.iter().copied());
        }
        if let Some(wanted) = &self.wanted {
            for &listener in graph.heard_by(station).iter().chain([&station]) {
                rivals.add(&wanted[listener as usize], graph.senders_to(listener));
            }
        }
        rivals.words[station as usize / 64] &= !(1 << (station % 64));
        for &at in &rivals.used {
            rivals.words[at as usize] &= self.sending[at as usize];
        }
    }
}

impl Rivals {
    /// Adds a list: `packed` if it has that form, and else `plain`.
    fn add(&mut self, packed: &[(u32, u64)], plain: impl Iterator<Item = u32>) {
        let mut add = |(at, bits): (u32, u64)| {
            let word = &mut self.words[at as usize];
            if *word == 0 {
                self.used.push(at);
            }
            *word |= bits;
            self.steps += 1;
        };
        match packed {
            [] => plain.for_each(|station| add((station / 64, 1 << (station % 64)))),
            _ => packed.iter().copied().for_each(add),
        }
    }

    pub fn count(&self) -> u32 {
        self.used.iter().map(|&at| self.words[at as usize].count_ones()).sum()
    }

    pub fn contains(&self, station: u32) -> bool {
        self.words[station as usize / 64] >> (station % 64) & 1 == 1
    }

    /// In no particular order, but always the same.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.used.iter().flat_map(|&at| ones(self.words[at as usize]).map(move |bit| at * 64 + bit))
    }
}
