//! NumPy's array file, version 1.0.

use super::selection::{INCOMPLETE, Output, Selection};
use crate::Error;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
/// The data starts at a multiple of this.
const ALIGNMENT: usize = 64;

pub(super) fn write(selection: &mut Selection, out: &Output) -> Result<(), Error> {
    let (rows, columns) = (selection.summary.points, selection.summary.variables.len());
    let mut header = format!("{{'descr': '<c16', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    if !selection.summary.is_complete {
        // The header admits no other key, but it is read as Python, which has comments.
        header += &format!(" # {INCOMPLETE}");
    }
    let before = MAGIC.len() + 4;
    let length = (before + header.len() + 1).next_multiple_of(ALIGNMENT) - before;
    let padded = format!("{header:0$}\n", length - 1);
    out.put([MAGIC, &[1, 0], &(length as u16).to_le_bytes(), padded.as_bytes()].concat())?;
    selection.stream([out], |[bytes], _, point| {
        for part in point.iter().flat_map(|x| [x.re, x.im]) {
            bytes.extend_from_slice(&part.to_le_bytes());
        }
        Ok(())
    })
}
