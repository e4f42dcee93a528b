//! What the pictures of the dashboard and the report tell, and what they leave out.

use crate::product::Desk;
use crate::web::Served;
use serde_json::Value;

fn frame(desk: &Desk, line: &str) -> Value {
    let run = Served::start(desk, &format!("{line} --cycles 60 --pace 0"));
    run.get("/events").frame(|frame| frame["status"]["cycle"] == 60)
}

#[test]
fn the_page_and_the_report_name_protocol_seed_and_input() {
    let desk = Desk::new();
    desk.write("<i>.edges", "a b").write("lab.toml", "topology.ring.stations = 5");
    for (input, name) in [
        ("./<i>.edges", "&lt;i&gt;.edges"),
        ("lab.toml", "lab.toml (ring of 5)"),
        ("", "Poisson network of side 4, density 3"),
    ] {
        let line = format!("sim {input} --protocol claim --seed 77");
        let named = format!("protocol <b>claim</b>, seed <b>77</b>, <b>{name}</b>");
        assert_eq!(frame(&desk, &line)["parts"]["run"], named);
        desk.run(&format!("{line} --out out")).expect(0);
        assert!(desk.read("out/report.html").contains(&named));
    }
}

#[test]
fn stations_without_links_take_no_room_from_the_others() {
    let desk = Desk::new();
    let links = "topology.links = [['a', 'b'], ['b', 'c']]";
    let alone: Vec<u32> = (0..200).collect();
    desk.write("few.toml", links)
        .write("many.toml", format!("{links}\ntopology.stations = {alone:?}"));
    let (few, many) = (frame(&desk, "sim few.toml"), frame(&desk, "sim many.toml"));
    assert_eq!(few["roster"]["radius"], many["roster"]["radius"]);
    let part = |name: &str| many["parts"][name].as_str().unwrap();
    assert_eq!(part("network").matches("class=\"station isolated\"").count(), 200);
    assert_eq!(part("network").matches("class=\"dial\"").count(), 3);
    assert!(part("caption").contains("200 stations without peers"));
    assert!(!part("timeline").contains("200 stations"), "{}", part("timeline"));
}
