use super::*;
use std::io::Write;

struct Trickle<'a>(&'a [u8], fastrand::Rng);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = self.1.usize(1..=buffer.len().min(12));
        self.0.read(&mut buffer[..most])
    }
}

/// The text, and the message that ended it, if any.
fn decode(bytes: &[u8], decoding: Decoding, random: &mut fastrand::Rng) -> (String, String) {
    let mut decoder = Decoder::new(Trickle(bytes, random.fork()), decoding);
    let (mut text, mut buffer) = (String::new(), [0; 8]);
    loop {
        match decoder.read(&mut buffer) {
            Ok(0) => return (text, String::new()),
            Ok(len) => text += str::from_utf8(&buffer[..len]).unwrap(),
            Err(error) => return (text, format!("{error:?}")),
        }
    }
}

fn tidied(text: &str) -> String {
    text.strip_prefix('\u{feff}').unwrap_or(text).replace("\r\n", "\n")
}

const GOOD: [&str; 8] = ["a", "\r", "\n", "\r\n", "é", "€", "😀", "\u{feff}"];

#[test]
fn the_text_does_not_depend_on_where_reads_end() {
    let bad: [&[u8]; 3] = [b"\xff", b"\xe2\x82", b"\xc3"];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let pick = |_| if random.u8(..20) == 0 { bad[random.usize(..3)] } else { GOOD[random.usize(..8)].as_bytes() };
        let bytes: Vec<u8> = (0..8).flat_map(pick).chain(b"\n").copied().collect();
        let first = bytes.utf8_chunks().next().unwrap();
        let (text, message) = decode(&bytes, Decoding::default(), &mut random);
        assert_eq!(text, tidied(first.valid()), "{bytes:?}");
        assert_eq!(message.contains(&invalid_bytes(UTF_8.name(), first.invalid())), !first.invalid().is_empty());

        let replaced = Arc::new(AtomicU64::new(0));
        let lossy = Decoding { replaced: Some(replaced.clone()), ..Decoding::default() };
        assert_eq!(decode(&bytes, lossy, &mut random).0, tidied(&String::from_utf8_lossy(&bytes)));
        let invalid: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
        assert_eq!(Arc::into_inner(replaced).unwrap().into_inner(), invalid as u64);
    }
}

#[test]
fn packed_utf16_is_read_whole_and_any_cut_or_damage_ends_cleanly() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..200 {
        let text = format!("\u{feff}{}\n", (0..20).map(|_| GOOD[random.usize(..8)]).collect::<String>());
        let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let mut packed = zstd::encode_all(&bytes[..], 1).unwrap();
        if round % 2 == 0 {
            let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
            gzip.write_all(&bytes).unwrap();
            packed = gzip.finish().unwrap();
        }
        assert_eq!(decode(&packed.repeat(2), Decoding::default(), &mut random), (tidied(&text).repeat(2), "".into()));
        let at = random.usize(4..packed.len());
        assert!(decode(&packed[..at], Decoding::default(), &mut random).1.contains("truncated"));
        packed[at] ^= random.u8(1..);
        let (damaged, message) = decode(&packed, Decoding::default(), &mut random);
        assert!(round % 2 == 1 || damaged == tidied(&text) || !message.is_empty());
    }
}
