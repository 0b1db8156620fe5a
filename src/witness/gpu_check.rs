//! Runs each kernel against the CPU, so that a user can confirm a GPU in one call.

use std::time::{Duration, Instant};

use dashu_int::IBig;
use rand::RngExt;

use crate::arithmetic::Purpose;
use crate::lattice::{Reduced, Smith, SparseVector};
use crate::system::polynomial::Term;
use crate::system::{Equation, Place, System};
use crate::{Cell, Complex64, Error, Gpus, MasterSpace, Method, Options, Variety};

/// The comparison of some kernels on one device with the CPU.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GpuCheck {
    /// The number of the device.
    pub device: usize,
    /// The names of the kernels.
    pub kernels: &'static str,
    /// The problem that both solved.
    pub job: &'static str,
    /// Whether the results agree, and the device did its part without undue help from the CPU.
    pub agrees: bool,
    /// The time without the device.
    pub cpu_time: Duration,
    /// The time with it.
    pub gpu_time: Duration,
}

/// Whether the results agree, and the two times.
type Verdict = Result<(bool, [Duration; 2]), Error>;

/// Solves small problems on each device and on the CPU, and compares the results. It takes a few seconds.
pub fn check_gpus(gpus: &Gpus, options: &Options) -> Result<Vec<GpuCheck>, Error> {
    let mut cpu = Options::new().seed(options.seed);
    cpu.threads = options.threads;
    let master_space = |m, k| Variety::new(&MasterSpace::new(m, k)?.system(), &cpu);
    let (large, small, wide) = (master_space(3, 4)?, master_space(3, 3)?, wide_polytope(&cpu)?);
    let mut checks = Vec::new();
    for gpu in gpus.singly() {
        let device = gpu.devices().next().expect("there is one").info().ordinal;
        let sides = [cpu.clone(), cpu.clone().gpus(gpu)];
        let (reverse, hashed) = ("reverse_search", "extend, cross_facets, check_unique, store_unique");
        for (kernels, job, verdict) in [
            (reverse, "cells of W(3,4)", compare_cells(&large, Method::Reverse, &sides, false)),
            (reverse, "cells that overflow", compare_cells(&wide, Method::Reverse, &sides, true)),
            (hashed, "cells of W(3,4)", compare_cells(&large, Method::Hashed, &sides, false)),
            (hashed, "cells that overflow", compare_cells(&wide, Method::Hashed, &sides, true)),
            ("track_paths", "witness set of W(3,3)", compare_points(&small, &sides)),
            (
                "reduce_rows, read_column",
                "Smith form, 300 x 320",
                compare_smith_forms(&interval_matrix(300, 320), 320, &sides, false),
            ),
            (
                "reduce_rows, read_column",
                "Smith form that overflows",
                compare_smith_forms(&random_matrix(100), 100, &sides, true),
            ),
        ] {
            let (agrees, [cpu_time, gpu_time]) = verdict?;
            checks.push(GpuCheck { device, kernels, job, agrees, cpu_time, gpu_time });
        }
    }
    Ok(checks)
}

fn on_both<T>(
    sides: &[Options; 2],
    job: impl Fn(&Options) -> Result<T, Error>,
) -> Result<([T; 2], [Duration; 2]), Error> {
    let timed = |options| {
        let start = Instant::now();
        job(options).map(|result| (result, start.elapsed()))
    };
    let (cpu, gpu) = (timed(&sides[0])?, timed(&sides[1])?);
    Ok(([cpu.0, gpu.0], [cpu.1, gpu.1]))
}

/// A cloud of points in which some cells fit a device's integers and others do not.
fn wide_polytope(options: &Options) -> Result<Variety, Error> {
    let mut generator = Purpose::Sampling.generator(0, 0);
    let equation = |point: usize| {
        let powers = (0..6).map(|axis| (axis, generator.random_range(-2..=2).into())).collect();
        let terms =
            vec![Term::variable(6 + point), Term { exponents: powers, ..Term::variable(0) }.negated()];
        Equation { terms, place: Place::default() }
    };
    let names = (0..46).map(|variable| format!("x{variable}")).collect();
    Variety::new(&System::new(names, (0..40).map(equation).collect()), options)
}

fn compare_cells(variety: &Variety, method: Method, sides: &[Options; 2], overflows: bool) -> Verdict {
    let ([cpu, gpu], times) =
        on_both(sides, |options| crate::degree(variety, &options.clone().method(method)))?;
    let ([cpu_cells, gpu_cells], _) = on_both(sides, |options| {
        let mut cells: Vec<Cell> =
            crate::cells(variety, &options.clone().method(method))?.collect::<Result<_, _>>()?;
        cells.sort_by(|a, b| a.vertices.cmp(&b.vertices));
        Ok(cells)
    })?;
    Ok((cpu.degree == gpu.degree && cpu_cells == gpu_cells && (gpu.handed_back > 0) == overflows, times))
}

fn compare_points(variety: &Variety, sides: &[Options; 2]) -> Verdict {
    let ([cpu, gpu], times) = on_both(sides, |options| crate::witness(variety, options))?;
    let is_close =
        |a: &[Complex64], b: &[Complex64]| a.iter().zip(b).all(|(a, b)| (a - b).norm() <= 1e-9 * a.norm());
    let is_found = |point: &Vec<Complex64>| gpu.sets[0].points.iter().any(|other| is_close(point, other));
    // The CPU's retries would hide a kernel that fails on every path.
    let did_its_part = gpu.summary.retried_paths * 50 <= gpu.summary.paths;
    Ok((did_its_part && gpu.summary.is_complete() && cpu.sets[0].points.iter().all(is_found), times))
}

/// Each row is a run of ones. Such a matrix is totally unimodular, so its reduction cannot overflow.
fn interval_matrix(height: usize, width: usize) -> Vec<SparseVector> {
    let mut generator = Purpose::Sampling.generator(0, 1);
    let row = |_| {
        (generator.random_range(0..width / 2)..generator.random_range(width / 2..=width))
            .map(|at| (at, IBig::ONE))
            .collect()
    };
    (0..height).map(row).collect()
}

fn random_matrix(size: usize) -> Vec<SparseVector> {
    let mut generator = Purpose::Sampling.generator(0, 2);
    (0..size).map(|_| (0..size).map(|at| (at, generator.random_range(-3..=3).into())).collect()).collect()
}

fn compare_smith_forms(
    rows: &[SparseVector],
    width: usize,
    sides: &[Options; 2],
    overflows: bool,
) -> Verdict {
    let ([cpu, gpu], times) = on_both(sides, |options| {
        let (smith, columns) = match Reduced::on_device(rows, width, options)? {
            Some(reduced) => {
                let columns = reduced.columns;
                (reduced.finish(width), columns)
            }
            None => (Smith::new(rows.to_vec(), width), 0),
        };
        Ok(((smith.index(), smith.kernel().len()), columns))
    })?;
    Ok((cpu.0 == gpu.0 && gpu.1 > 0 && (gpu.1 < width) == overflows, times))
}
