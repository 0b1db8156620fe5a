//! Tracks a batch of paths of C · exp(P z + o + h τ) on one device. A complex number is `[re, im]`.

use bytemuck::{Pod, Zeroable};

use crate::device::{Buffer, Counters, Device, Error};

/// `ORDER` of the kernel.
const ORDER: usize = 5;
/// The complex products that a thread forms in one launch, about.
const PRODUCTS_PER_LAUNCH: usize = 1 << 18;

/// How cautiously paths are followed. The fields mean what they do in the settings of `torwit-tracker`.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
#[non_exhaustive]
pub struct StepControl {
    /// The size of the predictor's last term.
    pub last_taylor_term: f64,
    /// The share of the distance to the nearest singularity that a step may cover.
    pub reach: f64,
    /// The largest first correction.
    pub largest_correction: f64,
    /// The largest ratio of the second correction to the first.
    pub contraction: f64,
    /// The depth to which a step may raise a negligible term.
    pub dormant_depth: f64,
    /// How much a step may raise any term.
    pub rise: f64,
    /// The steps after which a path is given up.
    pub most_steps: u64,
}

/// What all paths share.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TrackedSystem {
    /// The number of unknowns and of equations, at least 1.
    pub unknowns: usize,
    /// C, column after column.
    pub coefficients: Vec<[f64; 2]>,
    /// For each term, its unknowns with their exponents.
    pub exponents: Vec<Vec<(usize, f64)>>,
    /// How to choose steps.
    pub control: StepControl,
}

/// The starts of paths, each list path after path.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PathBatch {
    /// Where each path starts.
    pub first_taus: Vec<f64>,
    /// z, with a number for each unknown.
    pub points: Vec<[f64; 2]>,
    /// o, with a number for each term.
    pub offsets: Vec<[f64; 2]>,
    /// h, with a number for each term.
    pub heights: Vec<f64>,
}

/// How a path ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Arrival {
    /// z at τ = 0, not yet refined; `None` if the path was given up.
    pub z: Option<Vec<[f64; 2]>>,
    /// The steps that were kept.
    pub accepted_steps: u32,
    /// The steps that were tried again at a shorter length.
    pub rejected_steps: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Exponent {
    index: u64,
    value: f64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct TrackArguments {
    unknowns: u64,
    terms: u64,
    threads: u64,
    coefficients: u64,
    by_term: [u64; 2],
    by_unknown: [u64; 2],
    control: StepControl,
    paths: u64,
    points: u64,
    offsets: u64,
    heights: u64,
    first_taus: u64,
    outcomes: u64,
    steps: u64,
    states: u64,
    complex_scratch: u64,
    real_scratch: u64,
    counters: u64,
}

/// The starts of the lines of a sparse matrix, and its entries.
fn upload_lines<'a>(
    device: &'a Device,
    lines: &[Vec<(usize, f64)>],
) -> Result<(Buffer<'a, u64>, Buffer<'a, Exponent>), Error> {
    let mut starts = vec![0];
    lines.iter().for_each(|line| starts.push(starts[starts.len() - 1] + line.len() as u64));
    let entries: Vec<_> =
        lines.iter().flatten().map(|&(index, value)| Exponent { index: index as u64, value }).collect();
    Ok((device.upload(&starts)?, device.upload(&entries)?))
}

impl TrackedSystem {
    /// Follows every path of the batch to τ = 0, in as many bounded launches as that takes.
    ///
    /// # Panics
    /// If the sizes do not agree, or there are 2³² paths or more.
    pub fn track(&self, device: &Device, batch: &PathBatch) -> Result<Vec<Arrival>, Error> {
        let (unknowns, terms, paths) = (self.unknowns, self.exponents.len(), batch.first_taus.len());
        let sizes = [self.coefficients.len(), batch.points.len(), batch.offsets.len(), batch.heights.len()];
        assert_eq!(
            sizes,
            [unknowns * terms, paths * unknowns, paths * terms, paths * terms],
            "the sizes agree"
        );
        assert!(unknowns > 0 && terms > 0 && paths < u32::MAX as usize, "the sizes are in range");
        let mut columns = vec![Vec::new(); unknowns];
        for (term, entries) in self.exponents.iter().enumerate() {
            entries.iter().for_each(|&(unknown, exponent)| columns[unknown].push((term, exponent)));
        }
        // The arrays of the kernel's `Path`.
        let (complexes, reals) =
            (1 + (4 + 2 * ORDER) * terms + (3 + ORDER + unknowns) * unknowns, 2 + 2 * terms);
        if complexes > u32::MAX as usize {
            return Err(device.error("the system is too large"));
        }
        let (by_term, by_unknown) = (upload_lines(device, &self.exponents)?, upload_lines(device, &columns)?);
        let (coefficients, points) = (device.upload(&self.coefficients)?, device.upload(&batch.points)?);
        let (offsets, heights) = (device.upload(&batch.offsets)?, device.upload(&batch.heights)?);
        let (first_taus, outcomes) = (device.upload(&batch.first_taus)?, device.zeros::<[u32; 3]>(paths)?);
        let threads = device.threads_for(16 * complexes + 8 * reals + 12)?.min(paths.next_multiple_of(32));
        let (complex_scratch, real_scratch) =
            (device.zeros::<[f64; 2]>(complexes * threads)?, device.zeros::<f64>(reals * threads)?);
        let (states, mut counters) = (device.zeros::<[u32; 3]>(threads)?, Counters::new(device)?);
        let products_per_step = unknowns * ((ORDER + 2) * (terms + unknowns) + unknowns * unknowns);
        let mut claimed = 0;
        loop {
            let arguments = TrackArguments {
                unknowns: unknowns as u64,
                terms: terms as u64,
                threads: threads as u64,
                coefficients: coefficients.address(),
                by_term: [by_term.0.address(), by_term.1.address()],
                by_unknown: [by_unknown.0.address(), by_unknown.1.address()],
                control: self.control,
                paths: paths as u64,
                points: points.address(),
                offsets: offsets.address(),
                heights: heights.address(),
                first_taus: first_taus.address(),
                outcomes: outcomes.address(),
                steps: (PRODUCTS_PER_LAUNCH / products_per_step).clamp(1, 64) as u64,
                states: states.address(),
                complex_scratch: complex_scratch.address(),
                real_scratch: real_scratch.address(),
                counters: counters.set([claimed, 0])?,
            };
            device.launch("track_paths", threads, arguments)?;
            let running;
            [claimed, running] = counters.get()?;
            if running == 0 {
                break;
            }
        }
        let arrival = |(z, [has_arrived, accepted, rejected]): (&[[f64; 2]], [u32; 3])| Arrival {
            z: (has_arrived == 1).then(|| z.to_vec()),
            accepted_steps: accepted,
            rejected_steps: rejected,
        };
        Ok(points.read_all()?.chunks_exact(unknowns).zip(outcomes.read_all()?).map(arrival).collect())
    }
}
