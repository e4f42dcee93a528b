//! From a scenario to the power at each receiver.

use crate::{plan, plan_on};
use slotmesh_sim::plan::Plan;
use slotmesh_sim::scenario::Scenario;

/// In dBm.
fn power(plan: &Plan, sender: u32, receiver: u32) -> f64 {
    let medium = plan.graph().medium().unwrap();
    medium.dbm(medium.power(sender, receiver))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

/// The figures of ns-3's tests of its propagation models.
#[test]
fn path_loss_gives_the_reference_powers() {
    let sent = 10.0 * (1e3 * 0.050_357_02_f64).log10();
    for (model, distance, watts) in [
        ("model = 'free_space'", 100, 4.98265e-10),
        ("model = 'free_space'", 2_000, 1.24566e-12),
        ("model = 'two_ray'", 100, 4.98265e-10),
        ("model = 'two_ray', height = 1.5, wavelength = 0.125", 500, 4.07892e-12),
        ("model = 'two_ray'", 1_000, 2.54932e-13),
        ("reference = 40.045997", 10, 4.98265e-9),
        ("reference = 40.045997, exponent = 3", 80, 9.73173e-12),
        ("reference = 40.045997, exponent = 2.5", 100, 4.98265e-11),
    ] {
        let radio = format!("radio = {{ power = {sent}, path_loss = {{ {model} }} }}");
        let plan =
            plan_on("two.csv", &format!("id,x,y\na,0,0\nb,{distance},0\n"), "", &radio).unwrap();
        assert_near(10_f64.powf(power(&plan, 0, 1) / 10.0) / 1e3 / watts, 1.0, 1e-5);
    }
}

#[test]
fn with_a_range_peers_end_exactly_there() {
    for network in
        ["grid = { rows = 6, columns = 6 }, range = 2", "poisson.density = 4", "line.stations = 4"]
    {
        let ideal = plan(&format!("topology = {{ {network} }}"));
        for radio in [
            "",
            "preset = 'lora'",
            "margin = 0",
            "path_loss.model = 'two_ray'",
            "path_loss.exponent = 3.7",
        ] {
            let physical = plan(&format!("topology = {{ {network} }}\nradio = {{ {radio} }}"));
            let peers = |plan: &Plan| {
                plan.graph()
                    .stations()
                    .map(|at| plan.graph().peers(at).to_vec())
                    .collect::<Vec<_>>()
            };
            assert_eq!(peers(&physical), peers(&ideal), "{network}: {radio}");
        }
    }
}

#[test]
fn without_one_the_range_follows_from_the_power() {
    for (preset, range) in [("802.15.4", 31.5), ("802.11a", 59.9), ("lora", 2_118.4)] {
        let places = format!("id,x,y\na,0,0\nb,{},0\nc,{},0\n", range - 0.1, -range - 0.1);
        let plan =
            plan_on("three.csv", &places, "", &format!("radio.preset = '{preset}'")).unwrap();
        assert_near(plan.graph().medium().unwrap().budget().range.unwrap(), range, 0.05);
        assert_eq!((plan.graph().peers(0), plan.graph().link_count()), (&[1][..], 1));
    }
}

#[test]
fn on_the_sphere_distances_are_metres_and_none_is_below_a_hundredth() {
    let places = "id,lat,lon\na,50,8\nb,51,8\nc,50,8\n";
    let plan = plan_on("three.csv", places, "", "radio = {}").unwrap();
    assert_near(power(&plan, 0, 1), -40.05 - 30.0 * 111_195.08_f64.log10(), 1e-4);
    assert_near(power(&plan, 0, 2), -40.05 + 60.0, 1e-4);
}

#[test]
fn shadowing_is_the_same_both_ways_and_has_its_deviation() {
    let network = "topology.poisson = { side = 8, density = 3 }";
    let (plain, shadowed) = (
        plan(&format!("{network}\nradio = {{}}")),
        plan(&format!("{network}\nradio.shadowing = 6")),
    );
    let pairs = plain.graph().stations().flat_map(|a| (0..a).map(move |b| (a, b)));
    let offsets: Vec<f64> =
        pairs.clone().map(|(a, b)| power(&shadowed, a, b) - power(&plain, a, b)).collect();
    let mean =
        |of: fn(f64) -> f64| offsets.iter().map(|&it| of(it)).sum::<f64>() / offsets.len() as f64;
    assert_near(mean(|it| it), 0.0, 0.15);
    assert_near(mean(|it| it * it).sqrt(), 6.0, 0.1);
    assert!(pairs.into_iter().all(|(a, b)| power(&shadowed, a, b) == power(&shadowed, b, a)));
}

#[test]
fn a_station_with_a_power_of_its_own_is_a_peer_only_where_it_hears_too() {
    let plan = plan("topology.line.stations = 3\nradio.powers = { 0 = 0 }");
    assert_near(power(&plan, 0, 2) - power(&plan, 2, 0), 44.95, 1e-4);
    assert_eq!((plan.graph().peers(0), plan.graph().hears(2)), (&[1][..], &[1][..]));
}

#[test]
fn events_block_power_and_give_it() {
    let events = "{ cycle = 1, link_down = [0, 1] }, { cycle = 1, link_up = [0, 3] }, \
                  { cycle = 1, partition = [4] }, { cycle = 5, move = { station = 2, to = [0.1] } }";
    let plan = plan(&format!("topology.line.stations = 5\nradio = {{}}\nevents = [{events}]"));
    assert_eq!([power(&plan, 0, 1), power(&plan, 4, 3)], [f64::NEG_INFINITY; 2]);
    assert_near(power(&plan, 0, 3), -85.0, 1e-4);
    assert_eq!(plan.graph().peers(0), [3]);
    let later = plan.graph_at(5).unwrap();
    assert_near(later.medium().unwrap().power(2, 0), 1e4, 1e-2);
}

#[test]
fn measured_gains_come_from_a_column_of_rssi_or_path_loss() {
    for table in [
        "src,dst,rssi\na,b,-70\nb,a,-74\nb,c,-90\nb,a,-76\n",
        "from;to;Path loss (dB)\na;b;70\nb;a;75,0\nb;c;90\n",
    ] {
        let plan = plan_on("links.csv", table, "", "radio.power = 3").unwrap();
        for (sender, receiver, expected) in
            [(0, 1, -67.0), (1, 0, -72.0), (1, 2, -87.0), (2, 1, -87.0)]
        {
            assert_near(power(&plan, sender, receiver), expected, 1e-4);
        }
        assert_eq!((power(&plan, 0, 2), plan.graph().link_count()), (f64::NEG_INFINITY, 1));
        assert!(plan.notes().concat().contains("weak interferers are missing"));
    }
    let k7 = "{}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n2020-01-01 00:00:00,0,1,11,-70,1.0,100\n\
              2020-01-01 00:00:00,0,1,12,-80,0.5,100\n2020-01-01 00:00:00,1,0,11,0,0.0,100\n";
    let plan = plan_on("two.k7", k7, "", "radio = {}").unwrap();
    assert_near(power(&plan, 0, 1), -75.0, 1e-4);
    assert_eq!(power(&plan, 1, 0), f64::NEG_INFINITY);
}

#[test]
fn a_bad_gain_is_refused_only_where_a_radio_would_use_it() {
    for (cell, cause) in [("weak", "rssi"), ("80", "in dBm, such as -80")] {
        let table = format!("src,dst,rssi\na,b,-70\nb,c,{cell}\n");
        let error = plan_on("links.csv", &table, "", "radio = {}").unwrap_err();
        assert!(error.line == Some(3) && error.cause.contains(cause), "{error}");
        assert_eq!(plan_on("links.csv", &table, "", "").unwrap().graph().link_count(), 2);
    }
}

#[test]
fn a_radio_that_cannot_be_is_refused_by_name() {
    for (topology, radio, cause) in [
        ("ring.stations = 5", "margin = 6", "needs positions or measured gains"),
        ("line.stations = 3, range = 2", "power = 0", "`radio.power` and `topology.range`"),
        ("line.stations = 3", "margin = -1", "give decibels from 0 to 100\n    margin = -1"),
        ("line.stations = 3", "noise = nan", "NaN is out of range"),
        ("line.stations = 3", "treshold = 1", "did you mean `threshold`?"),
        ("line.stations = 3", "preset = '802.11b'", "did you mean `802.11a`?"),
        ("line.stations = 3", "path_loss.exponent = 0.5", "from 1 to 10"),
        ("line.stations = 3", "path_loss.height = 2", "has no `height`"),
        (
            "line.stations = 3",
            "path_loss = { model = 'two_ray', height = 0 }",
            "`height` is out of range",
        ),
        ("line.stations = 3", "powers.x = 0", "there is no station `x`"),
        ("line.stations = 10001", "margin = 6", "limit of 10000 stations under a radio"),
    ] {
        let toml = format!("topology = {{ {topology} }}\n[radio]\n{radio}");
        let error = Scenario::parse(&toml).and_then(Plan::new).unwrap_err();
        assert!(error.line >= Some(2) && error.cause.contains(cause), "{error}");
    }
}
