//! `torwit devices`.

use std::io::{self, Write};

use serde_json::{Value, json};
use torwit::{Error, GpuCheck, GpuInfo, Gpus, InstructionSet};

use crate::context::{Context, print};
use crate::failure::{Failure, Outcome};
use crate::numbers::counted;
use crate::report::field;

const EXAMPLES: &str = "\
Examples:
  torwit devices
  torwit devices --check                    confirm every GPU before relying on it
  torwit devices --check --device cuda:1";

/// List the processor's features and the GPUs
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Devices {
    /// Run each kernel on each GPU and on the CPU, and compare results and times
    #[arg(long)]
    check: bool,
}

type Listing = Result<Vec<Result<GpuInfo, Error>>, Error>;

impl Devices {
    pub fn run(self, context: &Context) -> Outcome {
        let checks = match self.check {
            true => torwit::check_gpus(&context.gpus.clone().map_or_else(Gpus::all, Ok)?, &context.options)?,
            false => Vec::new(),
        };
        let sets: Vec<String> = InstructionSet::available().iter().map(InstructionSet::to_string).collect();
        let (threads, gpus) = (std::thread::available_parallelism().map_or(1, usize::from), Gpus::list());
        let printed = print(|out| {
            if context.json {
                return writeln!(out, "{}", to_json(threads, &sets, &gpus, &checks));
            }
            field(out, "cpu", format_args!("{}; {}", counted(threads, "thread"), sets.join(", ")))?;
            write_gpus(out, &gpus)?;
            write_checks(out, &checks)
        });
        match checks.iter().filter(|check| !check.agrees).count() {
            0 => printed,
            failed => Err(Failure::Check(format!(
                "{} failed; do not rely on that device",
                counted(failed, "check")
            ))),
        }
    }
}

fn write_gpus(out: &mut impl Write, gpus: &Listing) -> io::Result<()> {
    let gpus = match gpus {
        Ok(gpus) => gpus,
        Err(error) => return field(out, "cuda", error),
    };
    gpus.iter().enumerate().try_for_each(|(ordinal, gpu)| {
        let description = gpu.as_ref().map_or_else(Error::to_string, |gpu| {
            let ((major, minor), units) = (gpu.capability, counted(gpu.multiprocessors, "multiprocessor"));
            format!("{}; compute capability {major}.{minor}, {units}, {} MiB", gpu.name, gpu.memory >> 20)
        });
        field(out, &format!("cuda:{ordinal}"), description)
    })
}

fn write_checks(out: &mut impl Write, checks: &[GpuCheck]) -> io::Result<()> {
    if !checks.is_empty() {
        writeln!(out, "\n{:<8}{:<9}{:>9}{:>9}  {:<27}kernels", "device", "result", "cpu s", "gpu s", "job")?;
    }
    checks.iter().try_for_each(|GpuCheck { device, kernels, job, agrees, cpu_time, gpu_time, .. }| {
        let (result, cpu, gpu) =
            (if *agrees { "agrees" } else { "DIFFERS" }, cpu_time.as_secs_f64(), gpu_time.as_secs_f64());
        writeln!(out, "cuda:{device:<3}{result:<9}{cpu:>9.3}{gpu:>9.3}  {job:<27}{kernels}")
    })
}

fn to_json(threads: usize, sets: &[String], gpus: &Listing, checks: &[GpuCheck]) -> Value {
    let gpu = |(ordinal, gpu): (usize, &Result<GpuInfo, Error>)| match gpu {
        Ok(GpuInfo { name, capability, multiprocessors, memory, .. }) => {
            json!({"device": ordinal, "name": name, "capability": capability, "multiprocessors": multiprocessors, "memory": memory})
        }
        Err(error) => json!({"device": ordinal, "error": error.to_string()}),
    };
    let check = |GpuCheck { device, kernels, job, agrees, cpu_time, gpu_time, .. }: &GpuCheck| {
        let (cpu, gpu) = (cpu_time.as_secs_f64(), gpu_time.as_secs_f64());
        json!({"device": device, "kernels": kernels, "job": job, "agrees": agrees, "cpu_seconds": cpu, "gpu_seconds": gpu})
    };
    json!({
        "cpu": {"threads": threads, "instruction_sets": sets},
        "gpus": gpus.iter().flatten().enumerate().map(gpu).collect::<Value>(),
        "cuda_error": gpus.as_ref().err().map(Error::to_string),
        "checks": checks.iter().map(check).collect::<Value>(),
    })
}
