// SPDX-License-Identifier: GPL-2.0

//! Output files, signals and a standard error that fails, as gzip and xz treat them.

use crate::inputs::HELLO;
use crate::running::{assert_fails, assert_gives, filtered, shell, shell_in};
use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use tempfile::tempdir;

#[track_caller]
fn prints(line: &str, expected: &str) {
    let printed = filtered(&format!("set -e; umask 022; cat >stream; {line}"), HELLO);
    assert_eq!(String::from_utf8(printed).unwrap().trim(), expected);
}

#[test]
fn no_output_has_a_set_id_bit() {
    let line =
        "touch out; chmod 6755 out stream; lzo-rs decompress stream -f -o out; stat -c %a out";
    prints(line, "755");
}

#[test]
fn an_output_is_no_more_open_than_its_input_or_the_file_that_it_replaces() {
    for command in ["compress stream", "decompress stream", "compress <stream"] {
        prints(
            &format!("chmod 600 stream; lzo-rs {command} -o out; stat -c %a out"),
            "600",
        );
        prints(
            &format!("chmod 640 stream; touch out; lzo-rs {command} -f -o out; stat -c %a out"),
            "640",
        );
        prints(
            &format!("touch out; chmod 600 out; lzo-rs {command} -f -o out; stat -c %a out"),
            "600",
        );
    }
    prints(
        "cat stream | lzo-rs decompress -o out; stat -c %a out",
        "644",
    );
}

#[test]
fn a_link_to_nothing_needs_force() {
    let outcome = shell(
        "ln -s nowhere out; lzo-rs decompress -o out; s=$?; ls; test -L out && exit $s",
        HELLO,
    );
    assert_gives(&outcome, 1, b"out\n");
    assert_fails(outcome, 1, "symbolic link to nothing; --force");
    prints(
        "ln -s nowhere out; lzo-rs decompress stream -f -o out; cat out; ls",
        "helloout\nstream",
    );
}

#[test]
fn a_descriptor_keeps_what_its_file_holds() {
    for output in [
        "/dev/stdout >>log",
        "/dev/stderr 2>>log",
        "/dev/fd/5 5>>log",
        "link >>log",
    ] {
        for force in ["", "-f"] {
            let line = format!("echo old >log; ln -s /dev/stdout link; lzo-rs decompress stream {force} -o {output}; cat log");
            prints(&line, "old\nhello");
        }
    }
}

#[test]
fn the_input_is_never_the_output() {
    for command in [
        "decompress --salvage cut -f -o cut",
        "decompress --salvage cut -f -o link",
        "decompress --salvage -f -o cut <cut",
        "decompress --salvage cut >>cut",
        "compress cut -f -o ./cut",
    ] {
        let line = format!("cat >cut; ln -s cut link; lzo-rs {command}; s=$?; cat cut; exit $s");
        let outcome = shell(&line, &HELLO[..4]);
        assert_gives(&outcome, 1, &HELLO[..4]);
        assert_fails(outcome, 1, "it is the input");
    }
}

/// A stream of about 200 MB of one byte.
fn long_stream() -> Vec<u8> {
    [&[18, 7, 32][..], &vec![0; 800_000], &[1, 0, 0, 17, 0, 0]].concat()
}

#[test]
fn a_limit_on_the_size_of_files_leaves_nothing() {
    let directory = tempdir().unwrap();
    let outcome = shell_in(
        directory.path(),
        "ulimit -f 100; lzo-rs decompress -o out",
        &long_stream(),
    );
    assert_fails(outcome, 1, "File too large");
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 0);
}

#[test]
fn a_signal_while_writing_leaves_no_partial_file() {
    for signal in [1, 9, 15] {
        let (directory, elsewhere) = (tempdir().unwrap(), tempdir().unwrap());
        let (here, input) = (
            directory.path().canonicalize().unwrap(),
            elsewhere.path().join("in"),
        );
        fs::write(&input, long_stream()).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_lzo-rs"));
        command
            .args(["decompress", "-o", "out"])
            .arg(input)
            .current_dir(&here);
        let mut child = command.spawn().unwrap();
        let is_writing = || {
            let descriptors = fs::read_dir(format!("/proc/{}/fd", child.id()))
                .unwrap()
                .flatten();
            descriptors
                .flat_map(|entry| fs::read_link(entry.path()))
                .any(|path| path.starts_with(&here))
        };
        while !is_writing() && !here.join("out").exists() {}
        let pid = nix::unistd::Pid::from_raw(child.id() as i32);
        nix::sys::signal::kill(pid, nix::sys::signal::Signal::try_from(signal).unwrap()).unwrap();
        let status = child.wait().unwrap();
        let left: Vec<_> = fs::read_dir(&here).unwrap().map(Result::unwrap).collect();
        // On a busy machine the signal may come only when the file is whole.
        let is_whole = |file: &fs::DirEntry| {
            file.file_name() == "out" && file.metadata().unwrap().len() == 204_000_035
        };
        assert!(left.iter().all(is_whole), "{left:?}");
        assert!(
            status.signal() == Some(signal) || left.len() == 1,
            "{status}"
        );
    }
}

#[test]
fn a_full_standard_error_changes_no_status() {
    assert_gives(&shell("lzo-rs decompress 2>/dev/full", &HELLO[..4]), 1, b"");
    assert_gives(
        &shell(
            "lzo-rs decompress --salvage 2>/dev/full",
            &[HELLO, b"rest"].concat(),
        ),
        0,
        b"hello",
    );
    assert_gives(&shell("lzo-rs --wrong 2>/dev/full", b""), 2, b"");
}

#[test]
fn a_full_standard_output_is_an_error() {
    for command in [
        "--help",
        "explain",
        "decompress",
        "estimate",
        "man",
        "completions bash",
    ] {
        assert_fails(
            shell(&format!("lzo-rs {command} >/dev/full"), HELLO),
            1,
            "No space left",
        );
    }
}

#[test]
fn streams_neither_go_to_a_terminal_nor_come_from_one() {
    for command in [
        "compress /dev/null",
        "compress /dev/null -o /dev/stdout",
        "decompress",
    ] {
        let outcome = shell(
            &format!("script -qec 'lzo-rs {command}' /dev/null >&2"),
            b"",
        );
        assert_fails(outcome, 1, "a terminal");
    }
}

#[test]
fn completions_and_manual_pages_know_the_options() {
    for (command, words) in [
        ("completions bash", "--page-size"),
        ("completions zsh", "--salvage"),
        ("completions fish", "estimate"),
        ("man", ".TH lzo-rs 1"),
        ("man estimate", "\\-\\-pid"),
    ] {
        let text = String::from_utf8(filtered(&format!("lzo-rs {command}"), b"")).unwrap();
        assert!(text.contains(words), "{text}");
    }
    assert_fails(shell("lzo-rs man nothing", b""), 1, "no command 'nothing'");
}
