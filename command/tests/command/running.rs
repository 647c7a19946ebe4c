// SPDX-License-Identifier: GPL-2.0

//! Runs the command.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use tempfile::tempdir;

pub struct Outcome {
    pub status: i32,
    pub out: Vec<u8>,
    pub error: String,
}

fn feed(command: &mut Command, directory: &Path, input: &[u8]) -> Outcome {
    let scratch = tempdir().unwrap();
    let path = scratch.path().join("input");
    fs::write(&path, input).unwrap();
    command.current_dir(directory);
    let output = command.stdin(File::open(path).unwrap()).output().unwrap();
    Outcome {
        status: output.status.code().unwrap(),
        out: output.stdout,
        error: String::from_utf8(output.stderr).unwrap(),
    }
}

pub fn run_in(directory: &Path, arguments: &str, input: &[u8]) -> Outcome {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lzo-rs"));
    feed(command.args(arguments.split_whitespace()), directory, input)
}

pub fn run(arguments: &str, input: &[u8]) -> Outcome {
    run_in(tempdir().unwrap().path(), arguments, input)
}

/// Runs a line of shell, with `lzo-rs` on the path.
pub fn shell_in(directory: &Path, line: &str, input: &[u8]) -> Outcome {
    let programs = Path::new(env!("CARGO_BIN_EXE_lzo-rs")).parent().unwrap();
    let script = format!(r#"PATH="$1:$PATH"; {line}"#);
    let mut command = Command::new("sh");
    command.args(["-c", &script, "sh"]).arg(programs);
    feed(&mut command, directory, input)
}

pub fn shell(line: &str, input: &[u8]) -> Outcome {
    shell_in(tempdir().unwrap().path(), line, input)
}

/// What another program makes of `input`.
#[track_caller]
pub fn filtered(line: &str, input: &[u8]) -> Vec<u8> {
    let outcome = shell(line, input);
    assert_eq!(outcome.status, 0, "{line}: {}", outcome.error);
    outcome.out
}

#[track_caller]
pub fn assert_fails(outcome: Outcome, status: i32, message: &str) {
    assert_eq!(outcome.status, status, "{}", outcome.error);
    assert!(outcome.error.contains(message), "{}", outcome.error);
}

#[track_caller]
pub fn assert_gives(outcome: &Outcome, status: i32, data: &[u8]) {
    assert_eq!(outcome.status, status, "{}", outcome.error);
    assert!(outcome.out == data, "other data; {}", outcome.error);
}

/// Checks that `input` gives no data with these `flags`, and that both subcommands say `message`.
#[track_caller]
pub fn refused(flags: &str, input: &[u8], message: &str) -> Outcome {
    assert_fails(run(&format!("explain {flags}"), input), 1, message);
    let outcome = run(&format!("decompress {flags}"), input);
    assert_gives(&outcome, 1, b"");
    assert!(outcome.error.contains(message), "{}", outcome.error);
    outcome
}

/// Checks that `input` is refused as it is, and that `flags` give `data`.
#[track_caller]
pub fn assert_needs(flags: &str, input: &[u8], data: &[u8]) -> Outcome {
    refused("", input, "bad stream at byte");
    assert_eq!(run(&format!("explain {flags}"), input).status, 0);
    let outcome = run(&format!("decompress {flags}"), input);
    assert_gives(&outcome, 0, data);
    outcome
}
