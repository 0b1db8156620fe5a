//! The tables and the conjecture of Chen and Mehta, and the degrees that they left open.

mod transfer;

use std::ops::RangeInclusive;

use dashu_int::UBig;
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
/// The rest of the table, on which the matchings and the transfer matrix agree.
const NEW_DEGREES: [(usize, usize, u128); 14] = [
    (3, 8, 1_732_618_226),
    (4, 6, 2_147_783_648),
    (4, 7, 90_690_733_064),
    (4, 8, 3_802_484_325_168),
    (5, 5, 5_740_615_780),
    (5, 6, 647_599_059_482),
    (5, 7, 72_490_988_424_454),
    (5, 8, 8_062_031_059_032_716),
    (6, 6, 191_045_735_414_100),
    (6, 7, 55_660_816_387_963_688),
    (6, 8, 16_143_576_628_066_952_612),
    (7, 7, 42_206_832_383_973_014_632),
    (7, 8, 31_847_485_235_582_993_778_524),
    (8, 8, 62_442_139_523_975_202_402_779_688),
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

fn degree_by(method: Method, m: usize, k: usize) -> String {
    torwit::degree(&master_space(m, k), &Options::new().method(method)).unwrap().degree.to_string()
}

#[test]
fn the_small_degrees() {
    assert_eq!(degree_by(Method::Reverse, 1, 1), "1");
    for (m, k, expected) in DEGREES.into_iter().filter(|entry| entry.2 <= LARGEST_QUICK_DEGREE) {
        assert_eq!(degree_by(Method::Reverse, m, k), expected.to_string(), "W({m},{k})");
    }
    assert_eq!(degree_by(Method::Reverse, 5, 2), "3632");
}

#[test]
#[ignore = "takes half a minute in a release build"]
fn the_large_degrees() {
    for (m, k, expected) in DEGREES.into_iter().filter(|entry| entry.2 > LARGEST_QUICK_DEGREE) {
        assert_eq!(degree_by(Method::Reverse, m, k), expected.to_string(), "W({m},{k})");
    }
}

#[test]
fn the_published_degrees_by_matchings_and_by_transfer() {
    for (m, k, expected) in DEGREES.into_iter().chain([(1, 1, 1)]) {
        for (m, k) in [(m, k), (k, m)] {
            assert_eq!(degree_by(Method::Matchings, m, k), expected.to_string(), "W({m},{k})");
        }
        assert_eq!(transfer::degree(m, k), expected.into(), "W({m},{k})");
    }
}

fn check_new_degrees(sites: RangeInclusive<usize>, compute: impl Fn(usize, usize) -> String) {
    for (m, k, expected) in NEW_DEGREES.into_iter().filter(|(m, k, _)| sites.contains(&(m * k))) {
        assert_eq!(compute(m, k), expected.to_string(), "W({m},{k})");
    }
}

#[test]
fn the_small_new_degrees_by_matchings_and_by_transfer() {
    check_new_degrees(1..=40, |m, k| degree_by(Method::Matchings, m, k));
    check_new_degrees(1..=40, |m, k| transfer::degree(m, k).to_string());
}

#[test]
#[ignore = "takes ten seconds in a release build"]
fn the_large_new_degrees_by_matchings() {
    check_new_degrees(41..=64, |m, k| degree_by(Method::Matchings, k, m));
}

#[test]
#[ignore = "takes twenty seconds in a release build, and does not run the solver"]
fn the_large_new_degrees_by_transfer() {
    check_new_degrees(41..=64, |m, k| transfer::degree(m, k).to_string());
}

/// W(3,8), W(4,6) and W(5,5).
#[test]
#[ignore = "enumerates billions of cells"]
fn three_further_degrees_by_cells() {
    check_new_degrees(24..=25, |m, k| degree_by(Method::Reverse, m, k));
}

/// The paper's conjecture: the structure for all m ≤ k ≤ `square`, and the degrees for m = 1, 2 and k ≤ `long`.
fn check_conjecture(square: usize, long: usize) {
    let check_structure = |m: usize, k: usize| {
        let variety = master_space(m, k);
        assert_eq!(
            (variety.dimension(), variety.components().to_u64()),
            (Some(m * k + 2), Some(1)),
            "W({m},{k})"
        );
        variety
    };
    for (m, k) in (1..=square).flat_map(|k| (1..=k).map(move |m| (m, k))) {
        check_structure(m, k);
    }
    let [mut first_row, mut second_row] = [UBig::ONE, UBig::from(2u8)];
    for k in 2..=long {
        first_row *= 2u8;
        second_row = second_row * 6u8 + (UBig::ONE << (2 * k - 3));
        for (m, expected) in [(1, &first_row), (2, &second_row)] {
            let found = torwit::degree(&check_structure(m, k), &Options::new().method(Method::Matchings));
            assert_eq!(found.unwrap().degree.to_string(), expected.to_string(), "W({m},{k})");
        }
    }
}

#[test]
fn the_conjecture_for_small_sizes() {
    check_conjecture(10, 24);
}

#[test]
#[ignore = "takes fifteen seconds in a release build"]
fn the_conjecture_for_large_sizes() {
    check_conjecture(30, 100);
}

fn check_hashed_degrees(sizes: RangeInclusive<u64>) {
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
