//! The table of speeds as a bar chart. It has no background, and its colours are mid-tones, to suit light and dark pages.

use crate::speed::{LIMIT, RELAM, Row};

const WIDTH: f64 = 760.0;
const BARS_LEFT: f64 = 96.0;
/// The longest bar leaves room for its label.
const LONGEST_BAR: f64 = 560.0;
const BAR_PITCH: f64 = 14.0;
const GROUP_GAP: f64 = 12.0;
const LEGEND_HEIGHT: f64 = 58.0;
const INK: &str = "#778089";

struct Series {
    title: &'static str,
    colour: &'static str,
    /// The speed, and the words that follow it.
    bar: fn(&Row) -> Option<(f64, &'static str)>,
}

const SERIES: [Series; 3] = [
    Series { title: "Relam", colour: "#2f81f7", bar: |row| Some((row.speed_of(RELAM)?, "")) },
    Series { title: "the best peer", colour: "#d9822b", bar: |row| row.best_peer().map(|(name, speed)| (speed, name)) },
    Series { title: "hand-tuned limit", colour: "#9aa3ad", bar: |row| Some((row.speed_of(LIMIT)?, "limit")) },
];

fn bar(x: f64, y: f64, width: f64, colour: &str, label: &str) -> String {
    let (label_x, label_y) = (x + width + 5.0, y + 10.0);
    format!(
        "<rect x=\"{x}\" y=\"{y}\" width=\"{width:.1}\" height=\"12\" fill=\"{colour}\"/>\
         <text x=\"{label_x:.1}\" y=\"{label_y}\">{}</text>\n",
        label.trim_end()
    )
}

pub fn svg(rows: &[Row]) -> String {
    let bars = |row| SERIES.iter().filter_map(move |series| Some((series.colour, (series.bar)(row)?)));
    let fastest = rows.iter().flat_map(bars).map(|(_, (speed, _))| speed).fold(0.0, f64::max);
    let title = "Speed on one thread, in MB/s";
    let mut body = format!("<text x=\"{BARS_LEFT}\" y=\"18\" font-size=\"15\" font-weight=\"bold\">{title}</text>\n");
    let shown = SERIES.iter().filter(|series| rows.iter().any(|row| (series.bar)(row).is_some()));
    for (place, series) in shown.enumerate() {
        body += &bar(BARS_LEFT + 130.0 * place as f64, 30.0, 12.0, series.colour, series.title);
    }
    let mut y = LEGEND_HEIGHT;
    for row in rows {
        let (x, middle) = (BARS_LEFT - 8.0, y + BAR_PITCH * bars(row).count() as f64 / 2.0 + 3.0);
        body += &format!(
            "<text x=\"{x}\" y=\"{middle}\" text-anchor=\"end\" font-weight=\"bold\">{}</text>\n",
            row.workload
        );
        for (colour, (speed, name)) in bars(row) {
            body += &bar(BARS_LEFT, y, LONGEST_BAR * speed / fastest, colour, &format!("{speed:.0} {name}"));
            y += BAR_PITCH;
        }
        y += GROUP_GAP;
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{y}\" viewBox=\"0 0 {WIDTH} {y}\" \
         font-family=\"sans-serif\" font-size=\"12\" fill=\"{INK}\">\n<title>{title}</title>\n{body}</svg>\n"
    )
}
