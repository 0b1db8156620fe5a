//! The environments that Slurm and MPI give their tasks, and the scripts in the manual.
#![cfg(unix)]

use std::fs;

use crate::files::Place;

#[test]
fn tasks_that_would_each_do_the_whole_job_say_so() {
    let place = Place::new("");
    let warning = place.succeeds("SLURM_STEP_NUM_TASKS=4 torwit degree cubic --quiet").stderr;
    assert!(warning.contains("each task does all") && warning.contains("--mpi=pmi2"), "{warning}");
    for alone in [
        "SLURM_STEP_NUM_TASKS=1 torwit degree cubic",
        "SLURM_NTASKS=4 torwit degree cubic",
        "SLURM_STEP_NUM_TASKS=4 PMI_SIZE=1 torwit degree cubic",
        "SLURM_STEP_NUM_TASKS=4 torwit degree cubic --shard 1/4 -o part",
    ] {
        assert_eq!(place.succeeds(alone).stderr, "", "{alone}");
    }
}

#[test]
fn more_threads_than_the_launcher_gave_cores_get_a_note() {
    let (place, threads) = (Place::new(""), std::thread::available_parallelism().unwrap().get() + 1);
    for (setting, remedy) in
        [("OMPI_COMM_WORLD_SIZE", "--bind-to none"), ("SLURM_STEP_NUM_TASKS", "--cpus-per-task")]
    {
        let notes =
            |threads| place.succeeds(&format!("{setting}=1 torwit degree cubic --threads {threads}")).stderr;
        assert!(notes(threads).contains(remedy));
        assert_eq!(notes(1), "");
    }
}

/// The first batch script of the manual, with a program that is still at work when Slurm's warning comes.
#[test]
fn the_batch_script_requeues_itself_before_the_time_limit_and_only_then() {
    let manual = include_str!("../../docs/clusters.md");
    let script = manual.split("```sh\n#!/bin/bash").nth(1).unwrap().split("```").next().unwrap();
    let place = Place::new("");
    for (program, status, requests) in
        [("kill -USR1 $$; sleep 0.2", 0, "requeue 7\n"), ("true", 0, ""), ("exit 2", 2, "")]
    {
        let stand_ins = format!("torwit() {{ {program}; }}; scontrol() {{ echo \"$@\"; }}");
        fs::write(place.path().join("job"), stand_ins + script).unwrap();
        let done = place.run("SLURM_JOB_ID=7 bash job");
        assert_eq!(done.stdout, requests);
        assert!(!requests.is_empty() || done.code == status);
    }
}
