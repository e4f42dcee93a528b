//! Nothing outlives a run, and nothing leaves a station but by the radio.

use super::user::{LINE, User};
use crate::running::{Running, is_alive, signal, until};
use rustix::process::Signal;
use std::fs;
use std::os::unix::process::CommandExt;

/// Those that work in the user's desk: the run, its nodes and all programs.
fn processes(user: &User) -> Vec<u32> {
    let all = fs::read_dir("/proc").unwrap().flatten();
    let here =
        all.filter(|it| fs::read_link(it.path().join("cwd")).is_ok_and(|it| it == user.0.path("")));
    here.filter_map(|it| it.file_name().to_str()?.parse().ok())
        .filter(|&pid| is_alive(pid))
        .collect()
}

#[test]
#[ignore = "needs root"]
fn no_program_outlives_a_run_that_is_killed() {
    let user = User::new(LINE);
    let run = user.start("", Some("trap '' TERM HUP; setsid sleep 1d & sleep 1d"));
    let mut entered = Running::start(user.on("b", "setsid sleep 1d & echo in >&2; sleep 1d"));
    entered.says("in");
    until("all have started", || (processes(&user).len() >= 1 + 4 * 4 + 3).then_some(()));
    signal(run.pid(), Signal::KILL);
    entered.finish().expect(128 + 9);
    // With them go their namespaces and devices, which nothing else holds.
    until("all have ended", || processes(&user).is_empty().then_some(()));
    user.run("exec a -- true").expect(1).says(&["no such run"]);
    assert_eq!(fs::read_dir(user.0.path("slotmesh-23456")).unwrap().count(), 0);
}

#[test]
#[ignore = "needs root and ping"]
fn a_program_ends_with_its_station_and_keeps_its_output() {
    let user = User::new(LINE);
    let each = "trap 'echo ended; exit' TERM; echo $SLOTMESH_STATION $SLOTMESH_ADDRESS $(hostname) \
                $SLOTMESH_CHILD; sleep 1d & wait";
    let run = user.start("", Some(each));
    let logged = |name: &str, text: &str| {
        let read = || fs::read_to_string(user.0.path(&format!("out/programs/{name}")));
        until(text, || read().ok().filter(|it| it == text));
    };
    logged("d.log", "d 10.77.0.4 d\n");
    user.run("ctl leave d").expect(0);
    logged("d.log", "d 10.77.0.4 d\nended\n");
    user.run("exec d -- true").expect(2).says(&["not in this run"]);

    user.run("ctl join d").expect(0);
    logged("d.log", "d 10.77.0.4 d\n");
    user.shell("a", "ping -c 1 -w 20 d").expect(0);
    user.stop(run);
    assert_eq!(processes(&user), [0; 0]);
    for name in ["d.log", "d.log.1"] {
        assert_eq!(user.0.read(&format!("out/programs/{name}")), "d 10.77.0.4 d\nended\n");
    }
}

#[test]
#[ignore = "needs root"]
fn a_station_has_only_its_radio_and_only_its_owner_enters() {
    let user = User::new(LINE);
    let run = user.start("", None);
    assert_eq!(user.shell("a", "ls /sys/class/net").stdout, "lo\nradio0\n");
    let routes = user.shell("a", "ip route").expect(0).stdout;
    assert!(routes.lines().all(|route| route.starts_with("10.77.0.0/16 dev radio0")), "{routes}");

    // A server on this side's loopback is out of its reach.
    let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = server.local_addr().unwrap().port();
    user.shell("a", &format!("bash -c ': >/dev/tcp/127.0.0.1/{port}'"))
        .expect(1)
        .says(&["refused"]);

    // Another user, who even has a copy of the owner's list.
    let (own, copy) = (user.0.path("slotmesh-23456"), user.0.path("slotmesh-23457"));
    fs::create_dir(&copy).unwrap();
    let station = |it: &fs::DirEntry| it.file_name().to_string_lossy().starts_with("station-");
    for file in fs::read_dir(own).unwrap().flatten().filter(station) {
        fs::hard_link(file.path(), copy.join(file.file_name())).unwrap();
    }
    fs::set_permissions(&copy, std::os::unix::fs::PermissionsExt::from_mode(0o700)).unwrap();
    std::os::unix::fs::chown(copy, Some(23_457), None).unwrap();
    let stranger = user.command("exec a -- true").uid(23_457).gid(23_457).output().unwrap();
    crate::product::Ran::from(stranger).expect(1).says(&["cannot enter", "denied"]);
    user.stop(run);
}
