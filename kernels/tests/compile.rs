//! Compiles the kernels with NVIDIA's tools, which need no GPU.

use std::fs;
use std::path::Path;
use std::process::Command;

use cudarc::nvrtc::{CompileOptions, compile_ptx_with_opts};

const MODULES: [&str; 4] = ["reverse", "hashed", "track", "rows"];
const ARCHITECTURES: [&str; 3] = ["sm_70", "sm_80", "sm_90"];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// With `TORWIT_WRITE_PTX` set, this writes the PTX instead of comparing it.
#[test]
#[ignore = "needs NVRTC 12.0 on LD_LIBRARY_PATH"]
fn the_embedded_ptx_is_what_the_sources_compile_to() {
    for module in MODULES {
        let options = CompileOptions {
            arch: Some("compute_70"),
            include_paths: vec![root().join("cuda").display().to_string()],
            name: Some(format!("{module}.cu")),
            ..Default::default()
        };
        let source = fs::read_to_string(root().join(format!("cuda/{module}.cu"))).unwrap();
        let ptx = compile_ptx_with_opts(source, options).unwrap().to_src();
        let path = root().join(format!("ptx/{module}.ptx"));
        if std::env::var_os("TORWIT_WRITE_PTX").is_some() {
            fs::write(&path, &ptx).unwrap();
        }
        assert!(
            fs::read_to_string(path).unwrap() == ptx,
            "{module}.ptx is stale; docs/gpu.md says how to renew it"
        );
    }
}

/// Each kernel's name, and its registers and stack bytes as ptxas reports them.
fn assemble(module: &str, architecture: &str) -> Vec<(String, String)> {
    let cubin = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{module}.cubin"));
    let mut ptxas = Command::new("ptxas");
    ptxas.args(["-v", "--warn-on-spills", "--warning-as-error", "-arch", architecture, "-o"]).arg(cubin);
    let done = ptxas.arg(root().join(format!("ptx/{module}.ptx"))).output().expect("ptxas is on PATH");
    let report = String::from_utf8(done.stderr).unwrap();
    assert!(done.status.success(), "{report}");
    let kernel = |section: &str| {
        let before = |words: &str| section.split_once(words).unwrap().0.split_whitespace().last().unwrap();
        assert_eq!([before(" bytes spill stores"), before(" bytes spill loads")], ["0", "0"], "{section}");
        (
            section.split('\'').next().unwrap().to_owned(),
            format!("{} / {}", before(" registers"), before(" bytes stack")),
        )
    };
    report.split("Compiling entry function '").skip(1).map(kernel).collect()
}

#[test]
#[ignore = "needs ptxas 12.0 on PATH"]
fn no_kernel_spills_and_the_manual_lists_its_registers() {
    let manual = fs::read_to_string(root().join("../docs/gpu.md")).unwrap();
    let mut rows = Vec::new();
    for module in MODULES {
        let reports = ARCHITECTURES.map(|architecture| assemble(module, architecture));
        for (kernel, _) in &reports[0] {
            let usage = reports
                .each_ref()
                .map(|report| report.iter().find(|other| other.0 == *kernel).unwrap().1.as_str());
            rows.push(format!("| `{kernel}` | {} |", usage.join(" | ")));
        }
    }
    assert_eq!(rows.len(), 8);
    assert!(
        rows.iter().all(|row| manual.contains(row)),
        "docs/gpu.md should have the rows\n{}",
        rows.join("\n")
    );
}
