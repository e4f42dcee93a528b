//! The dashboard and the report in headless Chromium, worked with the mouse.

use crate::product::Desk;
use crate::running::{Running, assert_sim_repeats, until};
use crate::web::{AWKWARD_IDS, Served, awkward_ring, request};
use serde_json::{Value, json};
use std::net::{TcpListener, TcpStream};
use std::process::Command;

struct Browser {
    address: String,
    session: String,
    _driver: Running,
}

impl Browser {
    fn open(url: &str) -> Self {
        let free = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let mut command = Command::new("chromedriver");
        command.arg(format!("--port={}", free.port()));
        let (driver, address) = (Running::start(command), free.to_string());
        until("chromedriver listens", || TcpStream::connect(free).ok());
        // Chromium's sandbox cannot be used by root.
        let args = ["--headless", "--no-sandbox", "--disable-gpu", "--window-size=1440,1000"];
        let wanted = json!({ "capabilities": { "alwaysMatch": {
            "goog:chromeOptions": { "args": args },
            "goog:loggingPrefs": { "browser": "WARNING" },
        } } });
        let made = request(&address, "POST /session", &[], &wanted.to_string()).json();
        let session = made["value"]["sessionId"].as_str().unwrap().into();
        let browser = Self { address, session, _driver: driver };
        browser.call("url", json!({ "url": url }));
        browser
    }

    #[track_caller]
    fn call(&self, path: &str, body: Value) -> Value {
        let line = format!("POST /session/{}/{path}", self.session);
        request(&self.address, &line, &[], &body.to_string()).json()["value"].take()
    }

    fn script(&self, script: &str, selector: &str) -> Value {
        let script = format!("const all = [...document.querySelectorAll(arguments[0])]; {script}");
        self.call("execute/sync", json!({ "script": script, "args": [selector] }))
    }

    /// Of the elements that are displayed.
    fn texts(&self, selector: &str) -> Vec<String> {
        let script = "return all.filter(e => e.checkVisibility()).map(e => e.textContent)";
        serde_json::from_value(self.script(script, selector)).unwrap()
    }

    #[track_caller]
    fn sees(&self, selector: &str, text: &str) {
        let shows = || self.texts(selector).iter().any(|shown| shown.contains(text)).then_some(());
        until(&format!("{selector} shows {text:?}"), shows);
    }

    /// Presses the mouse on the middle of one element, and lets go on that of another.
    fn drag(&self, from: &str, to: &str) {
        let script = "const box = all[0]?.getBoundingClientRect();
            return box && [box.x + box.width / 2, box.y + box.height / 2].map(Math.round)";
        let [from, to] = [from, to].map(|selector| {
            let at =
                until(selector, || Some(self.script(script, selector)).filter(Value::is_array));
            json!({ "type": "pointerMove", "x": at[0], "y": at[1] })
        });
        let [down, up] =
            ["pointerDown", "pointerUp"].map(|act| json!({ "type": act, "button": 0 }));
        let mouse = json!({ "type": "pointer", "id": "mouse", "actions": [from, down, to, up] });
        self.call("actions", json!({ "actions": [mouse] }));
    }

    fn click(&self, selector: &str) {
        self.drag(selector, selector);
    }

    fn enter(&self, selector: &str, text: &str) {
        let found = self.call("element", json!({ "using": "css selector", "value": selector }));
        let element = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        // Control-A, the text, and Enter.
        let keys = format!("\u{e009}a\u{e000}{text}\u{e007}");
        self.call(&format!("element/{element}/value"), json!({ "text": keys }));
    }

    /// No script failed, and the policy had nothing to block.
    #[track_caller]
    fn assert_quiet(&self) {
        assert_eq!(self.call("se/log", json!({ "type": "browser" })), json!([]));
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        request(&self.address, &format!("DELETE /session/{}", self.session), &[], "");
    }
}

fn disc(station: usize) -> String {
    format!("[data-station='{station}'] .body")
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn a_link_added_on_the_page_causes_a_collision_that_comes_and_goes() {
    let desk = Desk::new();
    desk.write("pairs.edges", "a b\nc d\n");
    let run = Served::start(&desk, "run pairs.edges --out out --pace 20ms");
    let page = Browser::open(&run.url);
    page.sees("#state", "settled");
    page.click("#pause");
    page.sees("#state", "paused");
    assert!(page.texts(".station.collides").is_empty());

    // Each pair has halved the cycle, so one of the second sends just when `a` does.
    let colour = |station| page.script("return all[0].getAttribute('fill')", &disc(station));
    let (twin, name) = if colour(2) == colour(0) { (2, "c") } else { (3, "d") };
    page.click(&disc(0));
    page.sees("#inspector", "collides with nobody");
    page.click("#link");
    page.click(&disc(twin));
    page.sees("#notice", "next step");
    page.click("#step");
    page.sees("#inspector", &format!("{name} cannot hear a while it sends"));
    page.sees("#inspector", "Two hops away (1)");
    page.sees(".colliding b", "2");
    assert_eq!(page.texts(".station.collides path.body").len(), 2, "the shape tells it too");

    page.click("#pause");
    page.sees("#state", "settled");
    page.sees("#caption", "4 stations, 3 links");
    page.sees("#inspector", "collides with nobody");
    assert!(page.texts(".station.collides").is_empty());
    page.click("#stop");
    page.sees("#state", "ended");
    page.assert_quiet();

    run.process.finish().expect(0);
    let change = &assert_sim_repeats(&desk)["changes"][0];
    assert_eq!(change["change"], format!(r#"link_up = ["a", "{name}"]"#));
    assert!(change["cycles_to_recover"].as_u64() > Some(0));
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn every_control_makes_its_event() {
    let desk = Desk::new();
    desk.write("field.csv", "id,x,y\na,0,0\nb,1,0\nc,3,3\n");
    let process = desk.start("sim field.csv --range 2 --out out --ui-listen 0.0.0.0:0");
    let run = Served::new(process, "dashboard");
    let page = Browser::open(&run.url);
    page.sees("#caption", "3 stations, 1 link");
    page.drag(&disc(2), &disc(1));
    page.sees("#caption", "3 stations, 3 links");
    page.sees("#inspector", "Peers (2)");
    // Until then the list of collisions comes and goes, and moves what is below it.
    page.sees("#state", "settled");
    page.click("#inspector .cut");
    page.sees("#caption", "3 stations, 2 links");
    page.enter("#find-id", "a");
    page.sees("#inspector h2", "Station a");
    page.sees("#state", "settled");
    page.click("#remove");
    page.sees("#caption", "2 stations");
    page.sees("#state", "settled");
    page.click("#absent button");
    page.sees("#caption", "3 stations");
    page.enter("#loss", "100");
    page.sees(".loss b", "100.0%");
    page.click("#stop");
    page.sees("#state", "ended");
    page.assert_quiet();

    run.process.finish();
    let result = assert_sim_repeats(&desk);
    let changes = result["changes"].as_array().unwrap().iter();
    let keys = changes.map(|change| change["change"].as_str().unwrap().split(' ').next().unwrap());
    assert_eq!(keys.collect::<Vec<_>>(), ["move", "link_down", "leave", "join", "loss"]);
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn ids_stay_text_on_the_page_and_in_the_report() {
    let desk = Desk::new();
    desk.write("ring.toml", awkward_ring());
    desk.run("sim ring.toml --cycles 1 --out out").expect(3);
    let run = Served::start(&desk, "sim ring.toml --pace 1h");
    let page = Browser::open(&run.url);
    let report = format!("file://{}", desk.path("out/report.html").display());
    for url in [&run.url, &report] {
        page.call("url", json!({ "url": url }));
        page.sees("#collisions", "</script>");
        page.click("#collisions button");
        page.sees("#inspector", "while it sends");
        for (station, id) in AWKWARD_IDS.iter().enumerate() {
            page.click(&disc(station));
            let start: String = id.chars().take_while(|c| !c.is_control()).take(7).collect();
            page.sees("#inspector h2", &format!("Station {start}"));
        }
        assert_eq!(page.script("return all.length", "img, script:not([nonce], #roster)"), 0);
        assert_ne!(page.script("return document.title", "title"), "taken");
        page.assert_quiet();
    }
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn dials_and_pale_bars_have_a_legend_and_the_schedule_skips_stations_without_peers() {
    let desk = Desk::new();
    desk.write(
        "lab.toml",
        "topology = { stations = ['z'], links = [['a', 'b'], ['b', 'c'], ['b', 'd'], ['b', 'e']] }",
    );
    let run = Served::start(&desk, "sim lab.toml --protocol claim --pace 20ms");
    let page = Browser::open(&run.url);
    page.sees("#state", "settled");
    page.sees("#run", "protocol claim, seed 1, lab.toml");
    for key in ["clockwise", "extra slots", "no links"] {
        page.sees("#map-card .legend li", key);
    }
    page.sees("#schedule .legend", "extra slot");
    page.sees("#schedule", "1 without peers left out");
    assert_eq!(page.texts("#schedule .who"), ["a", "b", "c", "d", "e"]);
    page.click(&disc(1));
    page.sees("#inspector .legend", "guaranteed slot");

    desk.run("sim --out out").expect(0);
    page.call(
        "url",
        json!({ "url": format!("file://{}", desk.path("out/report.html").display()) }),
    );
    page.sees("#schedule", "each station sends");
    assert!(!page.texts(".legend li").concat().contains("extra"), "vote has no extra slots");
    page.assert_quiet();
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn a_chosen_station_shows_its_sinr_and_its_interferers_as_text() {
    let desk = Desk::new();
    let id = |at| format!("<img src={at}>");
    let places = (0..30).map(|at| format!("{},{},{}\n", id(at), 30 * (at % 6), 30 * (at / 6)));
    desk.write("lab.csv", format!("id,x,y\n{}", places.collect::<String>()));
    let line = "sim lab.csv --radio 802.15.4";
    let result = desk.run(&format!("{line} --out out --json")).expect(3).json();
    let spoilt = &result["spoilt"][0];
    let text = |id: &Value| id.as_str().unwrap().to_owned();
    let decibels = |value: &Value| format!("{:.1}", value.as_f64().unwrap()).replace('-', "−");
    let (sender, receiver) = (text(&spoilt["sender"]), text(&spoilt["receiver"]));
    let strongest = &spoilt["interferers"][0];
    let cells = [
        decibels(&spoilt["sinr"]),
        "too low".into(),
        decibels(&spoilt["signal"]),
        format!("{} {}", text(&strongest["station"]), decibels(&strongest["power"])),
    ];

    let run = Served::start(&desk, &format!("{line} --pace 2ms"));
    let page = Browser::open(&run.url);
    page.sees("#state", "stalled");
    for url in [&run.url, &format!("file://{}", desk.path("out/report.html").display())] {
        page.call("url", json!({ "url": url }));
        page.sees("#run", "threshold 4 dB");
        page.sees("#map-card .legend li", "spoilt at a receiver");
        for (chosen, link) in
            [(&sender, format!("to {receiver}")), (&receiver, format!("from {sender}"))]
        {
            page.click(&disc((0..30).find(|&at| id(at) == *chosen).unwrap()));
            page.sees("#receptions .bad", &(link + &cells.concat()));
            let script = "return all.filter(e => e.getTotalLength() > 0).length";
            for mark in [".focus .spoiling", ".focus .interfering", ".focus .interferer"] {
                assert_ne!(page.script(script, mark), 0, "{mark}");
            }
        }
        page.sees("#receptions h3", "against the threshold of 4 dB");
        assert_eq!(page.script("return all.length", "img"), 0);
        page.assert_quiet();
    }
    page.sees("#receptions h3", &format!("in cycle {},", result["cycles"]));
}

#[test]
#[ignore = "needs chromium and chromium-driver"]
fn loss_can_be_set_under_random_access_once_there_are_packets() {
    let desk = Desk::new();
    desk.write("pair.edges", "a b\n");
    let run = Served::start(&desk, "sim pair.edges --protocol aloha --full --pace 20ms");
    let page = Browser::open(&run.url);
    page.sees("#caption", "2 stations");
    assert_eq!(page.texts("#loss:disabled").len(), 1);

    let flow = json!({ "change": { "start_flow": { "rate": 10 } } });
    assert_eq!(run.post("/command", flow).status, 200);
    page.sees("#packets", "Offered");
    assert_eq!(page.texts("#loss:enabled").len(), 1);
}
