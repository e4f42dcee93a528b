//! `report.html`, as it is before any script runs.

use crate::product::Desk;
use crate::web::awkward_ring;

/// The report of `scenario`, and how many stations the result says collide.
fn report(scenario: &str, options: &str) -> (String, usize) {
    let desk = Desk::new();
    desk.write("input.toml", scenario);
    let result = desk.run(&format!("sim input.toml {options} --out out --json")).json();
    (desk.read("out/report.html"), result["colliding"].as_u64().unwrap() as usize)
}

fn map(html: &str) -> roxmltree::Document<'_> {
    let (_, rest) = html.split_once("<div id=\"network\">").unwrap();
    roxmltree::Document::parse(rest.split_once("</div>").unwrap().0).unwrap()
}

fn count(map: &roxmltree::Document<'_>, class: &str) -> usize {
    let classes = map.descendants().filter_map(|node| node.attribute("class"));
    classes.filter(|classes| classes.split(' ').any(|one| one == class)).count()
}

#[test]
fn it_draws_the_last_cycle_and_tells_how_to_repeat_it() {
    let scenario = "topology.ring.stations = 12\nevents = [{ cycle = 2, leave = 3 }]";
    let (html, colliding) = report(scenario, "--cycles 3 --seed 77");
    assert!(colliding > 0);
    assert_eq!((count(&map(&html), "station"), count(&map(&html), "collides")), (11, colliding));
    for part in ["slotmesh sim scenario.toml", "seed = 77", "<td>leave = &quot;3&quot;</td>"] {
        assert!(html.contains(part), "{part}");
    }
    let addresses = html.matches("://").count();
    assert_eq!(addresses, html.matches("://www.w3.org/2000/svg").count(), "it loads nothing");
    assert_eq!(report(scenario, "--cycles 3 --seed 77").0, html);
}

#[test]
fn ids_stay_text() {
    let (html, _) = report(&awkward_ring(), "--cycles 1");
    assert_eq!((html.matches("<script").count(), html.matches("</script").count()), (2, 2));
    assert!(!html.contains("<img") && !html.contains(|c: char| c.is_control() && c != '\n'));
    let map = map(&html);
    let titles = map.descendants().filter(|node| node.has_tag_name("title"));
    let titles: Vec<_> = titles.map(|title| title.text().unwrap()).collect();
    for id in ["]]>-->&amp;: ", "say \"hi\", 'you': ", "line\\nbreak\\ttab: ", "$title$ "] {
        assert!(titles.iter().any(|title| title.starts_with(id)), "{id}");
    }
}

#[test]
fn it_stays_small_however_large_dense_or_long_the_run() {
    for (scenario, options, kilobytes) in [
        ("topology.poisson = { dimensions = 2, side = 100, density = 3 }", "--cycles 2", 1_500),
        ("topology.ring.stations = 30000", "--cycles 2", 1_000),
        ("topology.line.stations = 320", "--range 400 --cycles 1", 2_500),
        ("topology.line.stations = 2", "--cycles 100000 --full", 120),
    ] {
        let (html, _) = report(scenario, options);
        assert!(html.len() < kilobytes << 10, "{scenario}: {}", html.len());
        assert!((2..=1_000).contains(&count(&map(&html), "station")));
        assert_eq!(html.contains("drawn are the"), kilobytes > 120);
    }
}

#[test]
fn odd_networks_have_a_picture_too() {
    let desk = Desk::new();
    desk.write("one.csv", "id,x,y\na,1,1\n").write("heap.csv", "id,x,y\na,1,1\nb,1,1\nc,1,1\n");
    desk.write("vast.csv", "id,x,y\na,-1e308,0\nb,1e308,1e-300\n");
    desk.write("tiny.csv", "id,x,y\na,0,0\nb,1e-320,0\n");
    desk.write("pole.csv", "id,lat,lon\na,90,0\nb,90,180\n");
    desk.write("gone.toml", "topology.stations = ['a']\nevents = [{ cycle = 2, leave = 'a' }]");
    desk.write(
        "way.toml",
        "topology.stations = [1, 2]\nevents = [{ cycle = 1, one_way_up = [1, 2] }]",
    );
    for (line, stations) in [
        ("one.csv --range 1", 1),
        ("heap.csv --range 1 --multicast 0", 3),
        ("heap.csv --range 1 --protocol aloha --channels 64", 3),
        ("vast.csv --range 1", 2),
        ("tiny.csv --range 1", 2),
        ("pole.csv --range 1", 2),
        ("gone.toml", 0),
        ("way.toml", 2),
    ] {
        let ran = desk.run(&format!("sim {line} --cycles 50 --out out"));
        assert_eq!(ran.status, Some(0), "{line}: {}", ran.stderr);
        let html = desk.read("out/report.html");
        let map = map(&html);
        assert_eq!(count(&map, "station"), stations, "{line}");
        assert!(!map.input_text().contains("NaN") && !map.input_text().contains("inf"), "{line}");
    }
}
