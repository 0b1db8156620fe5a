//! The tables of Chen and Mehta.

use torwit::{MasterSpace, Method, Options, Variety};

use crate::checks::{check_witness, degree, plain_binomials, variety};

/// The exact entries of the table of degrees, for m ≤ k.
#[rustfmt::skip]
const DEGREES: [(usize, usize, u64); 21] = [
    (1, 2, 2), (1, 3, 4), (1, 4, 8), (1, 5, 16), (1, 6, 32), (1, 7, 64), (1, 8, 128),
    (2, 2, 14), (2, 3, 92), (2, 4, 584), (2, 5, 3632), (2, 6, 22304), (2, 7, 135_872), (2, 8, 823_424),
    (3, 3, 1620), (3, 4, 26762), (3, 5, 437_038), (3, 6, 7_029_180), (3, 7, 111_135_118),
    (4, 4, 1_169_876), (4, 5, 50_467_100),
];
const LARGEST_QUICK_DEGREE: u64 = 1_200_000;

/// Through the text that `master-space M K --equations` prints.
pub fn master_space(m: usize, k: usize) -> Variety {
    variety(&MasterSpace::new(m, k).unwrap().system().to_string())
}

#[test]
fn the_table_of_small_dimensions() {
    let table = [
        [3, 4, 5, 6, 7, 8, 9, 10],
        [4, 6, 8, 10, 12, 14, 16, 18],
        [5, 8, 11, 14, 17, 20, 23, 26],
        [6, 10, 14, 18, 22, 26, 30, 34],
        [7, 12, 17, 22, 27, 32, 37, 42],
        [8, 14, 20, 26, 32, 38, 44, 50],
        [9, 16, 23, 30, 37, 44, 51, 58],
        [10, 18, 26, 34, 42, 50, 58, 66],
    ];
    for (m, row) in (1..).zip(table) {
        for (k, dimension) in (1..).zip(row) {
            let variety = master_space(m, k);
            assert_eq!(
                (variety.dimension(), variety.components().to_u64()),
                (Some(dimension), Some(1)),
                "W({m},{k})"
            );
        }
    }
}

#[test]
fn the_table_of_large_dimensions() {
    let sizes = [9, 10, 11, 12, 13, 14, 15, 20, 25, 30, 35, 40];
    for (m, dimension) in sizes.into_iter().zip([83, 102, 123, 146, 171, 198, 227, 402, 627, 902, 1227, 1602])
    {
        let variety = variety(&MasterSpace::new(m, m).unwrap().to_string());
        assert_eq!(variety.dimension(), Some(dimension));
        let map = variety.parametrization().unwrap();
        let mut exponents = (0..3 * m * m).flat_map(|variable| map.exponents(variable));
        assert!(exponents.all(|(_, exponent)| exponent.to_i64().unwrap().abs() <= 2), "W({m},{m})");
    }
}

#[test]
fn the_small_degrees() {
    assert_eq!(degree(&master_space(1, 1), &Options::new()), 1);
    for (m, k, expected) in DEGREES.into_iter().filter(|entry| entry.2 <= LARGEST_QUICK_DEGREE) {
        assert_eq!(degree(&master_space(m, k), &Options::new()), expected, "W({m},{k})");
    }
    assert_eq!(degree(&master_space(5, 2), &Options::new()), 3632);
}

#[test]
#[ignore = "takes half a minute in a release build"]
fn the_large_degrees() {
    for (m, k, expected) in DEGREES.into_iter().filter(|entry| entry.2 > LARGEST_QUICK_DEGREE) {
        assert_eq!(degree(&master_space(m, k), &Options::new()), expected, "W({m},{k})");
    }
}

fn check_hashed_degrees(sizes: std::ops::RangeInclusive<u64>) {
    for (m, k, expected) in DEGREES.into_iter().filter(|entry| sizes.contains(&entry.2)) {
        assert_eq!(
            degree(&master_space(m, k), &Options::new().method(Method::Hashed)),
            expected,
            "W({m},{k})"
        );
    }
}

#[test]
fn the_small_degrees_by_hashing() {
    check_hashed_degrees(0..=30_000);
}

#[test]
#[ignore = "takes a minute in a release build"]
fn the_degrees_up_to_w36_by_hashing() {
    check_hashed_degrees(30_000..=7_029_180);
}

fn check_witness_set(m: usize, k: usize, seed: u64) {
    let variety = master_space(m, k);
    let expected = DEGREES.iter().find(|entry| (entry.0, entry.1) == (m, k)).unwrap().2;
    check_witness(
        &torwit::witness(&variety, &Options::new().seed(seed)).unwrap(),
        &plain_binomials(&variety),
        1,
        expected,
    );
}

#[test]
fn small_witness_sets() {
    for (m, k) in [(1, 5), (2, 2), (2, 4), (3, 3)] {
        check_witness_set(m, k, 1);
    }
}

#[test]
#[ignore = "takes half a minute in a release build"]
fn the_witness_set_of_w34_for_twenty_seeds() {
    (1..=20).for_each(|seed| check_witness_set(3, 4, seed));
}

#[test]
#[ignore = "takes two minutes in a release build, and 1 GB"]
fn the_witness_set_of_w44() {
    check_witness_set(4, 4, 1);
}
