// SPDX-License-Identifier: GPL-2.0

//! Whatever the command finds in an input, liblzo2 decodes to the same bytes, and its advice works.

#![no_main]

use lzo_rs_command::reading::{convert, Cause, Framing, Head, Layout, Mode, Remedy};
use lzo_rs_core::decompressed_len;
use lzo_rs_harness::liblzo2;

fn check_layout(input: &[u8], mode: Mode) -> Layout {
    let layout = Layout::of(input, mode);
    let data = layout.decode(input).unwrap();
    assert_eq!(data.len(), layout.data_len());
    let (mut end, mut rest) = (0, &data[..]);
    for place in &layout.streams {
        assert!(end <= place.start && place.end <= layout.end);
        let stream = &input[place.clone()];
        let own;
        (own, rest) = rest.split_at(decompressed_len(stream).unwrap());
        // liblzo2 knows no header.
        if stream[0] != 0x11 {
            assert_eq!(liblzo2::decompress(stream, own.len()).unwrap(), own);
        }
        end = place.end;
    }
    assert!(layout.end <= input.len() && (rest.is_empty() || layout.fault.is_some()));
    layout
}

fn check_remedy(input: &[u8], remedy: Remedy) {
    let layout = check_layout(&input[remedy.offset..], remedy.mode);
    assert_eq!(layout.fault.is_none(), remedy.succeeds);
    assert_eq!(layout.data_len(), remedy.data_len);
}

fn check_advice(input: &[u8], framing: Framing) {
    match Cause::of(input, framing) {
        Cause::Hex(filters, Some(remedy)) => check_remedy(&convert(input, &filters), remedy),
        cause => (cause.remedy().into_iter()).for_each(|remedy| check_remedy(input, remedy)),
    }
}

/// A cut changes no byte before it, and none at all where the head is said to decide.
fn check_cut(input: &[u8], head: &[u8]) {
    let salvage = |bytes| Layout::of(bytes, Mode::SALVAGE).decode(bytes).unwrap();
    let is_valid = decompressed_len(input).is_ok();
    // A version of 0 reads as an end marker once the stream is cut.
    if is_valid && !input.starts_with(b"\x11\0") {
        assert!(salvage(input).starts_with(&salvage(head)));
    }
    if Head::of(head, Framing::Raw, usize::MAX) != Head::Open {
        assert!(!is_valid);
        let is_foreign = || {
            matches!(
                Cause::of(head, Framing::Raw),
                Cause::Foreign(_) | Cause::Image(_)
            )
        };
        assert!(salvage(input) == salvage(head) || is_foreign());
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((number, input)) = input.split_first_chunk() else {
        return;
    };
    // The number chooses one check, so that a quick one need not wait for the advice.
    let number = usize::from(u16::from_le_bytes(*number));
    let framing = [Framing::Raw, Framing::Btrfs][number % 2];
    match number / 2 % 4 {
        0 => check_advice(input, framing),
        1 => check_cut(input, &input[..number / 8 % (input.len() + 1)]),
        choice => {
            let salvage = choice == 3;
            check_layout(input, Mode { framing, salvage });
        }
    }
});
