//! The lines of the result, and the comments at their ends.

const INDENT: &str = "  ";
/// The least room before a comment that follows code.
const COMMENT_GAP: usize = 2;
const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Default)]
pub struct Page {
    lines: Vec<Line>,
    has_mark: bool,
    /// The script's first line break that is not inside a literal.
    line_end: Option<&'static str>,
}

#[derive(Default)]
struct Line {
    level: usize,
    /// With its indentation. A literal in it may hold line breaks.
    code: String,
    comment: Option<String>,
}

impl Line {
    fn width(&self) -> usize {
        self.code.chars().rev().take_while(|&c| c != '\n').count()
    }

    fn aligns_with(&self, next: &Line) -> bool {
        self.comment.is_some() && next.comment.is_some() && self.level == next.level && !next.code.contains('\n')
    }
}

impl Page {
    /// Learns from a stretch of the script's white space how its file is written.
    pub fn follow_conventions_of(&mut self, space: &str) {
        self.has_mark |= space.starts_with(BYTE_ORDER_MARK);
        if let Some((before, _)) = space.split_once('\n') {
            self.line_end.get_or_insert(if before.ends_with('\r') { "\r\n" } else { "\n" });
        }
    }

    pub fn start_line(&mut self, level: usize, after_blank: bool) {
        self.lines.extend(after_blank.then(Line::default));
        self.lines.push(Line { level, code: INDENT.repeat(level), comment: None });
    }

    pub fn write(&mut self, text: &str) {
        if let Some(line) = self.lines.last_mut() {
            line.code += text;
        }
    }

    pub fn end_with_comment(&mut self, comment: &str) {
        if let Some(line) = self.lines.last_mut() {
            line.comment = Some(comment.to_owned());
        }
    }

    pub fn finish(self) -> String {
        let mut text = String::from_iter(self.has_mark.then_some(BYTE_ORDER_MARK));
        for run in self.lines.chunk_by(Line::aligns_with) {
            let column = run.iter().map(Line::width).max().unwrap_or(0) + COMMENT_GAP;
            for line in run {
                text += &line.code;
                if let Some(comment) = &line.comment {
                    text += &" ".repeat(column - line.width());
                    text += comment;
                }
                text += self.line_end.unwrap_or("\n");
            }
        }
        text
    }
}
