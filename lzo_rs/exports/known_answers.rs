// SPDX-License-Identifier: GPL-2.0

//! A quick test for a miscompiled codec, which runs before anyone's data depends on it.

use crate::lzo_rs_core::{decode, encode, Destination, Format, Level, Source, WorkMemory};
use core::{hint::black_box, mem::MaybeUninit};

/// Long enough for the decoder's fast loop to run.
const DATA: &[u8; 160] = b"Known answers: abcdabcdabcd!\
    \0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\
    Known answers: abcd\
    ----------------------------------------\
    and then literals, to the end of the data";

/// [`DATA`] in lzo-rle, with one instruction on each line.
const STREAM: &[u8] = b"\x11\x01\
    \x24Known answers: abcd\
    \xed\x00!\
    \x1c\xfc\xff\x03\
    \x31\xed\x00-\
    \x20\x06\x00\x00\
    \x00\x17and then literals, to the end of the data\
    \x11\x00\x00";

/// Whether the decoder decodes [`STREAM`], rejects its first half alone, and decodes what the
/// encoder writes at each level and in each format.
#[no_mangle]
pub(crate) extern "C" fn lzo_rs_knows_answers(work: &mut MaybeUninit<WorkMemory>) -> bool {
    // SAFETY: `WorkMemory` needs no initialisation.
    let work = unsafe { work.assume_init_mut() };
    for level in [Level::Fast, Level::Default, Level::Dense] {
        for format in [Format::Lzo, Format::LzoRle] {
            let mut stream = [0; DATA.len()];
            let mut room = Destination::new(&mut stream);
            if encode(format, level, Source::new(DATA), &mut room, work).is_err()
                || decodes_to_data(room.written()) != Some(true)
            {
                return false;
            }
        }
    }
    decodes_to_data(Source::new(STREAM)) == Some(true)
        && decodes_to_data(Source::new(&STREAM[..STREAM.len() / 2])).is_none()
}

/// Whether `stream` decodes to [`DATA`], or `None` if the decoder rejects it.
#[inline(never)]
fn decodes_to_data(stream: Source<'_>) -> Option<bool> {
    let mut decoded = [0xff; DATA.len()];
    // Keep the compiler from computing the answer at compile time.
    decode(black_box(stream), &mut Destination::new(&mut decoded)).ok()?;
    Some(decoded.iter().zip(DATA).all(|(got, wanted)| got == wanted))
}
