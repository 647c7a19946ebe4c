// SPDX-License-Identifier: GPL-2.0

//! `estimate`. A guest test holds its figures against a real zram device's.

use crate::inputs::{noise, records, stream};
use crate::running::{assert_fails, assert_gives, filtered, run, shell};
use fastrand::Rng;
use lzo_rs_core::Format;
use serde_json::Value;

fn json(line: &str, input: &[u8]) -> Value {
    serde_json::from_slice(&filtered(line, input)).unwrap()
}

fn figure(report: &Value, level: usize, name: &str) -> usize {
    assert_eq!(report["levels"][level - 1]["level"], level);
    report["levels"][level - 1][name].as_u64().unwrap() as usize
}

/// Those of the three levels, of LZ4 and of zstd.
fn of_each_row(report: &Value, name: &str) -> Vec<usize> {
    let others = report["others"].as_array().unwrap();
    let names = Vec::from_iter(others.iter().map(|row| &row["algorithm"]));
    assert_eq!(names, ["lz4", "zstd"]);
    let rows = report["levels"].as_array().unwrap().iter().chain(others);
    rows.map(|row| row[name].as_u64().unwrap() as usize)
        .collect()
}

#[test]
fn the_compressed_bytes_are_those_of_each_pages_stream() {
    let data = records(&mut Rng::with_seed(1), 1 << 20);
    for (flags, format, size) in [
        ("--page-size 4096", Format::LzoRle, 4096),
        ("--page-size 16K --algorithm lzo", Format::Lzo, 16384),
    ] {
        let expected: usize = data
            .chunks(size)
            .map(|page| stream(format, page).len())
            .sum();
        for input in [
            "lzo-rs estimate",
            "cat | lzo-rs estimate -",
            "split -b 512K; lzo-rs estimate x*",
        ] {
            let report = json(&format!("{input} --json {flags}"), &data);
            assert_eq!(figure(&report, 2, "compressed_bytes"), expected);
            let memory = figure(&report, 2, "memory_bytes");
            assert!(memory > expected);
            assert_eq!((memory + figure(&report, 2, "slack_bytes")) % size, 0);
            assert!(figure(&report, 3, "compressed_bytes") < expected);
        }
    }
}

#[test]
fn the_other_algorithms_have_the_fields_of_a_level_for_each_size_of_page() {
    let data = records(&mut Rng::with_seed(7), 1 << 20);
    let fields = |row: &Value, name: &str| {
        let keys = row.as_object().unwrap().keys();
        Vec::from_iter(keys.filter(|key| *key != name).cloned())
    };
    for size in [4 << 10, 64 << 10, 256 << 10] {
        let report = json(&format!("lzo-rs estimate --json --page-size {size}"), &data);
        for other in report["others"].as_array().unwrap() {
            assert_eq!(
                fields(other, "algorithm"),
                fields(&report["levels"][0], "level")
            );
        }
        let block = |page| lz4::block::compress(page, None, false).unwrap().len();
        let compressed = of_each_row(&report, "compressed_bytes");
        assert_eq!(compressed[3], data.chunks(size).map(block).sum::<usize>());
        assert!(compressed[4] < compressed[1], "{report}");
    }
}

#[test]
fn the_table_gives_each_rows_memory_relative_to_level_2() {
    let data = records(&mut Rng::with_seed(8), 1 << 20);
    let memory = of_each_row(&json("lzo-rs estimate --json", &data), "memory_bytes");
    let text = String::from_utf8(filtered("lzo-rs estimate", &data)).unwrap();
    let labels = [
        "lzo-rle, level 1",
        "lzo-rle, level 2",
        "lzo-rle, level 3",
        "lz4",
        "zstd",
    ];
    for (label, bytes) in labels.into_iter().zip(&memory) {
        let row = text.lines().find(|line| line.starts_with(label)).unwrap();
        let ratio = format!(" {:.3} ", *bytes as f64 / memory[1] as f64);
        assert!(
            row.contains(&format!(" {bytes} (")) && row.contains(&ratio),
            "{text}"
        );
    }
    // Where level 2 takes nothing, there is no ratio.
    let text = String::from_utf8(filtered("lzo-rs estimate", &[0; 8192])).unwrap();
    assert_eq!(text.matches(" 0 (0.0 MiB)\n").count(), 5, "{text}");
}

#[test]
fn the_allocators_empty_space_decides_neither_figure_nor_ranking() {
    let data = records(&mut Rng::with_seed(6), 458_000);
    let report = json("lzo-rs estimate --json --page-size 4K", &data);
    let text = String::from_utf8(run("estimate --page-size 4K", &data).out).unwrap();
    let memory = [1, 2, 3].map(|level| {
        let [compressed, memory, slack] = ["compressed_bytes", "memory_bytes", "slack_bytes"]
            .map(|name| figure(&report, level, name));
        assert!(
            memory < compressed + compressed / 20 && slack > compressed / 2,
            "{report}"
        );
        assert!(text.contains(&format!(" {memory} (")), "{text}");
        memory
    });
    assert!(
        memory.is_sorted_by(|lower, higher| lower > higher),
        "{report}"
    );
}

#[test]
fn same_filled_pages_take_nothing_and_noise_takes_whole_pages() {
    let data = [
        b"12345678".repeat(512),
        vec![0; 4096],
        noise(&mut Rng::with_seed(2), 3 * 4096),
    ];
    let report = json("lzo-rs estimate --json --page-size 4K", &data.concat());
    assert_eq!(
        (&report["pages"], &report["same_filled_pages"]),
        (&5.into(), &2.into())
    );
    for name in ["compressed_bytes", "memory_bytes"] {
        assert_eq!(of_each_row(&report, name), [3 * 4096; 5]);
    }
}

#[test]
fn a_sample_is_spread_and_scaled_even_over_data_with_a_period() {
    let rng = &mut Rng::with_seed(3);
    let pair = |_| [records(rng, 4096), noise(rng, 4096)].concat();
    let data: Vec<u8> = (0..1024).flat_map(pair).chain(vec![0; 8 << 20]).collect();
    let [whole, sample] = ["", "--sample 2M"].map(|flags| {
        json(
            &format!("lzo-rs estimate --json --page-size 4K {flags}"),
            &data,
        )
    });
    assert_eq!(
        (&whole["pages"], &sample["sampled"]),
        (&sample["pages"], &true.into())
    );
    let [whole, sample] = [whole, sample].map(|report| figure(&report, 2, "compressed_bytes"));
    assert!(whole.abs_diff(sample) < whole / 10, "{sample} for {whole}");
}

#[test]
fn a_pipe_gives_a_files_figures_or_is_refused() {
    let rng = &mut Rng::with_seed(9);
    for case in 0..40 {
        let (pages, sample) = (rng.usize(1..12), rng.usize(1..12));
        let len = 4096 * pages - rng.usize(..2) * rng.usize(..4096);
        let (data, zeros) = (records(rng, len), rng.usize(..=len));
        let data = [&data[zeros..], &vec![0; zeros]].concat();
        let estimate = |way: &str, flags: &str| {
            let line = format!("{way} lzo-rs estimate --json --page-size 4K {flags}");
            shell(&format!("{line} >out && grep -v userspace out"), &data)
        };
        let flags = format!("--sample {}K", 4 * sample);
        let (file, pipe) = (estimate("", &flags), estimate("cat |", &flags));
        assert_eq!(file.status, 0, "case {case}: {}", file.error);
        if pages <= sample {
            assert_gives(&pipe, 0, &file.out);
        } else {
            assert_fails(pipe, 1, "leave out `--sample`, or save the input to a file");
            assert_gives(&estimate("cat |", ""), 0, &estimate("", "").out);
        }
    }
}

#[test]
fn memory_and_a_samples_time_are_bounded_for_any_input() {
    let limited = "ulimit -v 32000; lzo-rs estimate --json --page-size 4K";
    let report = json(&format!("yes lzo-rs | head -c 100M | ({limited})"), b"");
    assert_eq!(report["pages"], 25600);
    let endless = shell(&format!("yes | ({limited} --sample 1M)"), b"");
    assert_fails(endless, 1, "cannot spread a sample");
    let report = json(
        &format!("truncate -s 1T disk; {limited} --sample 1M disk"),
        b"",
    );
    assert_eq!(report["pages"], 1 << 28);
}

#[test]
fn a_process_is_read_but_for_pages_that_it_never_touched() {
    // The shell keeps this text, and waits for the command.
    let line = "text=$(head -c 8M /dev/zero | tr '\\0' x); exec 3>&1; lzo-rs estimate --json --page-size 4K --pid $$ >&3; true";
    let outcome = shell(line, b"");
    if outcome.error.contains("run this as root") {
        // Yama lets only root read a parent's memory.
        let scope = std::fs::read_to_string("/proc/sys/kernel/yama/ptrace_scope").unwrap();
        return assert_ne!(scope.trim(), "0");
    }
    let report: Value = serde_json::from_slice(&outcome.out).unwrap();
    let same_filled = report["same_filled_pages"].as_u64().unwrap();
    assert!((2047..20_000).contains(&same_filled), "{report}");
}

#[test]
fn holes_count_as_unused_pages_and_are_not_read() {
    let data = records(&mut Rng::with_seed(5), 3 * 4096);
    let estimate = "lzo-rs estimate --json --page-size 4K";
    let dense = json(estimate, &data);
    let sparse = "dd of=disk bs=4K seek=128M status=none; truncate -s 1T disk; ulimit -t 10";
    for input in ["disk", "<disk", "--sample 12K disk"] {
        let report = json(&format!("{sparse}; {estimate} {input}"), &data);
        assert_eq!(report["pages"], 1 << 28);
        assert_eq!(report["same_filled_pages"], (1 << 28) - 3);
        assert_eq!(
            figure(&report, 2, "compressed_bytes"),
            figure(&dense, 2, "compressed_bytes")
        );
    }
}

/// The estimate for a Python program, whose second thread runs the command after `set_up`.
fn of_python(set_up: &str) -> Value {
    let program = format!(
        r#"
import ctypes, mmap, os, threading, time
libc = ctypes.CDLL(None)
libc.prctl(0x59616d61, ctypes.c_ulong(-1))  # Under Yama, any process may read this one.
ready = lambda: True
def estimate():
    while not ready(): time.sleep(0.01)
    os._exit(os.system(f"ulimit -t 10; lzo-rs estimate --json --page-size 4K --pid {{os.getpid()}}") > 0)
thread = threading.Thread(target=estimate)
{set_up}
"#
    );
    json("python3 -", program.as_bytes())
}

#[test]
fn memory_that_is_only_reserved_takes_no_time() {
    let report = of_python(
        r#"
has_scan = tuple(map(int, os.uname().release.split(".")[:2])) >= (6, 7)
size = 1 << (46 if has_scan else 36)
vast = mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE | 0x4000)  # MAP_NORESERVE
vast.madvise(mmap.MADV_NOHUGEPAGE)
for at in range(size - 4096, 0, -size // 3000 // 4096 * 4096): vast[at:at + 4096] = b"x" * 4096
thread.start()"#,
    );
    let same_filled = report["same_filled_pages"].as_u64().unwrap();
    assert!((2999..60_000).contains(&same_filled), "{report}");
}

#[test]
fn a_process_is_read_after_its_main_thread_has_exited() {
    let report = of_python(
        r#"
text = b"x" * (8 << 20)
ready = lambda: "zombie" in open("/proc/self/status").read()
thread.start()
libc.pthread_exit(None)"#,
    );
    assert!(
        report["same_filled_pages"].as_u64() >= Some(2047),
        "{report}"
    );
}

#[test]
fn the_text_names_its_speeds_and_ends_with_lines_to_paste() {
    let text =
        String::from_utf8(run("estimate -a lzo", &records(&mut Rng::with_seed(4), 9000)).out)
            .unwrap();
    assert!(
        text.contains("userspace speeds") && text.contains("lzo, level 3"),
        "{text}"
    );
    let pasted: Vec<&str> = text
        .lines()
        .skip_while(|line| !line.contains("level=2"))
        .collect();
    let printed = filtered(&format!("sudo() {{ cat; }}; {}", pasted.join("\n")), b"");
    assert_eq!(printed, b"2\noptions lzo_rs lzo_level=2\n");
}

#[test]
fn progress_shows_only_on_a_terminal() {
    let slow =
        "(head -c 4K /dev/zero; sleep 1.5; head -c 4M /dev/zero) | lzo-rs estimate >/dev/null";
    assert!(shell(&format!("script -qec '{slow}' /dev/null"), b"")
        .out
        .starts_with(b"\r0 MiB"));
    assert_eq!(shell(slow, b"").error, "");
}

#[test]
fn wrong_input_is_explained() {
    assert_fails(run("estimate", b""), 1, "the input is empty");
    assert_fails(run("estimate missing", b""), 1, "cannot read missing");
    assert_fails(run("estimate .", b""), 1, "Is a directory");
    assert_fails(
        run("estimate --pid 4294967295", b""),
        1,
        "there is no process",
    );
    assert_fails(run("estimate --pid 1 file", b""), 2, "cannot be used with");
    assert_fails(run("estimate --page-size 5000", b""), 2, "a power of two");
    assert_fails(run("estimate --sample 0", b""), 2, "above 0");
}
