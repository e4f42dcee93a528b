//! A physical radio, for people.

use slotmesh_coordinator::judge::Reception;
use slotmesh_coordinator::radio::Budget;
use slotmesh_coordinator::topology::path_loss::PathLoss;
use std::fmt::Display;

/// The link budget, and the range that follows from it. `unit` is that of distances.
pub fn budget_rows(budget: &Budget, unit: &str) -> [(&'static str, String); 3] {
    let &Budget { power, noise, threshold, margin, shadowing, .. } = budget;
    let (least, allowed) = (budget.peer_power(), power - budget.peer_power());
    let radio = format!(
        "power {power:.2} dBm, noise {noise} dBm, threshold {threshold} dB, margin {margin} dB"
    );
    let model = match budget.path_loss {
        Some(PathLoss::LogDistance { exponent, reference }) => {
            format!("log-distance, {reference} dB at distance 1 and exponent {exponent}")
        }
        Some(PathLoss::FreeSpace { wavelength }) => {
            format!("free space at a wavelength of {wavelength}")
        }
        Some(PathLoss::TwoRay { wavelength, height }) => {
            format!("two rays at a wavelength of {wavelength}, from antennas {height} high")
        }
        _ => "as measured".into(),
    };
    let shadowing =
        if shadowing > 0.0 { format!(", with {shadowing} dB of shadowing") } else { String::new() };
    let range = budget.range.map(|range| format!(", or a range of {}{unit}", rounded(range)));
    let peers = format!("a peer needs {least} dBm: a path loss of up to {allowed:.2} dB");
    [
        ("radio", radio),
        ("path loss", model + &shadowing),
        ("budget", peers + &range.unwrap_or_default()),
    ]
}

/// To six digits.
fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

/// Its sender, its receiver, and what is wrong.
pub fn spoilt(reception: &Reception<impl Display>) -> String {
    let Reception { sender, receiver, sinr, signal, interferers, .. } = reception;
    let named: Vec<_> =
        interferers.iter().map(|it| format!("`{}` at {:.1} dBm", it.station, it.power)).collect();
    let causes = [
        reception
            .drowned
            .then(|| format!("SINR {sinr:.1} dB, {signal:.1} dBm against {}", named.join(", "))),
        reception.half_duplex.then(|| "half duplex".into()),
        reception.contested.then(|| "another sender has the tuner".into()),
    ];
    let causes: Vec<String> = causes.into_iter().flatten().collect();
    format!("`{sender}` is spoilt at `{receiver}`: {}", causes.join("; "))
}
