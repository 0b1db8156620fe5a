//! NumPy's array file, of versions 1 to 3.

use num_complex::Complex64;

use super::{Each, wrong_length};

/// Reads what follows the magic bytes.
pub(super) fn read(bytes: &[u8], variables: usize, each: Each) -> Result<(), String> {
    let damaged = || "the header of this NumPy file is damaged or of an unknown version".to_owned();
    let (header, data) = match bytes {
        [1, _, a, b, rest @ ..] => rest.split_at_checked(u16::from_le_bytes([*a, *b]).into()),
        [2 | 3, _, a, b, c, d, rest @ ..] => {
            rest.split_at_checked(u32::from_le_bytes([*a, *b, *c, *d]) as usize)
        }
        _ => None,
    }
    .ok_or_else(damaged)?;
    let header = String::from_utf8_lossy(header).replace('"', "'").replace(' ', "");
    let field = |key: &str| header.split_once(&format!("'{key}':")).map(|(_, rest)| rest).ok_or_else(damaged);
    let sizes =
        field("shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')')).ok_or_else(damaged)?.0;
    let sizes = sizes.split_terminator(',').map(|size| size.parse().map_err(|_| damaged()));
    let (rows, columns) = match sizes.collect::<Result<Vec<usize>, _>>()?[..] {
        [columns] => (1, columns),
        [rows, columns] => (rows, columns),
        ref other => return Err(format!("the array has {} axes, not a row for each point", other.len())),
    };
    let by_columns = field("fortran_order")?.starts_with("True");
    let (parts, decode): (usize, fn([u8; 8]) -> f64) = match field("descr")?.split('\'').nth(1) {
        Some("<c16") => (2, f64::from_le_bytes),
        Some(">c16") => (2, f64::from_be_bytes),
        Some("<f8") => (1, f64::from_le_bytes),
        Some(">f8") => (1, f64::from_be_bytes),
        Some("<i8") => (1, |bytes| i64::from_le_bytes(bytes) as f64),
        Some(">i8") => (1, |bytes| i64::from_be_bytes(bytes) as f64),
        _ => return Err("the array's type is not complex128, float64 or int64; use `astype(complex)`".into()),
    };
    let is_paired = parts == 1 && columns == 2 * variables;
    if columns != variables && !is_paired {
        return Err(format!("in the array's rows: {}", wrong_length(variables, columns)));
    }
    // With no columns, no data would bound the rows. Such a system has only one point.
    if rows.checked_mul(columns * parts * 8) != Some(data.len()) || (columns == 0 && rows > 1) {
        return Err(format!("{} bytes of data do not fit the array's shape ({rows}, {columns})", data.len()));
    }
    let (words, _) = data.as_chunks::<8>();
    let coordinate = |row: usize, variable: usize| {
        let start =
            |column: usize| parts * if by_columns { column * rows + row } else { row * columns + column };
        let value = match (parts, is_paired) {
            (2, _) => Complex64::new(decode(words[start(variable)]), decode(words[start(variable) + 1])),
            (_, true) => {
                Complex64::new(decode(words[start(2 * variable)]), decode(words[start(2 * variable + 1)]))
            }
            _ => decode(words[start(variable)]).into(),
        };
        match value.is_finite() {
            true => Ok(value),
            false => Err(format!("coordinate {} of point {} is not a finite number", variable + 1, row + 1)),
        }
    };
    let point = |row| (0..variables).map(|variable| coordinate(row, variable)).collect::<Result<_, _>>();
    (0..rows).try_for_each(|row| point(row).map(&mut *each))
}
