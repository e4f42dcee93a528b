//! Exit statuses, streams, and input that is refused.

use crate::product::Desk;

#[test]
fn bad_input_gets_status_2_with_file_line_and_cause() {
    let desk = Desk::new();
    desk.write("typo.toml", "seed = 1\n[protocol]\ngama = 1.1\n")
        .write("empty.edges", "# nothing\n");
    desk.write("lab.csv", "id,x,y\na,0,0\nb,1,0\n").write("short", "15 bytes only..");
    desk.write("lost.toml", "[topology]\nfile = 'lost.edges'");
    for command in ["run", "sim", "coordinator"] {
        for (input, parts) in [
            ("typo.toml", &["typo.toml: line 3", "did you mean `gamma`?"][..]),
            ("lab.csv", &["lab.csv", "--range"]),
            ("empty.edges", &["empty.edges"]),
            ("lost.toml", &["lost.edges", "cannot read"]),
            ("lab.csv --range -1", &["--range", "out of range"]),
            ("--channels 0", &["--channels", "from 1 to 64"]),
            ("--multicast 1.1", &["--multicast", "from 0 to 1"]),
            ("--loss nan", &["--loss"]),
            ("--cycles 0", &["--cycles"]),
            ("--cycle-time 0s", &["--cycle-time"]),
            ("--protocol clam", &["did you mean `claim`?"]),
            ("--measured-loss", &["delivery ratios"]),
        ] {
            let ran = desk.run(&format!("{command} {input} --out out")).expect(2).says(parts);
            assert!(ran.stdout.is_empty() && !desk.path("out").exists(), "{command} {input}");
        }
    }
    desk.run("run --key-file short").expect(2).says(&["short", "16 bytes"]);
    desk.run("coordinator --listen 0.0.0.0:0").expect(2).says(&["key is required"]);
    desk.run("node --coordinator localhost").expect(2).says(&["HOST:PORT"]);
    desk.run("node --interface nowhere0").expect(2).says(&["lo (127.0.0.1)"]);
}

#[test]
fn collisions_at_the_end_get_status_3_except_under_aloha() {
    let desk = Desk::new();
    let result = desk.run("run --cycles 2 --json").expect(3).json();
    assert!(result["converged_at"].is_null() && result["colliding"].as_u64() > Some(0));
    assert!(desk.json("sim --cycles 2 --protocol aloha")["colliding"].as_u64() > Some(0));
}

#[test]
fn a_station_without_peers_is_fine() {
    let desk = Desk::new();
    desk.write("far.csv", "id,x,y\na,0,0\nb,1,0\nhermit,9,9\n");
    let result = desk.json("run far.csv --range 1");
    assert_eq!(result["stations"][2]["peers"], serde_json::json!([]));
    assert_eq!((&result["colliding"], &result["throughput"]), (&0.into(), &(1.0 / 3.0).into()));
}

#[test]
fn a_scenario_finds_its_file_from_its_own_folder_and_may_be_saved_on_windows() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("lab")).unwrap();
    let utf16 = "\u{feff}seed = 4\r\n[topology]\r\nfile = \"é.edges\"\r\n".encode_utf16();
    desk.write("lab/é.edges", "a b\nb c")
        .write("lab/it.TOML", utf16.flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(desk.json("sim lab/it.TOML"), desk.json("sim lab/é.edges --seed 4"));
    assert_eq!(desk.json("sim lab/it.TOML --seed 5")["seed"], 5);
}

#[test]
fn an_id_cannot_steer_the_terminal() {
    let desk = Desk::new();
    let head = r#"topology.links = [["a\u001b[2J", "b"]]"#;
    desk.write(
        "ok.toml",
        format!("{head}\n{}", r#"events = [{ cycle = 30, leave = "a\u001b[2J" }]"#),
    );
    desk.write(
        "bad.toml",
        format!("{head}\n{}", r#"events = [{ cycle = 30, leave = "a\u001b[3J" }]"#),
    );
    for ran in [desk.run("sim ok.toml").expect(0), desk.run("sim bad.toml").expect(2)] {
        let said = ran.stdout + &ran.stderr;
        assert!(said.contains("[2J") && !said.contains('\u{1b}'), "{said:?}");
    }
}

#[test]
fn every_command_has_help_with_an_example_and_is_completed() {
    let desk = Desk::new();
    let help = desk.run("--help").expect(0).stdout;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.len() >= 10, "{commands:?}");
    let scripts = ["bash", "zsh", "fish"]
        .map(|shell| desk.run(&format!("completions {shell}")).expect(0).stdout);
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = desk.run(&format!("{command} --help")).expect(0).stdout;
        let example = help.split_once("Example").map(|(_, rest)| rest).unwrap_or_default();
        assert!(example.contains(&format!("slotmesh {command}")), "{help}");
        assert!(scripts.iter().all(|script| script.contains(command)));
    }
}

#[test]
fn any_two_ids_on_a_line_of_an_edge_list_are_a_link() {
    let desk = Desk::new();
    desk.write("hub.edges", "hub gw\n1 2\n2 3\n").write("hub.txt", "hub gw\n1 2\n2 3\n");
    for (input, links) in [("hub.edges", 3), ("hub.txt --format edges", 3), ("hub.txt", 2)] {
        let ran = desk.run(&format!("inspect {input} --json")).expect(0).says(&["line 1"]);
        assert_eq!(ran.json()["link_count"], links, "{input}");
    }
}

#[test]
fn a_network_that_is_set_replaces_the_built_in_one_and_no_other() {
    let desk = Desk::new();
    desk.write("lab.edges", "a b").write("own.toml", "topology.poisson.side = 3");
    for (set, stations) in [
        ("grid={rows=2,columns=3}", 6),
        ("grid.rows=2 --set topology.grid.columns=4", 8),
        ("star.leaves=4", 5),
        ("links=[[1,2],[2,3]]", 3),
        ("file=lab.edges", 2),
    ] {
        assert_eq!(desk.json(&format!("sim --set topology.{set}"))["station_count"], stations);
    }
    for own in ["own.toml", "--set topology.poisson.side=3"] {
        desk.run(&format!("sim {own} --set topology.ring.stations=3"))
            .expect(2)
            .says(&["only one"]);
    }
    desk.run("sim --set topology.grid.rows=2 --set seed=2")
        .expect(2)
        .says(&["grid.rows", "`columns`"]);
}

#[test]
fn a_scenarios_ids_keep_to_the_limit() {
    let desk = Desk::new();
    let longest = "é".repeat(512);
    desk.write("ok.toml", format!("topology.links = [['a', '{longest}']]")).json("sim ok.toml");
    for place in [
        "topology.links = [['a', 'b'],\n['a', ID]]",
        "topology.stations = ['a',\nID]",
        "topology.links = [['a', 'b']]\ntraffic.receivers.ID = []",
        "topology.links = [['a', 'b']]\ntraffic.receivers.a = [ID]",
        "topology.links = [['a', 'b']]\nevents = [{ cycle = 2, link_up = ['a', ID] }]",
        "topology.links = [['a', 'b']]\nevents = [{ cycle = 2, join = { station = ID, peers = ['a'] } }]",
    ] {
        for id in ["''".into(), format!("'{longest}x'")] {
            let ran = desk.write("bad.toml", place.replace("ID", &id)).run("sim bad.toml");
            assert!(
                ran.expect(2).says(&["bad.toml: line 2", "1 to 1024 bytes"]).stderr.len() < 200
            );
        }
    }
    desk.run("sim --set topology.stations=['']").expect(2).says(&["an id is empty"]);
}

/// What `line` prints on a terminal, on both streams.
fn on_terminal(desk: &Desk, line: &str) -> String {
    use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let master = openpt(flags).unwrap();
    unlockpt(&master).unwrap();
    let end = || ioctl_tiocgptpeer(&master, flags).unwrap();
    let mut child =
        desk.command(&format!("{line} -q")).stdout(end()).stderr(end()).spawn().unwrap();
    let mut shown = Vec::new();
    // A terminal ends with an error, once its other end is closed.
    std::io::Read::read_to_end(&mut std::fs::File::from(master), &mut shown).ok();
    child.wait().unwrap();
    String::from_utf8(shown).unwrap().replace("\r\n", "\n")
}

#[test]
fn no_format_lets_an_id_steer_a_terminal_and_a_pipe_gets_it_exact() {
    let desk = Desk::new();
    let id = "hub\u{1b}[2J\u{9b}2J\u{7f}\u{202e}\r";
    let quoted = r#""hub\u001b[2J\u009b2J\u007f\u202e\r""#;
    desk.write("lab.toml", format!("topology.links = [[{quoted}, 'b'], [{quoted}, 'c']]"));
    desk.write("lost.toml", format!("topology.file = {quoted}"));
    let result = desk.json("sim lab.toml --out out");
    let colliding = desk.read("out/result.json").replace("\"slot\": \"1", "\"slot\": \"0");
    desk.write("colliding.json", colliding.replace("\"slot\": \"01", "\"slot\": \"00"));
    for line in [
        "export out",
        "export out --format graphml",
        "export out --format emane",
        "sim lab.toml --json",
        "sim lost.toml",
        "inspect lab.toml --json",
        "inspect lab.toml --schedule elimination",
        "check lab.toml colliding.json --json",
    ] {
        let shown = on_terminal(&desk, line);
        let raw = shown.contains(['\u{1b}', '\u{9b}', '\u{7f}', '\u{202e}', '\r']);
        assert!(shown.contains("hub") && !raw, "{line}: {shown:?}");
    }
    let shown = on_terminal(&desk, "sim lab.toml --json");
    assert_eq!(serde_json::from_str::<serde_json::Value>(&shown).unwrap(), result);
    assert!(desk.run("export out").stdout.contains(id));
}
