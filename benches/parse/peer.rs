//! What one would write with the `regex` crate, taking care to allocate nothing for a line.

use regex::Regex;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;

const BUFFER_BYTES: usize = 128 << 10;

/// Prints the named groups of each line as a JSON object.
pub fn to_json(pattern: &str, input: &Path) -> io::Result<()> {
    let regex = Regex::new(pattern).map_err(io::Error::other)?;
    let names = regex.capture_names().enumerate().filter_map(|(group, name)| Some((group, name?)));
    let key = |(index, (group, name))| (group, format!("{}\"{name}\":", if index == 0 { '{' } else { ',' }));
    let keys: Vec<(usize, String)> = names.enumerate().map(key).collect();
    let mut reader = BufReader::with_capacity(BUFFER_BYTES, File::open(input)?);
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock());
    let (mut groups, mut line) = (regex.capture_locations(), String::new());
    while reader.read_line(&mut line)? > 0 {
        let text = line.trim_end_matches('\n');
        regex.captures_read(&mut groups, text).ok_or_else(|| io::Error::other(format!("no match in {text:?}")))?;
        for (group, key) in &keys {
            out.write_all(key.as_bytes())?;
            serde_json::to_writer(&mut out, &groups.get(*group).map(|(start, end)| &text[start..end]))?;
        }
        out.write_all(b"}\n")?;
        line.clear();
    }
    out.flush()
}
