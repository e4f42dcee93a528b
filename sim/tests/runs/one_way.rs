//! Links that work in one direction.

use crate::memory::settles_for_good;
use crate::{sim, station};
use slotmesh_sim::outcome::{BadLinkKind, Ending, Outcome};

fn scenario(seed: u64, protocol: &str, links: &str, one_way: &[&str]) -> String {
    let events: String =
        one_way.iter().map(|it| format!("{{ cycle = 1, one_way_up = {it} }},")).collect();
    format!(
        "seed = {seed}\nprotocol = {{ {protocol} }}\ntopology = {{ {links} }}\nevents = [{events}]\n"
    )
}

fn bad_links(outcome: &Outcome) -> Vec<(&str, &str, BadLinkKind)> {
    outcome.bad_links.iter().map(|it| (it.from.as_str(), it.to.as_str(), it.kind)).collect()
}

fn protocols_and_seeds() -> impl Iterator<Item = (&'static str, u64)> {
    let seeds = || (1..=5).chain([109, 887_811]);
    ["name = 'vote'", "name = 'claim'"]
        .into_iter()
        .flat_map(move |it| seeds().map(move |seed| (it, seed)))
}

#[test]
fn a_station_that_only_overhears_takes_no_slot() {
    for (protocol, seed) in protocols_and_seeds() {
        let links = "links = [['a', 'c']], stations = ['a', 'b', 'c']";
        let outcome = settles_for_good(&scenario(seed, protocol, links, &["['c', 'b']"]));
        assert!(station(&outcome, "b").slots.is_empty());
    }
}

#[test]
fn an_overheard_station_is_no_receiver() {
    for (protocol, seed) in protocols_and_seeds() {
        let links = "links = [['a', 'b'], ['a', 'c'], ['b', 'd']]";
        let protocol = format!("{protocol}, channels = 2");
        settles_for_good(&scenario(seed, &protocol, links, &["['a', 'd']", "['c', 'd']"]));
    }
}

#[test]
fn a_station_that_hears_both_ends_passes_word_on() {
    for (protocol, seed) in protocols_and_seeds() {
        let links = "links = [['b', 'd'], ['a', 'c'], ['a', 'd']], stations = ['a', 'b', 'c', 'd']";
        let toml = scenario(seed, protocol, links, &["['b', 'c']", "['a', 'b']"]);
        settles_for_good(&(toml + "traffic.receivers = { a = ['c'], b = [], c = [], d = ['b'] }"));
    }
}

#[test]
fn word_goes_round_a_ring() {
    for (protocol, seed) in protocols_and_seeds() {
        let links =
            "links = [[1, 'n15'], [2, 3], [3, 4], [4, 'n15']], stations = [1, 2, 3, 4, 'n15']";
        settles_for_good(&scenario(seed, protocol, links, &["[2, 1]"]));
    }
}

#[test]
fn where_there_is_no_way_back_the_link_is_named() {
    let outcome =
        sim(&scenario(1, "name = 'claim'", "links = [[0, 1], [2, 3]]", &["[0, 2]", "[1, 2]"]));
    assert!(outcome.colliding > 0);
    assert!(
        bad_links(&outcome).iter().all(|&(_, to, kind)| (to, kind) == ("2", BadLinkKind::OneWay))
    );
    assert!(!outcome.bad_links.is_empty());

    let outcome = sim("cycles = 50\ntopology.links = [['a', 'b']]\n\
         events = [{ cycle = 1, link_loss = { from = 'a', to = 'b', loss = 1 } }]");
    assert_eq!(bad_links(&outcome), [("a", "b", BadLinkKind::TotalLoss)]);
}

/// A tenth of the links work one way only.
#[test]
fn a_crowded_network_with_many_one_way_links_settles() {
    for (protocol, seed) in protocols_and_seeds().step_by(3) {
        let head = format!(
            "seed = {seed}\nprotocol = {{ {protocol} }}\ntopology.poisson = {{ side = 4, density = 4 }}"
        );
        let graph = crate::plan(&head).graph().clone();
        let links = graph.stations().flat_map(|a| graph.peers(a).iter().map(move |&b| [a, b]));
        let cuts: String = links
            .step_by(20)
            .map(|it| format!("{{ cycle = 1, one_way_down = {it:?} }},"))
            .collect();
        assert_eq!(sim(&format!("{head}\nevents = [{cuts}]")).ending, Ending::Settled, "{head}");
    }
}
