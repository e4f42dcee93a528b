//! Bad flows, settings and schedules are refused by name, and good schedules are read.

use crate::{FORWARDS, LINE};
use slotmesh_sim::plan::Plan;
use slotmesh_sim::scenario::Scenario;

#[test]
fn each_fault_is_named_with_its_line() {
    for (fault, words) in [
        ("flows = [{ to = 'dd', rate = 1 }]", "`flows.0.to`: there is no station `dd`"),
        ("flows = [{ from = 'a', to = 'a', rate = 1 }]", "two stations"),
        ("flows = [{ rate = 0 }]", "`rate` of 0 is out of range"),
        ("flows = [{ rate = 2e6 }]", "up to 1000000 packets a second"),
        ("flows = [{ rate = -1 }]", "rate"),
        ("flows = [{ rate = 1, size = 0 }]", "size"),
        ("flows = [{ rate = 1, start = 9, stop = 8 }]", "`stop` is 8"),
        ("flows = [{ size = 1 }]", "missing key `rate`"),
        ("data.guard = '100ms'", "`data.guard` of 100ms leaves no time"),
        ("data.header = 12500", "`data.header` of 12500 bytes leaves no time"),
        ("data.bitrate = 0", "bitrate"),
        ("data.guard = '5'", "such as 50us"),
        ("events = [{ cycle = 2, stop_flow = 0 }]", "no flow `0`"),
        ("events = [{ cycle = 2, start_flow = { to = 'x', rate = 1 } }]", "no station `x`"),
    ] {
        let error =
            Scenario::parse(&format!("{LINE}{FORWARDS}{fault}")).and_then(Plan::new).unwrap_err();
        assert!(error.to_string().contains(words) && error.line == Some(4), "{fault}: {error}");
    }
}

#[test]
fn what_a_protocol_cannot_run_is_refused() {
    let csma = "topology.line.stations = 2\nprotocol.name = 'csma'\n";
    for (toml, words) in [
        (LINE.into(), "needs a schedule"),
        (format!("{LINE}schedule = {{ a = ['0'] }}"), "lacks station `b`"),
        (
            format!("{LINE}{}", FORWARDS.replace("d =", "e =")),
            "`e` of the schedule is not in this network",
        ),
        (format!("{LINE}{}", FORWARDS.replace("'11'", "'1:11'")), "has channel 1"),
        (format!("{LINE}{}", FORWARDS.replace("'11'", "'11', '1'")), "overlap"),
        (format!("{LINE}{FORWARDS}data.guard = '25ms'\nflows = [{{ rate = 1 }}]"), "`data.guard`"),
        (format!("{csma}radio = {{}}"), "ideal graph only"),
        (format!("{csma}protocol.channels = 2"), "one channel"),
        (format!("{csma}data.csma.slot = '0us'"), "`data.csma.slot`"),
        (
            "topology.line.stations = 2\nradio.fading.nakagami = 0.1".into(),
            "`nakagami` is out of range",
        ),
    ] {
        let error = Scenario::parse(&toml).and_then(Plan::new).unwrap_err();
        assert!(error.to_string().contains(words), "{toml}: {error}");
    }
}

#[test]
fn a_schedule_is_read_from_a_result_or_a_table() {
    let take = |content: &str| {
        let (file, mut scenario) = (tempfile::NamedTempFile::new().unwrap(), Scenario::default());
        std::fs::write(&file, content).unwrap();
        scenario
            .take_schedule(file.path())
            .map(|()| (scenario.schedule, scenario.protocol.channels.get()))
    };
    let expected =
        Scenario::parse("schedule = { a = ['001', '1:1'], '=b' = [], c = [''] }").unwrap().schedule;
    for content in [
        r#"{ "stations": [{ "id": "a", "slots": [{ "channel": 0, "slot": "001" }, { "channel": 1, "slot": "1" }] },
            { "id": "=b", "slots": [] }, { "id": "c", "slots": [{ "channel": 0, "slot": "" }] }], "format": 1 }"#,
        "station,channel,slot\na,0,001\n'=b,,\nc,0,\na,1,1\n",
        "\nMy schedule,,\nstation,channel,slot\na,0.0,001\n,,\n  \n'=b,,\nc,0E+00,\na,1,1\n,,\n",
        "\u{feff}Slot;Station;Channel;Resolution\r\n1;a;0;3\r\n1;a;1;1\r\n;=b;;\r\n;c;0;0\r\n",
    ] {
        assert_eq!(take(content).unwrap(), (expected.clone(), 2), "{content}");
    }
    for (content, line) in [("a b\n", 1), ("station,slot\na,0\nb,2\n", 3), ("station,slot\na\n", 2)]
    {
        assert_eq!(take(content).unwrap_err().line, Some(line), "{content}");
    }
}

#[test]
fn a_flow_can_be_made_and_changed_key_by_key() {
    let mut scenario = Scenario::built_in();
    scenario
        .assign_all(["flows.0.to=3", "flows.0.rate=2", "flows.1.rate=5", "flows.0.size=9"])
        .unwrap();
    assert_eq!(
        scenario.flows,
        Scenario::parse("flows = [{ to = 3, rate = 2, size = 9 }, { rate = 5 }]").unwrap().flows
    );
    assert!(scenario.assign("flows.7.rate=1").unwrap_err().to_string().contains("from 0 to 2"));
}
