//! The `--out` folder.

use crate::product::{Desk, example};

#[test]
fn a_folder_repeats_its_run_after_the_input_is_gone() {
    let desk = Desk::new();
    desk.write("lab.edges", "a b\nb c\nc d\nd a\n");
    let first = desk.json("sim lab.edges --seed 18446744073709551615 --loss 0.2 --out first");
    assert_eq!(first, desk.read_json("first/result.json"));
    let rows = desk.read("first/cycles.csv").lines().count() - 1;
    assert_eq!(first["cycles"], rows);

    std::fs::remove_file(desk.path("lab.edges")).unwrap();
    std::fs::rename(desk.path("first"), desk.path("moved")).unwrap();
    assert_eq!(desk.json("sim moved/scenario.toml --out moved"), first);
    assert_eq!(desk.json("sim moved/scenario.toml"), first);
}

#[test]
fn a_users_scenario_in_the_folder_is_kept() {
    let desk = Desk::new();
    let own = std::fs::read_to_string(example("grid-30.toml")).unwrap();
    desk.write("scenario.toml", &own);
    let first = desk.json("sim scenario.toml --seed 5 --out .");
    assert_eq!(desk.read("scenario.toml"), own);
    assert_eq!(desk.json("sim scenario.repeat.toml"), first);
}

#[test]
fn an_earlier_result_survives_a_run_that_cannot_replace_it() {
    let desk = Desk::new();
    desk.json("sim --out out");
    let files = || {
        ["result.json", "cycles.csv", "scenario.toml"].map(|name| desk.read(&format!("out/{name}")))
    };
    let before = files();

    desk.run("sim missing.edges --out out").expect(2).says(&["missing.edges"]);
    std::fs::create_dir_all(desk.path("out/changes.csv/full")).unwrap();
    desk.run("sim --seed 2 --out out").expect(2).says(&["changes.csv"]);
    assert_eq!(files(), before);
}

#[test]
fn a_folder_that_cannot_be_written_is_refused_before_the_run() {
    let desk = Desk::new();
    desk.write("taken", "a file");
    let ran = desk.run("sim --out taken").expect(2).says(&["taken", "--out"]);
    assert_eq!((ran.stdout.as_str(), desk.read("taken").as_str()), ("", "a file"));
}

#[test]
fn an_edited_scenario_is_kept_with_the_topology_that_it_names() {
    let desk = Desk::new();
    desk.write("lab.edges", "a b").json("sim lab.edges --out out");
    let edited = desk.read("out/scenario.toml").replace("seed = 1", "seed = 2");
    desk.write("out/scenario.toml", &edited).write("lab.edges", "a b\nb c");
    for _ in 0..2 {
        desk.json("sim lab.edges --out out");
    }
    assert_eq!(desk.read("out/scenario.toml"), edited);
    assert_eq!(desk.json("sim out/scenario.toml")["station_count"], 2);
    assert_eq!(desk.json("sim out/scenario.repeat.toml"), desk.read_json("out/result.json"));
    assert!(!desk.path("out/input-3-lab.edges").exists());
}

#[test]
fn the_command_that_repeats_a_run_can_be_pasted() {
    let desk = Desk::new();
    let ran =
        crate::product::Ran::from(desk.command("sim --out").arg("it's mine").output().unwrap());
    assert!(ran.stdout.contains(r"slotmesh sim 'it'\''s mine/scenario.toml')"), "{}", ran.stdout);
}
