//! Point sets of many shapes, each as the columns of a matrix.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub type Points = Vec<Vec<i64>>;

fn unit(size: usize, index: usize) -> impl Iterator<Item = i64> {
    (0..size).map(move |place| i64::from(place == index))
}

/// The two-way margins of each cell of a three-way table.
pub fn no_three_way([a, b, c]: [usize; 3]) -> Points {
    let margins = |cell: usize| {
        let (i, j, k) = (cell / (b * c), cell / c % b, cell % c);
        unit(a * b, i * b + j).chain(unit(a * c, i * c + k)).chain(unit(b * c, j * c + k)).collect()
    };
    (0..a * b * c).map(margins).collect()
}

/// The permutation matrices.
pub fn birkhoff(size: usize) -> Points {
    let images = |number: usize| (0..size as u32).map(move |place| number / size.pow(place) % size);
    let is_permutation = |&number: &usize| (0..size).all(|value| images(number).any(|image| image == value));
    let numbers = (0..size.pow(size as u32)).filter(is_permutation);
    numbers.map(|number| images(number).flat_map(|image| unit(size, image)).collect()).collect()
}

/// Both differences of the unit vectors along each edge of a cycle.
pub fn symmetric_edges(length: usize) -> Points {
    let difference = |from, to| unit(length, from).zip(unit(length, to)).map(|(a, b)| a - b).collect();
    (0..length)
        .flat_map(|from| [difference(from, (from + 1) % length), difference((from + 1) % length, from)])
        .collect()
}

/// The unit vectors, and random points of a cube.
pub fn random(count: usize, dimension: usize, size: i64) -> Points {
    let mut generator = ChaCha8Rng::seed_from_u64(1);
    let point = |_| (0..dimension).map(|_| generator.random_range(-size..=size)).collect();
    (0..dimension).map(|axis| unit(dimension, axis).collect()).chain((0..count).map(point)).collect()
}

/// Lattice points of a paraboloid, all of which are vertices.
pub fn paraboloid(radius: i64) -> Points {
    (-radius..=radius).flat_map(|x| (-radius..=radius).map(move |y| vec![x, y, x * x + y * y])).collect()
}

/// The vertices of the unit cube, whose many cells lie on few faces.
pub fn cube(dimension: usize) -> Points {
    (1..1i64 << dimension).map(|corner| (0..dimension).map(|axis| corner >> axis & 1).collect()).collect()
}
