//! A live peer is never forgotten, and one that is gone soon is.

use crate::{history, plan, sim};
use slotmesh_sim::outcome::{Ending, Outcome};

/// It must settle, and then not change for 3,000 cycles.
#[track_caller]
pub fn settles_for_good(toml: &str) -> Outcome {
    let settled = sim(toml);
    assert_eq!((settled.ending, settled.colliding), (Ending::Settled, 0), "{toml}");
    let later = sim(&format!("full = true\ncycles = {}\n{toml}", settled.cycles + 3_000));
    assert_eq!(later.converged_at, settled.converged_at, "{toml}");
    assert_eq!(later.convergence_time, settled.convergence_time, "{toml}");
    settled
}

#[test]
fn a_long_burst_or_delay_does_not_make_a_peer_be_forgotten() {
    for name in ["vote", "claim"] {
        let line =
            |stations| format!("topology.line.stations = {stations}\nprotocol.name = '{name}'");
        settles_for_good(&format!("{}\nlink = {{ loss = 0.2, burst = 8 }}", line(2)));
        settles_for_good(&format!("{}\nlink = {{ delay = 20, jitter = 1 }}", line(3)));
    }
}

#[test]
fn a_schedule_outlasts_links_that_get_worse_and_better() {
    for change in [
        "loss = 1",
        "loss = 0.97",
        "link_model = { loss = 0.5, burst = 60 }",
        "link_model = { delay = 40, loss = 0.9 }",
        "link_loss = { from = 0, to = 1, loss = 1 }",
    ] {
        let outcome = settles_for_good(&format!(
            "topology.line.stations = 4\nprotocol.name = 'claim'\n\
             events = [{{ cycle = 100, {change} }}, {{ cycle = 400, link_model = {{}} }}]"
        ));
        assert!(outcome.convergence_time < 100, "{change}");
    }
}

#[test]
fn a_schedule_outlasts_heavy_measured_loss() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("two.k7");
    let rows = "2020-01-01 00:00:00,0,1,11,-70,1.0,100\n2020-01-01 00:00:00,1,0,11,-70,1.0,100\n\
                2020-01-01 00:01:40,0,1,11,-90,0.03,100\n";
    let head = "{\"node_count\": 2, \"channels\": [11]}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n";
    std::fs::write(&file, format!("{head}{rows}")).unwrap();
    let toml =
        format!("topology = {{ file = {file:?}, measured_loss = true }}\nprotocol.name = 'claim'");
    assert!(settles_for_good(&toml).convergence_time < 100);
    assert_eq!(plan(&format!("{toml}\nprotocol.memory = 16")).warnings().len(), 1);
}

#[test]
fn on_a_clean_link_a_peer_is_forgotten_after_one_silent_cycle() {
    let forgotten = |link: &str| {
        let (_, cycles) = history(&format!(
            "topology.links = [['a', 'b']]\nlink = {{ {link} }}\nevents = [{{ cycle = 200, leave = 'b' }}]"
        ));
        cycles.iter().skip(200).find(|cycle| cycle.paper_bits < 3.0).unwrap().cycle
    };
    assert_eq!([forgotten(""), forgotten("delay = 5"), forgotten("loss = 0.1")], [201, 206, 207]);
}

#[test]
fn a_number_that_is_too_short_for_the_links_gets_a_warning() {
    let warnings =
        |more: &str| plan(&format!("topology.line.stations = 2\n{more}")).warnings().concat();
    let short = "protocol.memory = 16";
    assert!(warnings(&format!("{short}\nlink.delay = 20")).contains("they need 21"));
    let event = "events = [{ cycle = 9, link_model = { loss = 0.2, burst = 8 } }]";
    assert!(warnings(&format!("{short}\n{event}")).contains("memory = 16 is too short"));
    assert_eq!(warnings(&format!("{short}\nlink.loss = 0.3")) + &warnings(event), "");
}
