//! NumPy's array file, version 1.0.

use super::job::{INCOMPLETE, Job, Output};
use crate::Error;

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// The data starts at a multiple of this.
const ALIGNMENT: usize = 64;

pub(super) fn write(job: &mut Job, out: &Output) -> Result<(), Error> {
    let (rows, columns) = (job.summary.points, job.summary.variables.len());
    let mut header = format!("{{'descr': '<c16', 'fortran_order': False, 'shape': ({rows}, {columns}), }}");
    if !job.summary.is_complete {
        // The header admits no other key, but it is read as Python, which has comments.
        header += &format!(" # {INCOMPLETE}");
    }
    let before = MAGIC.len() + 4;
    let length = (before + header.len() + 1).next_multiple_of(ALIGNMENT) - before;
    let padded = format!("{header:0$}\n", length - 1);
    out.put([MAGIC, &[1, 0], &(length as u16).to_le_bytes(), padded.as_bytes()].concat())?;
    job.stream([out], |[bytes], _, point| {
        for part in point.iter().flat_map(|x| [x.re, x.im]) {
            bytes.extend_from_slice(&part.to_le_bytes());
        }
        Ok(())
    })
}
