//! The flags that say how inputs are decoded.

use super::terminal;
use crate::formats::Decoding;
use clap::Args;
use encoding_rs::Encoding;
use std::sync::atomic::Ordering;

#[derive(Args)]
pub struct Reading {
    /// The encoding of inputs that have no byte-order mark, such as windows-1252 or shift_jis
    #[arg(long, value_name = "LABEL", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
    /// Keep a byte-order mark and each carriage return
    #[arg(long)]
    raw: bool,
    /// Replace invalid bytes with U+FFFD, and say how many there were
    #[arg(long)]
    lossy: bool,
}

impl Reading {
    pub fn decoding(&self) -> Decoding {
        Decoding { encoding: self.encoding, raw: self.raw, replaced: self.lossy.then(Default::default) }
    }
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    // Other tools also write `latin-1`, `utf16`, `utf_8`, `cp932` and the like.
    let plain = label.to_ascii_lowercase().replace(['-', '_'], "");
    let alias = match plain.as_str() {
        "utf8sig" => "utf-8",
        "utf16" | "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        "macroman" => "macintosh",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        other => other,
    };
    [label, alias]
        .iter()
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
        .ok_or("expected an encoding such as utf-8, utf-16le, windows-1252, iso-8859-2, shift_jis or gbk")
}

/// Says what `--lossy` has replaced in `what` since the last report.
pub fn report_losses(decoding: &Decoding, what: &str) {
    let count = decoding.replaced.as_ref().map_or(0, |replaced| replaced.swap(0, Ordering::Relaxed));
    if count > 0 {
        let noun = if count == 1 { "byte" } else { "bytes" };
        terminal::warn(&format!("--lossy replaced {count} invalid {noun} in {what} with U+FFFD"));
    }
}
