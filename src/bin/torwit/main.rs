//! The `torwit` command: arguments, progress and printing around the library.

mod cells;
mod context;
mod degree;
mod delivery;
mod devices;
mod export;
mod failure;
mod info;
mod master_space;
mod member;
mod move_slice;
mod numbers;
mod progress;
mod report;
mod sample;
mod sets;
mod verify;
mod witness;
mod witness_file;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use context::{Context, SharedFlags};

const EXAMPLES: &str = "\
Examples:
  echo 'y = x^2; z = x^3' | torwit info -      the twisted cubic, from standard input
  torwit degree system.txt --expect 14         check a degree
  torwit witness system.txt -o witness.json    a witness set for every component
  torwit verify witness.json                   prove it again, from the file alone
  torwit master-space 3 4 | torwit degree -    the master space of C^3/(Z_3 x Z_4)

Input:
  variables: x, y, z           # optional; fixes the order
  y = x^-2                     # one equation per line, or separated by ; or ,
  (1 + 2*I)*x^3*y - 3/4*z^2    # no \"=\" means \"= 0\"
  or, in place of equations, `superpotential: POLYNOMIAL` for its partial derivatives.

Exit status: 0 done, 1 a check failed or the result is incomplete, 2 bad input, bad usage or a missing device.";

/// Solves systems of binomial equations, for their solutions with no zero coordinate
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    shared: SharedFlags,
}

#[derive(Subcommand)]
enum Command {
    Info(info::Info),
    Degree(degree::Degree),
    Cells(cells::Cells),
    Witness(witness::Witness),
    Verify(verify::Verify),
    Export(export::Export),
    Member(member::Member),
    Sample(sample::Sample),
    Move(move_slice::Move),
    MasterSpace(master_space::MasterSpace),
    Devices(devices::Devices),
}

fn main() -> ExitCode {
    let Arguments { command, shared } = Arguments::parse();
    let outcome = Context::new(shared).and_then(|context| match command {
        Command::Info(command) => command.run(&context),
        Command::Degree(command) => command.run(&context),
        Command::Cells(command) => command.run(&context),
        Command::Witness(command) => command.run(&context),
        Command::Verify(command) => command.run(&context),
        Command::Export(command) => command.run(&context),
        Command::Member(command) => command.run(&context),
        Command::Sample(command) => command.run(&context),
        Command::Move(command) => command.run(&context),

        Command::MasterSpace(command) => command.run(&context),
        Command::Devices(command) => command.run(&context),
    });
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
