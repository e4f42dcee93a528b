//! One of each packet of the data plane.

use serde_json::{Value, json};
use slotmesh_proto::StationId;
use slotmesh_proto::wire::{NodeConfig, Packet};

fn packet(json: Value) -> Packet {
    serde_json::from_value(json).unwrap()
}

pub fn packets() -> Vec<(&'static str, Packet)> {
    let made = json!({ "cycle": 1, "offset": 5 });
    let data = json!({ "flow": 0, "source": 2, "number": 3, "to": 1, "size": 100, "made": made, "hops": 4 });
    let frame = |start: u64, to: Value| {
        json!({
            "start": start, "end": start + 800_000_000, "channel": 0, "serial": 6, "to": to,
            "packet": data, "first": true, "last": true, "duplicate": false, "payload": null,
        })
    };
    let config = json!({
        "parameters": {
            "seed": 1, "cycle": 100_000_000_000_u64, "bitrate": 1_000_000, "guard": 2, "header": 3,
            "queue": 4, "retries": 1, "hop_limit": 9, "one_tuner": false, "trace": true,
            "programs": null,
        },
        "link": { "loss": 0.25, "delay": 0.5 },
        "heard": [{ "id": 1, "loss": 0.5, "sends_here": true, "signal": 20.0 }],
        "receivers": [1],
        "routes": [[1, 1]],
        "relays": true,
        "sources": [{ "flow": 0, "to": 1, "rate": 50.0, "size": 100, "arrivals": "poisson", "start": 1, "stop": 9 }],
        "interference": {
            "threshold": 2.5, "fading": 1.0, "powers": [{ "channel": 0, "start": 0, "end": 64, "total": 21.0 }],
        },
        "branches": [[2, 1]],
        "contested": true,
    });
    let report = json!({
        "offered": [[0, 1]], "delivered": [{ "flow": 0, "source": 2, "delay": 3 }],
        "sizes": [98], "dropped": [[[0, "queue"], 4]], "held": [[0, 5]], "queue": 6, "queue_max": 7, "queue_mean": 0.5,
        "frames": 8, "retries": 9, "hops": 10, "airtime": 11, "late": 12,
        "log": [{ "cycle": 2, "time": 1, "kind": { "Dropped": "loss" }, "packet": data, "copies": 1 }],
    });
    let frames = [
        frame(0, json!({ "One": 0 })),
        frame(1 << 33, json!("All")),
        frame(1 << 34, json!({ "Some": [0, 7] })),
    ];
    let acks = json!([{ "to": 0, "serial": 1, "failure": null }, { "to": 0, "serial": 2, "failure": "collision" }]);
    let mut carrying = frame(1 << 35, json!("All"));
    carrying["payload"] = json!({ "origin": 2, "bytes": vec![0xff; 14] });
    let numbered =
        |body| json!({ "sequence": 1_u64 << 32, "cycle": 2, "previous": 1, "body": body });
    let burst = numbered(json!({ "frames": [carrying], "acks": acks }));
    let mut programs = json!({ "name": "a", "data": config, "hosts": [[0, "a"]] });
    programs["data"]["parameters"]["programs"] = "mesh".into();
    let mut seat = NodeConfig::new(1, StationId(0), Default::default(), Default::default());
    seat.programs = serde_json::from_value(programs).unwrap();
    vec![
        ("data-tick", packet(json!({ "DataTick": { "take": 1, "config": config } }))),
        (
            "data",
            packet(
                json!({ "Data": { "sequence": 0, "next": u64::MAX, "frames": frames, "acks": acks } }),
            ),
        ),
        ("data-report", packet(json!({ "DataReport": { "take": 1, "report": report } }))),
        (
            "data-waiting",
            packet(json!({ "DataWaiting": { "take": 1, "received": 2, "missing": [[3, 4]] } })),
        ),
        ("data-resend", Packet::DataResend { take: 1, from: 2 }),
        ("seat-with-programs", Packet::Seat(seat.into())),
        ("burst", packet(json!({ "Burst": burst }))),
        ("live-report", packet(json!({ "LiveReport": numbered(report) }))),
        ("bursts-missing", Packet::BurstsMissing { sender: StationId(1), sequences: 2..3 }),
        ("reports-missing", Packet::ReportsMissing(2..3)),
    ]
}
