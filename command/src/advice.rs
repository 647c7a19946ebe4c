// SPDX-License-Identifier: GPL-2.0

//! Words a cause, with the flags or the command that gets the data.

use crate::reading::{Cause, Filter, Framing, Remedy, MAX_STREAMS};
use crate::{input::Input, reader, size::bytes};

pub fn advise(input: &Input, cause: &Cause) -> String {
    let found = match cause {
        Cause::Empty if input.offset > 0 => {
            format!("the input has no byte at offset {}", input.offset)
        }
        Cause::Empty => "the input is empty; even the stream of an empty file has 3 bytes".into(),
        Cause::Blank(byte) => blank(input, *byte),
        Cause::Image(image) => format!(
            "this is {}, not a raw stream; open it with a tool for that format, or give one stream's place in it as `--offset`",
            image.name
        ),
        Cause::TooManyStreams(_) => format!("the input has more than the limit of {MAX_STREAMS} streams"),
        Cause::Foreign(format) => format!(
            "this is {}, not a raw stream; unpack it with `{}`",
            format.name,
            match input.offset {
                0 => format.command.to_owned(),
                _ => pipeline(input, [format.command.to_owned()]),
            }
        ),
        Cause::Hex(filters, remedy) => hex(input, filters, remedy.as_ref()),
        Cause::Extent(remedy) => format!(
            "this is a {}btrfs extent{}",
            if remedy.succeeds {
                ""
            } else {
                "cut or damaged "
            },
            match remedy.offset {
                0 => String::new(),
                len => format!(" behind a header of {}", bytes(len as u64)),
            }
        ),
        Cause::Streams { count, end, .. } => {
            let streams = match count {
                1 => "a whole stream".to_owned(),
                _ => format!("{count} whole streams"),
            };
            match input.describe_rest(*end) {
                None => format!("the input is {streams}"),
                Some(rest) => format!("the input is {streams}, then {rest} more"),
            }
        }
        Cause::PythonLzo(_) => "this is a stream behind python-lzo's five-byte header".into(),
        Cause::Header(found, _) => format!("a valid stream is behind a header of {}", bytes(found.start as u64)),
        Cause::DamagedOrVariant(_) => "it ends as a stream does, so it is damaged, or is LZO1Y or LZO1Z, which lzo-rs does not decode".into(),
        Cause::Doubtful => "a stream parses here, but padding or a header could be part of it".into(),
        Cause::Cut(_) => "it seems to be cut short".into(),
        Cause::Unknown(_) => "it is damaged, or is not LZO1X".into(),
    };
    match cause.remedy().and_then(|remedy| action(input, &remedy)) {
        Some(action) => format!("{found}; {action}"),
        None => found,
    }
}

fn blank(input: &Input, byte: u8) -> String {
    let what = match byte {
        0 => "all zeros, as a hole or a trimmed block is".to_owned(),
        _ => format!("all {byte:#x}, as erased flash is"),
    };
    if input.is_whole() {
        return format!("the input is {what}");
    }
    format!(
        "for at least {} bytes the input is {what}; no stream within the --max-output limit of {} bytes starts so",
        input.bytes.len(),
        input.cap
    )
}

fn action(input: &Input, remedy: &Remedy) -> Option<String> {
    let data = bytes(remedy.data_len as u64);
    let mut flags = flags(input, remedy, input.position(remedy.offset));
    if remedy.mode.framing == Framing::Raw && input.mode.framing != Framing::Raw {
        flags.insert(0, "--framing raw".into());
    }
    let flags = flags.join(" ");
    let is_in_use = remedy.offset == 0 && remedy.mode == input.mode;
    Some(match remedy.succeeds {
        true => format!("`{flags}` gives its {data} of data"),
        false if is_in_use || remedy.data_len == 0 => return None,
        false => format!("`{flags}` gives the {data} from before the fault"),
    })
}

fn flags(input: &Input, remedy: &Remedy, offset: u64) -> Vec<String> {
    let flags = [
        (offset > 0).then(|| format!("--offset {offset}")),
        (remedy.mode.framing == Framing::Btrfs).then(|| "--framing btrfs".into()),
        remedy.mode.salvage.then(|| "--salvage".into()),
        (remedy.data_len > input.cap).then(|| format!("--max-output {}", remedy.data_len)),
    ];
    flags.into_iter().flatten().collect()
}

fn hex(input: &Input, filters: &[Filter], remedy: Option<&Remedy>) -> String {
    let filters = filters.iter().map(Filter::to_string);
    let Some(remedy) = remedy else {
        return format!(
            "this is a hex dump, but no whole stream was found in the bytes that `{}` gives",
            pipeline(input, filters)
        );
    };
    let mut words = vec![format!("lzo-rs {}", input.subcommand)];
    words.extend(flags(input, remedy, remedy.offset as u64));
    let command = pipeline(input, filters.chain([words.join(" ")]));
    format!("this is a hex dump, not the bytes themselves; convert it: `{command}`")
}

/// Gives the input to the first of `commands`, unless it comes from standard input.
fn pipeline(input: &Input, commands: impl IntoIterator<Item = String>) -> String {
    let skip = (input.offset > 0).then(|| format!("tail -c +{}", input.offset + 1));
    let mut commands: Vec<_> = skip.into_iter().chain(commands).collect();
    if !reader::is_standard(&input.path) {
        let name = input.path.to_string_lossy();
        commands[0] += &format!(" <{}", shlex::try_quote(&name).unwrap_or("FILE".into()));
    }
    commands.join(" | ")
}
