//! Valid scenarios that are drawn from a seed, and combine every setting and event.

use slotmesh_coordinator::plan::Plan;
use slotmesh_coordinator::scenario::Scenario;
use slotmesh_proto::chance::{Purpose, Stream};

struct Dice(Stream);

pub fn plan(toml: &str) -> Option<Plan> {
    Plan::new(Scenario::parse(toml).unwrap_or_else(|error| panic!("{error}\n{toml}"))).ok()
}

/// Its top-level keys, without `cycles` and `full`.
pub fn draw(seed: u64) -> String {
    let mut dice = Dice(Stream::new(seed, Purpose::Placement, 1));
    let (head, stations) = loop {
        let head = format!("seed = {seed}\n{}{}", dice.network(), dice.protocol());
        if let Some(plan) = plan(&head) {
            break (head, plan.graph().station_count() as u32);
        }
    };
    let with = |events: &[String]| format!("{head}events = [\n{}]\n", events.concat());
    let (mut events, mut cycle) = (Vec::new(), 1);
    for _ in 0..dice.0.below(9) {
        cycle += dice.one_of(&[0, 0, 1, 3, 20, 90]);
        events.push(format!("{{ cycle = {cycle}, {} }},\n", dice.change(stations)));
        if plan(&with(&events)).is_none() {
            events.pop();
        }
    }
    with(&events)
}

impl Dice {
    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        self.0.pick(choices).unwrap()
    }

    /// Each key in one draw of `rarity`, with one of its values.
    fn keys(&mut self, rarity: u32, keys: &[(&str, &[&str])]) -> Vec<String> {
        let key = |(key, values): &(&str, &[&str])| {
            (self.0.below(rarity) == 0).then(|| format!("{key} = {}", self.one_of(values)))
        };
        keys.iter().filter_map(key).collect()
    }

    fn network(&mut self) -> String {
        let size = 2 + self.0.below(9);
        let topology = match self.0.below(7) {
            0 => format!("line.stations = {size}"),
            1 => format!("ring.stations = {size}"),
            2 => format!("star.leaves = {size}"),
            3 => format!("grid = {{ rows = 3, columns = {} }}", 1 + size / 3),
            4 => "poisson = { dimensions = 1, side = 5, density = 2 }".into(),
            5 => "poisson = { side = 2.5, density = 2 }".into(),
            _ => {
                let links: Vec<_> = (0..size).map(|at| [at, self.0.below(size)]).collect();
                format!("links = {links:?}")
            }
        };
        let more = self.keys(
            4,
            &[
                ("topology.range", &["1.5", "2"]),
                ("traffic.multicast", &["0.3", "0.8"]),
                ("traffic.receivers", &["{ 0 = [] }", "{ 1 = [0] }"]),
                (
                    "motion",
                    &[
                        "{ speed = 0.05, until = 40 }",
                        "{ speed = 0.4, min_speed = 0.1, pause = 2, until = 15 }",
                    ],
                ),
                (
                    "radio",
                    &["{}", "{ shadowing = 5 }", "{ threshold = 12, margin = 2, powers.1 = -35 }"],
                ),
                ("settle", &["1", "3", "30"]),
            ],
        );
        format!("topology.{topology}\n{}\nlink = {}\n", more.join("\n"), self.link_model())
    }

    fn link_model(&mut self) -> String {
        let mut keys = self
            .keys(2, &[("loss", &["0.05", "0.2", "0.6", "0.85"]), ("burst", &["2", "8", "30"])]);
        keys.extend(self.keys(
            4,
            &[
                ("delay", &["0.3", "1", "4", "20"]),
                ("jitter", &["0.4", "1", "9"]),
                ("duplicate", &["0.1", "0.9"]),
                ("reorder", &["0.1", "0.9"]),
            ],
        ));
        format!("{{ {} }}", keys.join(", "))
    }

    fn protocol(&mut self) -> String {
        let name = self.one_of(&["vote", "claim", "vote", "claim", "vote", "claim", "aloha"]);
        let mut keys = self.keys(2, &[("channels", &["2", "3"])]);
        keys.extend(self.keys(
            7,
            &[
                ("one_tuner", &["true"]),
                ("one_way", &["false"]),
                ("memory", &["'auto'", "1", "4", "500"]),
                ("resolution", &["'lower'", "'upper'", "'clique'"]),
                ("epsilon", &["0", "0.5"]),
                ("strength", &["0.1", "20"]),
                ("max_strength", &["50"]),
                ("gamma", &["1", "1.5"]),
                ("still_cycles", &["1", "25"]),
                ("patience", &["0", "5"]),
                ("probability", &["0.2"]),
                ("refine", &["false"]),
                ("coin", &["false"]),
                ("evict", &["false"]),
                ("reheat", &["false"]),
                ("coarsen", &["false"]),
            ],
        ));
        keys.push(format!("name = '{name}'"));
        format!("protocol = {{ {} }}\n", keys.join(", "))
    }

    fn change(&mut self, stations: u32) -> String {
        let [a, b] = [(); 2].map(|()| self.0.below(stations + 1));
        let to = [self.0.below(30), self.0.below(20)].map(|tenths| f64::from(tenths) / 10.0);
        let loss = self.one_of(&[0.0, 0.3, 0.9, 1.0]);
        match self.0.below(18) {
            0 => format!("link_up = [{a}, {b}]"),
            1 => format!("link_down = [{a}, {b}]"),
            2 => format!("one_way_up = [{a}, {b}]"),
            3 => format!("one_way_down = [{a}, {b}]"),
            4 => format!("leave = {a}"),
            5 => format!("join = {a}"),
            6 => format!("join = {{ station = {stations}, peers = [{a}] }}"),
            7 => format!("join = {{ station = {stations}, at = {to:?} }}"),
            8 => format!("move = {{ station = {a}, to = {to:?} }}"),
            9 => format!("partition = [{a}, {b}]"),
            10 => "heal = true".into(),
            11 => format!("receivers = {{ station = {a}, to = [{b}] }}"),
            12 => format!("loss = {loss:?}"),
            13 => format!("link_loss = {{ from = {a}, to = {b}, loss = {loss:?} }}"),
            14 => format!("link_model = {}", self.link_model()),
            15 => "scramble = true".into(),
            16 => format!("scramble = {a}"),
            _ => format!("place = {{ station = {a}, slot = '{:b}' }}", self.0.below(40)),
        }
    }
}
