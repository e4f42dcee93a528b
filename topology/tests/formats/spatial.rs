use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use slotmesh_topology::spatial::pairs_in_range;
use slotmesh_topology::{Pair, Point, Space, limits};

fn scatter(count: usize, sides: Point) -> Vec<Point> {
    let mut rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let mut along = |side: f64| (f64::from(rng.next_u32()) / f64::from(u32::MAX) - 0.5) * side;
    (0..count).map(|_| sides.map(&mut along)).collect()
}

fn pairs_where(points: &[Point], near: impl Fn(Point, Point) -> bool) -> Vec<Pair> {
    let count = points.len() as u32;
    let all = (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b)));
    all.filter(|&(a, b)| near(points[a as usize], points[b as usize])).collect()
}

#[test]
fn the_grid_finds_what_trying_every_pair_finds_at_any_scale() {
    for sides in [[900.0, 0.0, 0.0], [70.0, 70.0, 0.0], [0.0, 0.0, 90.0], [20.0, 20.0, 20.0]] {
        for count in [0, 1, 100, 4_000] {
            let points = scatter(count, sides);
            let expected = pairs_where(&points, |a, b| {
                (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>() <= 1.0
            });
            for scale in [1.0, 1e-300, 1e300] {
                let scaled: Vec<_> = points.iter().map(|p| p.map(|c| c * scale)).collect();
                assert_eq!(pairs_in_range(&scaled, Space::Plane, scale).unwrap(), expected);
            }
        }
    }
}

#[test]
fn the_sphere_agrees_with_the_haversine_at_poles_and_date_line() {
    let points = scatter(1_000, [360.0, 180.0, 0.0]);
    for range in [500e3, 30_000e3] {
        let expected = pairs_where(&points, |a, b| {
            let (a, b) = (a.map(f64::to_radians), b.map(f64::to_radians));
            let hav = |angle: f64| (angle / 2.0).sin().powi(2);
            let h = hav(a[1] - b[1]) + a[1].cos() * b[1].cos() * hav(a[0] - b[0]);
            2.0 * 6_371_008.8 * h.sqrt().asin() <= range
        });
        assert_eq!(pairs_in_range(&points, Space::Sphere, range).unwrap(), expected);
    }
}

#[test]
fn stations_exactly_one_range_apart_are_peers_despite_far_outliers() {
    let mut points: Vec<_> = (0..500).map(|i| [f64::from(i) / 10.0, 0.0, 0.0]).collect();
    points.extend([[f64::MAX, 0.0, 0.0], [f64::MIN, f64::MAX, 0.0]]);
    let line: Vec<_> = (0..499).map(|i| (i, i + 1)).collect();
    assert_eq!(pairs_in_range(&points, Space::Plane, 0.1).unwrap(), line);
}

#[test]
fn the_peer_limit_is_exact() {
    let crowd = |count| pairs_in_range(&vec![[1.0; 3]; count], Space::Plane, 0.0);
    assert_eq!(crowd(limits::PEERS + 1).unwrap().len(), limits::PEERS * (limits::PEERS + 1) / 2);
    for count in [limits::PEERS + 2, 200_000] {
        assert!(crowd(count).unwrap_err().cause.contains("smaller range"));
    }
}

#[test]
fn too_many_links_are_refused_though_no_station_has_too_many_peers() {
    let points: Vec<_> = (0..60_000).map(|i| [f64::from(i / 2_000) * 9.0, 0.0, 0.0]).collect();
    assert!(pairs_in_range(&points, Space::Plane, 1.0).unwrap_err().cause.contains("links"));
}

#[test]
fn a_range_or_position_that_is_no_number_is_refused() {
    for range in [f64::NAN, f64::INFINITY, -1.0] {
        assert!(pairs_in_range(&[[0.0; 3]], Space::Plane, range).is_err());
    }
    assert!(pairs_in_range(&[[f64::NAN; 3]], Space::Plane, 1.0).is_err());
}
