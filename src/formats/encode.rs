//! The reverse of decoding: text to bytes, laid out as the file that they will replace.

use super::decode::{Compression, DecodeError, Decoder, Decoding, Storage};
use encoding_rs::{EncoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use flate2::write::GzEncoder;
use std::borrow::Cow;
use std::io::{self, Read, Write};

const SURVEY_BYTES: usize = 128 << 10;

/// All that decoding drops from a file.
#[derive(Default)]
pub struct Layout {
    storage: Storage,
    crlf: bool,
    /// Some line ends in a `\r` of its own, before its `\r\n`.
    doubled_return: bool,
    unterminated: bool,
    /// The first line that ends otherwise than those before it. Such a file cannot be written back as it was.
    pub mixed_at: Option<u64>,
    /// A line break between quotes is a CSV cell's own, and stays as it is.
    has_cell_breaks: bool,
}

/// How the line ends seen so far agree.
#[derive(Default)]
struct LineEnds {
    crlf: Option<bool>,
    mixed_at: Option<u64>,
}

impl LineEnds {
    fn see(&mut self, line: u64, crlf: bool) {
        if *self.crlf.get_or_insert(crlf) != crlf {
            self.mixed_at.get_or_insert(line);
        }
    }
}

impl Layout {
    /// Reads the whole file. Bad data ends the survey quietly: the run will meet it too, and can say where.
    pub fn survey(source: impl Read, decoding: &Decoding, csv: bool) -> io::Result<Self> {
        let mut layout = Layout::default();
        let replaced = decoding.replaced.as_ref().map(|_| Default::default());
        if let Err(DecodeError::Io(error)) =
            layout.fill(Decoder::new(source, Decoding { raw: true, replaced, ..*decoding }), csv)
        {
            return Err(error);
        }
        if decoding.raw {
            // The mark passes through the script, and so do carriage returns, except those that end a CSV row.
            layout.storage.marked = false;
            if !csv {
                (layout.crlf, layout.mixed_at) = (false, None);
            }
        }
        Ok(layout)
    }

    fn fill(&mut self, mut decoder: Decoder<impl Read>, csv: bool) -> Result<(), DecodeError> {
        self.storage = decoder.storage()?;
        // Starts with the two bytes that came before the block.
        let mut buffer = vec![0; 2 + SURVEY_BYTES];
        let (mut line, mut total) = (0, 0);
        let (mut lines, mut rows, mut in_quotes) = (LineEnds::default(), LineEnds::default(), false);
        loop {
            let len = decoder.read(&mut buffer[2..])?;
            if len == 0 {
                let mark = if self.storage.marked { '\u{feff}'.len_utf8() } else { 0 };
                self.unterminated = total > mark && buffer[1] != b'\n';
                self.has_cell_breaks = csv && lines.mixed_at.is_some() && !in_quotes;
                let ends = if self.has_cell_breaks { rows } else { lines };
                (self.crlf, self.mixed_at) = (ends.crlf == Some(true), ends.mixed_at);
                return Ok(());
            }
            for at in memchr::memchr2_iter(b'\n', b'"', &buffer[2..2 + len]) {
                if buffer[at + 2] == b'"' {
                    in_quotes = !in_quotes;
                    continue;
                }
                let crlf = buffer[at + 1] == b'\r';
                line += 1;
                self.doubled_return |= crlf && buffer[at] == b'\r';
                lines.see(line, crlf);
                if !in_quotes {
                    rows.see(line, crlf);
                }
            }
            total += len;
            buffer.copy_within(len..len + 2, 0);
        }
    }
}

enum Packer<W: Write> {
    Plain(W),
    Gzip(GzEncoder<W>),
    Zstd(zstd::Encoder<'static, W>),
}

/// Takes UTF-8 in whole characters. Nothing is complete before `finish`.
pub struct Encoder<W: Write> {
    layout: Layout,
    packer: Packer<W>,
    /// The decoder checks the encoder, which maps a few characters to others that look like them.
    legacy: Option<(encoding_rs::Encoder, encoding_rs::Decoder)>,
    /// A line end that is left out if nothing follows it.
    held: &'static str,
    in_quotes: bool,
}

impl<W: Write> Encoder<W> {
    pub fn new(sink: W, layout: Layout) -> io::Result<Self> {
        let Storage { compression, encoding, marked } = layout.storage;
        let packer = match compression {
            None => Packer::Plain(sink),
            Some(Compression::Gzip) => Packer::Gzip(GzEncoder::new(sink, flate2::Compression::default())),
            Some(Compression::Zstd) => {
                let mut packer = zstd::Encoder::new(sink, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                packer.include_checksum(true)?;
                Packer::Zstd(packer)
            }
        };
        let is_unicode = [UTF_8, UTF_16LE, UTF_16BE].contains(&encoding);
        let legacy = (!is_unicode).then(|| (encoding.new_encoder(), encoding.new_decoder_without_bom_handling()));
        let mut encoder = Encoder { layout, packer, legacy, held: "", in_quotes: false };
        if marked {
            encoder.put("\u{feff}", false)?;
        }
        Ok(encoder)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.put("", true)?;
        match self.packer {
            Packer::Plain(_) => Ok(()),
            Packer::Gzip(packer) => packer.finish().map(drop),
            Packer::Zstd(packer) => packer.finish().map(drop),
        }
    }

    fn with_returns(&mut self, text: &str) -> String {
        // A script that prints `\r\n` itself means one line end.
        let keeps_returns = self.layout.doubled_return;
        let convert = |text: &str| match !keeps_returns && text.contains('\r') {
            true => text.replace("\r\n", "\n").replace('\n', "\r\n"),
            false => text.replace('\n', "\r\n"),
        };
        if !self.layout.has_cell_breaks {
            return convert(text);
        }
        let mut converted = String::with_capacity(text.len());
        for piece in text.split_inclusive('"') {
            converted += &if self.in_quotes { Cow::from(piece) } else { convert(piece).into() };
            self.in_quotes ^= piece.ends_with('"');
        }
        converted
    }

    fn put(&mut self, text: &str, last: bool) -> io::Result<()> {
        let encoding = self.layout.storage.encoding;
        let bytes: Cow<[u8]> = match &mut self.legacy {
            Some((encoder, decoder)) => legacy_bytes(encoder, decoder, text, last)?.into(),
            None if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            None if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            None => text.as_bytes().into(),
        };
        match &mut self.packer {
            Packer::Plain(sink) => sink.write_all(&bytes),
            Packer::Gzip(packer) => packer.write_all(&bytes),
            Packer::Zstd(packer) => packer.write_all(&bytes),
        }
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.is_empty() {
            return Ok(0);
        }
        let mut text = Cow::from(simdutf8::basic::from_utf8(bytes).map_err(io::Error::other)?);
        if self.layout.crlf {
            text = self.with_returns(&text).into();
        }
        self.put(self.held, false)?;
        let line_end = if self.layout.crlf { "\r\n" } else { "\n" };
        self.held = if self.layout.unterminated && text.ends_with(line_end) { line_end } else { "" };
        self.put(&text[..text.len() - self.held.len()], false)?;
        Ok(bytes.len())
    }

    /// Nobody reads the file before it is finished, and flushing would worsen the compression.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn legacy_bytes(
    encoder: &mut encoding_rs::Encoder,
    decoder: &mut encoding_rs::Decoder,
    text: &str,
    last: bool,
) -> io::Result<Vec<u8>> {
    let too_long = || io::Error::from(io::ErrorKind::OutOfMemory);
    let mut bytes =
        Vec::with_capacity(encoder.max_buffer_length_from_utf8_without_replacement(text.len()).ok_or_else(too_long)?);
    if let (EncoderResult::Unmappable(character), _) =
        encoder.encode_from_utf8_to_vec_without_replacement(text, &mut bytes, last)
    {
        return Err(cannot_hold(encoder.encoding(), character));
    }
    let mut back = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).ok_or_else(too_long)?);
    let _ = decoder.decode_to_string(&bytes, &mut back, last);
    match text.chars().zip(back.chars()).find(|(given, stored)| given != stored) {
        Some((given, _)) => Err(cannot_hold(encoder.encoding(), given)),
        None => Ok(bytes),
    }
}

fn cannot_hold(encoding: &'static Encoding, character: char) -> io::Error {
    io::Error::other(format!("{} cannot hold {character:?} (U+{:04X})", encoding.name(), u32::from(character)))
}
