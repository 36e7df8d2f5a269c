//! Strides, substitutions and the search for line ends, with AVX2.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::dfa::Dfa;
use super::leap::Leaps;
use super::log::Log;
use super::scan::{Cursor, scan};
use super::stride::{ByteSet, Filter, LANES, MAX_PROBE, Marks, Portable, RUN_MARKS, Run, Skip, Vectors};
use super::substitution::{LONGEST, Substitution};
use super::{Event, PADDING};

/// Proof that the processor has the features that this module's functions enable.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Avx2> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("popcnt"))
            .then_some(Avx2(()))
    }

    #[inline(always)]
    pub fn scan<const MARKS: usize>(self, dfa: &Dfa, bytes: &[u8], end: usize, cursor: &mut Cursor, log: &mut Log) {
        #[target_feature(enable = "avx2,bmi1")]
        fn enabled<const MARKS: usize>(
            avx2: Avx2,
            dfa: &Dfa,
            bytes: &[u8],
            end: usize,
            cursor: &mut Cursor,
            log: &mut Log,
        ) {
            scan::<_, MARKS>(avx2, dfa, bytes, end, cursor, log);
        }
        // SAFETY: `self` proves that the processor has the features.
        unsafe { enabled::<MARKS>(self, dfa, bytes, end, cursor, log) }
    }

    #[inline(always)]
    pub fn leap(self, leaps: &Leaps, dfa: &Dfa, bytes: &[u8], end: usize, cursor: &mut Cursor, log: &mut Log) {
        #[target_feature(enable = "avx2,bmi1")]
        fn enabled(avx2: Avx2, leaps: &Leaps, dfa: &Dfa, bytes: &[u8], end: usize, cursor: &mut Cursor, log: &mut Log) {
            leaps.follow(avx2, dfa, bytes, end, cursor, log);
        }
        // SAFETY: `self` proves that the processor has the features.
        unsafe { enabled(self, leaps, dfa, bytes, end, cursor, log) }
    }
}

impl Avx2 {
    /// Does nothing, and says so, unless the text has its padding and `out` has room for the most that it can become.
    #[inline(always)]
    pub fn substitute(self, substitution: &Substitution, bytes: &[u8], len: usize, out: &mut Vec<u8>) -> bool {
        let room = out.spare_capacity_mut();
        let fits = len.saturating_add(PADDING) <= bytes.len() && len * LONGEST + PADDING <= room.len();
        if fits {
            // SAFETY: `self` proves that the processor has the features, the sizes have just been tested, and all
            // that is counted has been written.
            unsafe {
                let written = substitute(substitution, bytes.as_ptr(), len, room.as_mut_ptr().cast());
                out.set_len(out.len() + written);
            }
        }
        fits
    }

    #[inline(always)]
    pub fn line_ends(self, windows: &[[u8; 2 * LANES]], first: u32, ends: &mut [u32]) -> usize {
        // SAFETY: `self` proves that the processor has the features.
        unsafe { line_ends(windows, first, ends) }
    }
}

/// Each turn copies a window, keeps what comes before its first change or else all but its last byte, and replaces
/// the byte after that. So no branch depends on the text until the last window, whose changes are read off one mask.
///
/// # Safety
/// `len + PADDING` bytes can be read at `from`, and `len * LONGEST + PADDING` written at `out`.
#[target_feature(enable = "avx2,bmi1")]
unsafe fn substitute(substitution: &Substitution, from: *const u8, len: usize, out: *mut u8) -> usize {
    let (mut read, mut written) = (0, 0);
    // SAFETY: `read` is at most `len`, and no byte that has been read became more than `LONGEST`.
    unsafe {
        let copy = |read: usize, written: usize| {
            let window = &*from.add(read).cast::<[u8; PADDING]>();
            out.add(written).cast::<[u8; PADDING]>().write(*window);
            window
        };
        let replace = |read: usize, written: usize| {
            let entry = &substitution.entries[usize::from(*from.add(read))];
            out.add(written).cast::<[u8; LONGEST + 1]>().write(*entry);
            (read + 1, written + usize::from(entry[LONGEST]))
        };
        let mut changes = members_of_two(&substitution.changed, copy(read, written));
        while len - read >= PADDING {
            let kept = (changes | 1 << (PADDING - 1)).trailing_zeros() as usize;
            (read, written) = replace(read + kept, written + kept);
            changes = members_of_two(&substitution.changed, copy(read, written));
        }
        let last = read;
        changes &= (1 << (len - read)) - 1;
        while changes != 0 {
            let at = last + changes.trailing_zeros() as usize;
            (read, written) = replace(at, written + at - read);
            copy(read, written);
            changes &= changes - 1;
        }
    }
    written + len - read
}

/// Writes the offsets of the line feeds, counting from `first`, and gives their number. `ends` has room for two
/// more than there are bytes, since two are written for each window whether or not it has them.
#[target_feature(enable = "avx2,bmi1,popcnt")]
fn line_ends(windows: &[[u8; 2 * LANES]], first: u32, ends: &mut [u32]) -> usize {
    let (mut count, mut start) = (0, first);
    for window in windows {
        let half = |bytes| u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(load(bytes), _mm256_set1_epi8(10))) as u32);
        let mut feeds = half(window) | half(&window[LANES..]) << LANES;
        let mut next = count;
        count += feeds.count_ones() as usize;
        loop {
            for end in &mut ends[next..next + 2] {
                *end = start.wrapping_add(feeds.trailing_zeros());
                feeds &= feeds.wrapping_sub(1);
            }
            next += 2;
            if feeds == 0 {
                break;
            }
        }
        start = start.wrapping_add(2 * LANES as u32);
    }
    count
}

impl Vectors for Avx2 {
    #[inline(always)]
    fn skip(self, skip: &Skip, bytes: &[u8], at: usize, end: usize) -> usize {
        // SAFETY: `self` proves that the processor has the features.
        unsafe {
            match &skip.filter {
                None => skip_plainly(skip, bytes, at, end),
                Some(filter) => skip_filtering(skip, filter, bytes, at, end),
            }
        }
    }

    #[inline(always)]
    fn mismatch(self, run: &Run, bytes: &[u8; LANES]) -> usize {
        // SAFETY: `self` proves that the processor has the features.
        unsafe { mismatch(run, bytes) }
    }

    #[inline(always)]
    #[cfg(target_pointer_width = "64")]
    fn write_marks(self, marks: &Marks, at: usize, room: &mut [Event; RUN_MARKS]) {
        const { assert!(size_of::<[Event; 2]>() == LANES && std::mem::offset_of!(Event, at) == 8) };
        for (marks, events) in marks.as_chunks::<2>().0.iter().zip(room.as_chunks_mut::<2>().0) {
            // SAFETY: `self` proves that the processor has the features. Both arrays have 32 bytes, neither the
            // load nor the store needs alignment, and any bytes make an `Event`.
            unsafe {
                let offsets = _mm256_set_epi64x(at as i64, 0, at as i64, 0);
                let marks = _mm256_add_epi64(_mm256_loadu_si256(marks.as_ptr().cast()), offsets);
                _mm256_storeu_si256(events.as_mut_ptr().cast(), marks);
            }
        }
    }
}

#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn load(bytes: &[u8]) -> __m256i {
    let bytes = &bytes[..LANES];
    // SAFETY: the slice has the 32 bytes that are read, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
}

/// A bit for each of the first 32 bytes, set if it is in the set.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn members(set: &ByteSet, bytes: &[u8]) -> u32 {
    // SAFETY: the array has the 16 bytes that are read, and the load needs no alignment.
    let unlike = _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(set.unlike.as_ptr().cast()) });
    let bytes = load(bytes);
    // A shuffle gives zero for a byte beyond ASCII.
    let entry = _mm256_shuffle_epi8(unlike, bytes);
    let high = _mm256_and_si256(_mm256_srli_epi16(bytes, 4), _mm256_set1_epi8(7));
    let bit = _mm256_shuffle_epi8(_mm256_set1_epi64x(i64::from_le_bytes([1, 2, 4, 8, 16, 32, 64, 128])), high);
    _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_and_si256(entry, bit), bit)) as u32 ^ set.beyond as u32
}

#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn members_of_two(set: &ByteSet, bytes: &[u8]) -> u64 {
    u64::from(members(set, bytes)) | u64::from(members(set, &bytes[LANES..])) << LANES
}

/// Two vectors a turn, so that most fields end in the first and the loop's branch is predicted.
#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn skip_plainly(skip: &Skip, bytes: &[u8], mut at: usize, end: usize) -> usize {
    while let Some(block) = bytes.get(at..at + 2 * LANES) {
        let stops = members_of_two(&skip.stops, block);
        // One test for a stop and for the end, or stops in the padding would make it unpredictable.
        let stop = end.min(at + stops.trailing_zeros() as usize);
        at += 2 * LANES;
        if stop < at {
            return stop;
        }
    }
    skip_unpadded(skip, bytes, at, end)
}

#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn skip_filtering(skip: &Skip, filter: &Filter, bytes: &[u8], mut at: usize, end: usize) -> usize {
    while let Some(block) = bytes.get(at..at + LANES + MAX_PROBE) {
        let [first, second] = &filter.probes;
        let likely = members(&first.bytes, &block[first.offset..]) & members(&second.bytes, &block[second.offset..]);
        let stops = members(&skip.stops, block) & likely | members(&filter.firm, block);
        let stop = end.min(at + stops.trailing_zeros() as usize);
        at += LANES;
        if stop < at {
            return stop;
        }
    }
    skip_unpadded(skip, bytes, at, end)
}

#[cold]
fn skip_unpadded(skip: &Skip, bytes: &[u8], at: usize, end: usize) -> usize {
    Portable.skip(skip, bytes, at, end)
}

#[inline]
#[target_feature(enable = "avx2,bmi1")]
fn mismatch(run: &Run, bytes: &[u8; LANES]) -> usize {
    let bytes = load(bytes);
    let mut excess = _mm256_set1_epi8(-1);
    for (low, span) in run.low.iter().zip(&run.span) {
        excess = _mm256_min_epu8(excess, _mm256_subs_epu8(_mm256_sub_epi8(bytes, load(low)), load(span)));
    }
    _mm256_movemask_epi8(_mm256_cmpeq_epi8(excess, _mm256_setzero_si256())).trailing_ones() as usize
}
