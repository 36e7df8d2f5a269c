//! Undoes gzip and zstd.
//!
//! The libraries' own readers are not used: they hide where a member ends, and may wait for more input while they
//! still hold output, which would stall a live pipe.

use super::recognise::{self, Bytes, Peekable};
use super::{Compression, DecodeError};
use flate2::{Decompress, FlushDecompress, Status};
use std::io::Read;
use zstd::stream::raw::{self, DParameter, Operation};

const PACKED_BYTES: usize = 64 << 10;
const GZIP_WINDOW_BITS: u8 = 15;
/// What `zstd --ultra -22` and `zstd --long` need.
const MAX_ZSTD_WINDOW_BITS: u32 = 27;

enum Codec {
    Gzip(Decompress),
    Zstd(raw::Decoder<'static>),
}

struct Step {
    read: usize,
    written: usize,
    ended_member: bool,
}

impl Codec {
    fn new(compression: Compression) -> Result<Self, DecodeError> {
        if compression == Compression::Gzip {
            return Ok(Codec::Gzip(Decompress::new_gzip(GZIP_WINDOW_BITS)));
        }
        let mut decoder = raw::Decoder::new().map_err(DecodeError::Io)?;
        decoder.set_parameter(DParameter::WindowLogMax(MAX_ZSTD_WINDOW_BITS)).map_err(DecodeError::Io)?;
        Ok(Codec::Zstd(decoder))
    }

    fn step(&mut self, packed: &[u8], buffer: &mut [u8]) -> Result<Step, DecodeError> {
        match self {
            Codec::Gzip(inflater) => {
                let before = (inflater.total_in(), inflater.total_out());
                let status = inflater.decompress(packed, buffer, FlushDecompress::None);
                let (read, written) = (inflater.total_in() - before.0, inflater.total_out() - before.1);
                let ended_member = match status {
                    Ok(status) => status == Status::StreamEnd,
                    // The text before the fault goes first; the next step fails again.
                    Err(_) if written > 0 => false,
                    Err(_) if before.0 == 0 && packed.first() != Some(&0x1F) => {
                        return Err(DecodeError::Unreadable("the gzip data is followed by something else".into()));
                    }
                    Err(_) => return Err(DecodeError::Unreadable("the gzip data is corrupt".into())),
                };
                if ended_member {
                    *inflater = Decompress::new_gzip(GZIP_WINDOW_BITS);
                }
                Ok(Step { read: read as usize, written: written as usize, ended_member })
            }
            Codec::Zstd(decoder) => match decoder.run_on_buffers(packed, buffer) {
                Ok(done) => {
                    Ok(Step { read: done.bytes_read, written: done.bytes_written, ended_member: done.remaining == 0 })
                }
                Err(error) if error.to_string().contains("too much memory") => Err(DecodeError::Limit(format!(
                    "the zstd data needs a window of more than {} MB; pipe it through `zstd -dc --long=31`",
                    1 << (MAX_ZSTD_WINDOW_BITS - 20)
                ))),
                Err(error) => Err(DecodeError::Unreadable(format!("the zstd data is corrupt: {error}"))),
            },
        }
    }
}

/// Yields an input's bytes, unpacked if need be. One read never spans two members.
pub struct Unpacker<R> {
    source: Peekable<R>,
    pub compression: Option<Compression>,
    codec: Option<Codec>,
    packed: Vec<u8>,
    unread: std::ops::Range<usize>,
    in_member: bool,
    member_has_output: bool,
    /// The last read gave the first bytes of a member.
    pub began_member: bool,
}

impl<R: Read> Unpacker<R> {
    pub fn new(source: R) -> Self {
        Unpacker {
            source: Peekable::new(source),
            compression: None,
            codec: None,
            packed: Vec::new(),
            unread: 0..0,
            in_member: false,
            member_has_output: false,
            began_member: false,
        }
    }

    /// Comes before the first read.
    pub fn start(&mut self) -> Result<(), DecodeError> {
        self.compression = recognise::compression(self.source.peek()?);
        if let Some(compression) = self.compression {
            self.codec = Some(Codec::new(compression)?);
            self.packed = vec![0; PACKED_BYTES];
        }
        Ok(())
    }
}

impl<R: Read> Bytes for Unpacker<R> {
    fn next(&mut self, buffer: &mut [u8]) -> Result<usize, DecodeError> {
        let Some(codec) = &mut self.codec else { return self.source.next(buffer) };
        let is_gzip = matches!(codec, Codec::Gzip(_));
        loop {
            if is_gzip && !self.in_member {
                // Tapes and block devices pad with zeros.
                self.unread.start += self.packed[self.unread.clone()].iter().take_while(|&&byte| byte == 0).count();
            }
            if self.in_member || !self.unread.is_empty() {
                let step = codec.step(&self.packed[self.unread.clone()], buffer)?;
                self.unread.start += step.read;
                self.in_member = !step.ended_member;
                self.began_member = !self.member_has_output;
                self.member_has_output = self.in_member && (self.member_has_output || step.written > 0);
                if step.written > 0 {
                    return Ok(step.written);
                }
            }
            if self.unread.is_empty() {
                self.unread = 0..self.source.next(&mut self.packed)?;
                if self.unread.is_empty() && self.in_member {
                    let format = if is_gzip { "gzip" } else { "zstd" };
                    return Err(DecodeError::Unreadable(format!("the {format} data is truncated")));
                } else if self.unread.is_empty() {
                    return Ok(0);
                }
            }
        }
    }
}
