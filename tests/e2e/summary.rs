//! What a command tells people on standard output.

use crate::product::Desk;

#[test]
fn a_dry_run_counts_the_links_of_cycle_1() {
    let desk = Desk::new();
    let events = "events = [{ cycle = 1, link_up = [0, 2] }, { cycle = 2, link_up = [0, 3] }]";
    desk.write("ring.toml", format!("topology.ring.stations = 5\n{events}"));
    let rows = desk.run("sim ring.toml --dry-run").expect(0).stdout;
    assert_eq!(rows, "nodes       5\nlinks       6\n");
    assert_eq!(desk.json("coordinator ring.toml --dry-run")["link_count"], 6);
}
