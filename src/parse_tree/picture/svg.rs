//! A laid-out automaton as SVG.

use super::layers::{Holds, Layers, arrange};
use super::placement::{ENTRY, FONT_SIZE, LOOP_HEIGHT, Placement, RADIUS, place};
use super::{Arrow, Picture};

const HEAD: f64 = 8.0;

type Point = (f64, f64);

struct Canvas<'a> {
    picture: &'a Picture,
    layers: Layers,
    placement: Placement,
    out: String,
}

pub fn write(picture: &Picture) -> String {
    let layers = arrange(picture);
    let placement = place(picture, &layers);
    let (width, height) = (placement.width.ceil(), placement.height.ceil());
    let out = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"monospace\" font-size=\"{FONT_SIZE}\" \
         text-anchor=\"middle\" stroke-width=\"1.3\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    let mut canvas = Canvas { picture, layers, placement, out };
    let (x, y) = canvas.centre(0);
    canvas.line(&format!("M{:.1} {y:.1}h{}", x - RADIUS - ENTRY, ENTRY - HEAD), "black");
    canvas.head((x - RADIUS, y), (-1.0, 0.0), "black");
    for (number, arrow) in picture.arrows.iter().enumerate() {
        canvas.out += &format!("<g><title>{} → {}: {}</title>", arrow.from, arrow.to, escaped(&arrow.label));
        if arrow.from == arrow.to {
            canvas.draw_loop(arrow)
        } else {
            canvas.draw_arrow(number, arrow)
        }
        canvas.out += "</g>\n";
    }
    (0..picture.accepting.len()).for_each(|state| canvas.draw_state(state));
    canvas.out + "</svg>\n"
}

impl Canvas<'_> {
    fn sides(&self, slot: usize) -> [f64; 2] {
        self.placement.sides[self.layers.slots[slot].column]
    }

    fn centre(&self, slot: usize) -> Point {
        let [left, right] = self.sides(slot);
        (left.midpoint(right), self.placement.y[slot])
    }

    fn draw_state(&mut self, state: usize) {
        let ((x, y), accepts) = (self.centre(state), self.picture.accepting[state]);
        let fill = if accepts { "#e3f4e1" } else { "#f3f4f6" };
        for radius in [RADIUS].into_iter().chain(accepts.then_some(RADIUS - 3.0)) {
            self.out +=
                &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{fill}\" stroke=\"black\"/>");
        }
        self.out += &format!("<text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"12\">{state}</text>\n", y + 4.0);
    }

    fn draw_loop(&mut self, arrow: &Arrow) {
        let (x, y) = self.centre(arrow.from);
        let outward = (0.38, -0.925);
        let (dx, dy, top) = (RADIUS * outward.0, RADIUS * outward.1, y - RADIUS - LOOP_HEIGHT - 4.0);
        let (end_x, end_y) = along((x + dx, y + dy), outward, HEAD);
        let (left, right) = (x - 20.0, x + 16.0);
        let path = format!("M{:.1} {:.1}C{left:.1} {top:.1} {right:.1} {top:.1} {end_x:.1} {end_y:.1}", x - dx, y + dy);
        self.line(&path, arrow.colour());
        self.head((x + dx, y + dy), outward, arrow.colour());
        self.label(arrow, (x, y - RADIUS - LOOP_HEIGHT + 3.0));
    }

    fn draw_arrow(&mut self, number: usize, arrow: &Arrow) {
        let mut route = self.layers.routes[number].clone();
        // Which side of a column the arrow leaves by.
        let exit = usize::from(route[0] == arrow.from);
        if exit == 0 {
            route.reverse();
        }
        let between = &route[1..route.len() - 1];
        let ahead = (if exit == 1 { 1.0 } else { -1.0 }, 0.0);
        let (start, leaving) = self.port(arrow.from, exit, between[0]);
        let (tip, arriving) = self.port(arrow.to, 1 - exit, between[between.len() - 1]);

        let mut path = Path { text: format!("M{:.1} {:.1}", start.0, start.1), at: start, heading: leaving };
        if let Some(clear) = self.clear_of_loop(arrow.from, exit, leaving) {
            path.curve_to(clear, ahead);
        }
        for &slot in between {
            let (sides, y) = (self.sides(slot), self.placement.y[slot]);
            path.curve_to((sides[1 - exit], y), ahead);
            path.curve_to((sides[exit], y), ahead);
            if self.layers.slots[slot].holds == Holds::Label(number) {
                self.label(arrow, self.centre(slot));
            }
        }
        if let Some(clear) = self.clear_of_loop(arrow.to, 1 - exit, arriving) {
            path.curve_to(clear, ahead);
        }
        path.curve_to(along(tip, arriving, HEAD), (-arriving.0, -arriving.1));
        self.line(&path.text, arrow.colour());
        self.head(tip, arriving, arrow.colour());
    }

    /// Where the line from `slot` meets a state's circle, and the direction outwards there. The lines on one side fan
    /// out in their order, each turned towards where it goes.
    fn port(&self, state: usize, side: usize, slot: usize) -> (Point, Point) {
        const WIDEST: f64 = 0.95;
        let (centre, y) = (self.centre(state), &self.placement.y);
        let fan = &self.layers.slots[state].neighbours[side];
        let apart = (2.0 * WIDEST / fan.len() as f64).min(0.5);
        let (above, below) =
            (fan.iter().filter(|&&other| y[other] < y[slot]), fan.iter().filter(|&&other| y[other] > y[slot]));
        let mut heights: Vec<f64> = fan.iter().map(|&other| y[other] - centre.1).collect();
        heights.sort_by(f64::total_cmp);
        let (row, rows_below) = (above.count(), below.count());
        // The mean of pushing the fan apart downwards and upwards keeps it even.
        let wish = |at: usize| (heights[at] / 50.0).atan() * 0.6 + (row as f64 - at as f64) * apart;
        let lowest = (0..=row).map(wish).fold(f64::MIN, f64::max);
        let highest = (row..fan.len()).map(wish).fold(f64::MAX, f64::min);
        let angle = lowest.midpoint(highest).max(row as f64 * apart - WIDEST).min(WIDEST - rows_below as f64 * apart);
        let outward = (if side == 1 { angle.cos() } else { -angle.cos() }, angle.sin());
        (along(centre, outward, RADIUS), outward)
    }

    /// In a column that a loop's label has widened, the point at its edge to which a line keeps low.
    fn clear_of_loop(&self, state: usize, side: usize, outward: Point) -> Option<Point> {
        let ((x, y), edge) = (self.centre(state), self.sides(state)[side]);
        ((edge - x).abs() > RADIUS + 2.0 * HEAD).then_some((edge, y + outward.1 * (RADIUS + 1.5 * HEAD)))
    }

    fn line(&mut self, path: &str, colour: &str) {
        self.out += &format!("<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\"/>");
    }

    fn head(&mut self, tip: Point, back: Point, colour: &str) {
        let corner = |side| along(along(tip, back, HEAD), (-back.1, back.0), side * 0.4 * HEAD);
        let points = [tip, corner(1.0), corner(-1.0)].map(|(x, y)| format!("{x:.1},{y:.1}")).join(" ");
        self.out += &format!("<polygon points=\"{points}\" fill=\"{colour}\"/>");
    }

    /// Just above a point of the line.
    fn label(&mut self, arrow: &Arrow, (x, y): Point) {
        let (text, colour) = (escaped(&arrow.caption()), arrow.colour());
        self.out += &format!("<text x=\"{x:.1}\" y=\"{:.1}\" fill=\"{colour}\">{text}</text>", y - 6.0);
    }
}

struct Path {
    text: String,
    at: Point,
    heading: Point,
}

impl Path {
    fn curve_to(&mut self, to: Point, heading: Point) {
        let level = (to.1 - self.at.1).abs() < 0.05 && self.heading == heading;
        let reach = 0.45 * (to.0 - self.at.0).abs();
        let (a, b) = (along(self.at, self.heading, reach), along(to, heading, -reach));
        self.text += &match level {
            true => format!("H{:.1}", to.0),
            false => format!("C{:.1} {:.1} {:.1} {:.1} {:.1} {:.1}", a.0, a.1, b.0, b.1, to.0, to.1),
        };
        (self.at, self.heading) = (to, heading);
    }
}

fn along(from: Point, direction: Point, distance: f64) -> Point {
    (from.0 + direction.0 * distance, from.1 + direction.1 * distance)
}

/// A label has no control characters, which XML could not hold: a class spells them out.
fn escaped(label: &str) -> String {
    label.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
