//! Reads the top of a CSV input to learn its separator and its header.

use super::Reader;
use super::records::bad_input;
use crate::check::reading::Column;
use crate::formats::csv::{Mapping, Row, SEPARATORS, Votes, declared_separator, map_columns, separator_name};
use crate::matcher::mismatch::excerpt;
use crate::runtime::host::InputPlace;
use crate::runtime::output::Output;
use crate::runtime::stop::{Outcome, Stop};

/// The header is among this many lines that are not empty.
const MOST_TITLE_LINES: usize = 100;
/// The rows that show the separator when there is no header to go by.
const SAMPLE_ROWS: usize = 20;
/// How far a quote is followed under a separator that is only being tried.
const MOST_TRIED_BYTES: usize = 1 << 20;

#[derive(Clone, Default)]
pub struct Layout {
    pub separator: u8,
    /// The header row as it was read, if rows are read by header.
    pub header: Vec<u8>,
    /// What a file of rejected rows starts with, so that it is read in the same way.
    pub preamble: Vec<u8>,
    pub width: usize,
    /// The column of each field.
    pub places: Vec<Option<usize>>,
    /// The header has spaces beside every separator, so those in the rows are not data either.
    pub padded: bool,
}

/// A row that may be the header.
struct Candidate {
    separator: u8,
    line: u64,
    text: Vec<u8>,
    breaks: u64,
    has_bad_quote: bool,
    headings: Vec<String>,
    mapping: Mapping,
}

impl Candidate {
    fn missing<'c>(&self, columns: &'c [Column]) -> Vec<&'c str> {
        let none_found = self.found() == 0;
        let absent = columns.iter().zip(&self.mapping).filter(|(_, places)| places.is_empty());
        absent.filter(|(column, _)| none_found || !column.optional).map(|(column, _)| &*column.name).collect()
    }

    fn found(&self) -> usize {
        self.mapping.iter().filter(|places| !places.is_empty()).count()
    }

    fn merit(&self) -> (usize, bool) {
        (self.found(), self.headings.len() > 1)
    }

    /// Whether it is one cell, perhaps padded to the width of a table.
    fn is_like_title(&self) -> bool {
        self.headings.iter().skip(1).all(|heading| heading.trim().is_empty())
    }
}

impl Reader<'_> {
    /// Scans the row at an offset in what is unread. Gives up if one quote stays open for more than `most` bytes.
    #[inline(always)]
    pub(super) fn scan_row(
        &mut self,
        row: &mut Row,
        (start, separator): (usize, u8),
        most: usize,
        output: &mut Output,
    ) -> Outcome<bool> {
        row.reset();
        let mut ended = false;
        while !row.scan(&self.rest()[start..], separator, ended) {
            if row.open_quote().is_some_and(|opened| row.len - opened > most) {
                return Ok(false);
            }
            ended = !self.fill(output)?;
        }
        Ok(true)
    }

    /// The length of the line at an offset, with its end, which may be a lone `\r`. It is 0 at the end of this input.
    fn line_length(&mut self, start: usize, output: &mut Output) -> Outcome<usize> {
        let mut searched = start;
        loop {
            let found = memchr::memchr2(b'\n', b'\r', &self.rest()[searched..]).map(|at| searched + at);
            match found.map(|at| (at, &self.rest()[at..])) {
                Some((at, [b'\r', b'\n', ..])) => return Ok(at + 2 - start),
                Some((at, [b'\n', ..] | [_, _, ..])) => return Ok(at + 1 - start),
                _ => searched = found.unwrap_or(self.rest().len()),
            }
            if !self.fill(output)? {
                return Ok(self.rest().len() - start);
            }
        }
    }

    /// Leaves the first row of data unread.
    pub(super) fn layout(
        &mut self,
        given: Option<u8>,
        columns: Option<&[Column]>,
        output: &mut Output,
    ) -> Outcome<Layout> {
        let len = self.line_length(0, output)?;
        let declared = declared_separator(&self.rest()[..len]);
        let mut preamble = Vec::new();
        if declared.is_some() {
            preamble.extend(&self.rest()[..len]);
            self.pass(len, 1);
        }
        let known = given.or(declared);
        let mut layout = match (columns, known) {
            (Some(columns), _) => {
                self.find_header(known.as_ref().map_or(&SEPARATORS, std::slice::from_ref), columns, output)?
            }
            (None, Some(separator)) => Layout { separator, ..Layout::default() },
            (None, None) => Layout { separator: self.likeliest_separator(output)?, ..Layout::default() },
        };
        preamble.extend(&layout.header);
        layout.preamble = preamble;
        Ok(layout)
    }

    fn find_header(&mut self, separators: &[u8], columns: &[Column], output: &mut Output) -> Outcome<Layout> {
        let (mut nearest, mut titles): (Option<Candidate>, _) = (None, 0);
        let (mut first_line, mut damaged) = (None, None);
        while titles < MOST_TITLE_LINES {
            let len = self.line_length(0, output)?;
            if len == 0 {
                break;
            }
            if !self.rest()[..len].iter().all(|byte| byte.is_ascii_whitespace() || separators.contains(byte)) {
                titles += 1;
                first_line.get_or_insert(self.line + 1);
                let mut headers = Vec::new();
                for &separator in separators {
                    match self.candidate((0, separator), columns, output)? {
                        Some(it) if it.has_bad_quote => {
                            damaged = damaged.or(it.missing(columns).is_empty().then_some(it.line));
                        }
                        Some(it) if it.missing(columns).is_empty() => headers.push(it),
                        Some(it) if nearest.as_ref().is_none_or(|best| it.merit() > best.merit()) => nearest = Some(it),
                        _ => {}
                    }
                }
                headers.sort_by_key(|header| std::cmp::Reverse(header.merit()));
                match &headers[..] {
                    [a, b, ..] if a.merit() == b.merit() && a.headings.len() > 1 => {
                        return Err(self.two_separators(a.separator, b.separator));
                    }
                    [header, ..] if !self.is_outdone(header, separators, columns, output)? => {
                        return self.adopt(header, columns);
                    }
                    _ => {}
                }
            }
            self.pass(len, 1);
        }
        if let Some(line) = damaged {
            return Err(
                self.bad_row(line, format!("the header row has a stray or unclosed quote; {}", without_quotes(None)))
            );
        }
        match (nearest, first_line) {
            (Some(nearest), _) => Err(self.no_header(&nearest, columns)),
            (None, Some(line)) => {
                Err(self.bad_row(line, "no header row found: every row has a stray or unclosed quote".into()))
            }
            (None, None) => Ok(Layout::default()),
        }
    }

    /// Whether a row that would do as the header is only a title, because a better one follows.
    fn is_outdone(
        &mut self,
        header: &Candidate,
        separators: &[u8],
        columns: &[Column],
        output: &mut Output,
    ) -> Outcome<bool> {
        let (mut start, mut only_titles) = (header.text.len(), header.is_like_title());
        for line in (header.line + header.breaks + 1..).take(MOST_TITLE_LINES) {
            let is_settled = !only_titles && header.found() == columns.len();
            if is_settled || start >= MOST_TRIED_BYTES.min(self.limits.line_bytes / 2) {
                break;
            }
            let len = self.line_length(start, output)?;
            if len == 0 {
                break;
            }
            let mut rows = Vec::new();
            for &separator in separators {
                rows.extend(self.candidate((start, separator), columns, output)?.filter(|row| !row.has_bad_quote));
            }
            for row in rows.iter().filter(|row| row.missing(columns).is_empty()) {
                if row.found() > header.found() && !header.is_like_title() {
                    let message = format!(
                        "the header could be this row or line {line}, which names more of the fields; if it is line \
                         {line}, take the `Option` off a field that only it names"
                    );
                    return Err(self.bad_row(header.line, message));
                }
                let starts_table = only_titles && !row.is_like_title() && row.found() == header.found();
                if row.found() > header.found() || starts_table {
                    return Ok(true);
                }
            }
            // Only the first row of several cells can show that a title names as many fields by chance.
            only_titles &= rows.iter().all(Candidate::is_like_title);
            start += len;
        }
        Ok(false)
    }

    fn candidate(
        &mut self,
        (start, separator): (usize, u8),
        columns: &[Column],
        output: &mut Output,
    ) -> Outcome<Option<Candidate>> {
        let (mut row, mut heading) = (Row::default(), Vec::new());
        if !self.scan_row(&mut row, (start, separator), MOST_TRIED_BYTES, output)? {
            return Ok(None);
        }
        let text = self.rest()[start..start + row.len].to_vec();
        let headings = row.cells.iter().map(|cell| {
            cell.unescape(&text, &mut heading);
            String::from_utf8_lossy(&heading).into_owned()
        });
        let headings: Vec<String> = headings.collect();
        let mapping = map_columns(&columns.iter().map(|column| &*column.name).collect::<Vec<_>>(), &headings);
        Ok(Some(Candidate {
            separator,
            line: self.line + 1,
            text,
            breaks: row.breaks,
            has_bad_quote: row.fault.is_some(),
            headings,
            mapping,
        }))
    }

    fn adopt(&mut self, header: &Candidate, columns: &[Column]) -> Outcome<Layout> {
        for (column, places) in columns.iter().zip(&header.mapping) {
            if let [first, second, ..] = places[..] {
                let [a, b] = [first, second].map(|at| format!("{} ({})", at + 1, excerpt(&header.headings[at], 0)));
                let message = format!(
                    "columns {a} and {b} both name the field `{}`; spell the field exactly as one of them, in backticks if need be, or rename one",
                    column.name
                );
                return Err(self.bad_row(header.line, message));
            }
        }
        self.pass(header.text.len(), 1 + header.breaks);
        let is_padded = |pair: &[String]| pair[0].ends_with(' ') || pair[1].starts_with(' ');
        Ok(Layout {
            separator: header.separator,
            header: header.text.clone(),
            preamble: Vec::new(),
            width: header.headings.len(),
            places: header.mapping.iter().map(|places| places.first().copied()).collect(),
            padded: header.headings.len() > 1 && header.headings.windows(2).all(is_padded),
        })
    }

    fn likeliest_separator(&mut self, output: &mut Output) -> Outcome<u8> {
        let (mut row, mut ranking) = (Row::default(), Vec::new());
        for separator in SEPARATORS {
            let (mut start, mut widths) = (0, Vec::new());
            while widths.len() < SAMPLE_ROWS
                && start < MOST_TRIED_BYTES
                && self.scan_row(&mut row, (start, separator), MOST_TRIED_BYTES, output)?
                && row.len > 0
            {
                if !row.is_empty(&self.rest()[start..]) {
                    widths.push(if row.fault.is_some() { 0 } else { row.cells.len() });
                }
                start += row.len;
            }
            // One that few rows have is just a character in a single column.
            let votes = Votes::of(&widths);
            ranking.extend((votes.split > 0 && votes.split * 2 >= widths.len()).then_some((votes, separator)));
        }
        ranking.sort_by_key(|entry| std::cmp::Reverse(entry.0));
        match ranking[..] {
            [(a, first), (b, second), ..] if a == b => Err(self.two_separators(first, second)),
            [(_, best), ..] => Ok(best),
            [] => Ok(SEPARATORS[0]),
        }
    }

    fn two_separators(&self, first: u8, second: u8) -> Box<Stop> {
        let [first, second] = [first, second].map(separator_name);
        let message = format!(
            "the separator could be {first} or {second}; give the right one as an argument, as in `csv::records({second})`"
        );
        self.bad_row(self.line + 1, message)
    }

    fn no_header(&self, nearest: &Candidate, columns: &[Column]) -> Box<Stop> {
        let missing: Vec<String> = nearest.missing(columns).iter().map(|name| format!("`{name}`")).collect();
        let shown = excerpt(String::from_utf8_lossy(&nearest.text).trim_end(), 0);
        let mut message =
            format!("no header row found: the nearest is {shown}, which has no column for {}", missing.join(", "));
        if nearest.headings.len() == 1 {
            message +=
                "; if another character separates the columns, give it as an argument, as in `csv::rows[R](\"|\")`";
        }
        self.bad_row(nearest.line, message)
    }

    fn bad_row(&self, line: u64, message: String) -> Box<Stop> {
        bad_input(InputPlace { file: self.name.str().to_owned(), line, column: None }, message)
    }
}

/// How to read a file in which a quote is an ordinary character, as it is in most TSV.
pub(super) fn without_quotes(separator: Option<u8>) -> String {
    let separator = separator_name(separator.unwrap_or(b'\t'));
    format!("if this file does not quote its cells, read `lines()` and take each apart with `split(line, {separator})`")
}
