//! The second half of the layout: coordinates, in pixels, that keep arrows straight and slots apart.

use std::iter::successors;

use super::Picture;
use super::layers::{Holds, Layers};

pub const RADIUS: f64 = 16.0;
pub const FONT_SIZE: f64 = 14.0;
/// How far a loop rises above its state.
pub const LOOP_HEIGHT: f64 = 24.0;
const MARGIN: f64 = 16.0;
/// Room for the arrow that points at the first state.
pub const ENTRY: f64 = 28.0;
const ROUNDS: usize = 60;
/// A step lower than this looks like a mistake.
const SNAP: f64 = 9.0;

/// The room that a slot takes around its point.
#[derive(Clone, Copy)]
struct Extent {
    width: f64,
    above: f64,
    below: f64,
}

pub struct Placement {
    /// The left and right edge of each column.
    pub sides: Vec<[f64; 2]>,
    /// Of each slot.
    pub y: Vec<f64>,
    pub width: f64,
    pub height: f64,
}

/// In a monospaced font. What is not ASCII may come from another font, and be twice as wide.
fn text_width(text: &str) -> f64 {
    text.chars().map(|c| if c < '\u{1100}' { 0.62 } else { 1.1 }).sum::<f64>() * FONT_SIZE
}

fn extent(picture: &Picture, holds: Holds) -> Extent {
    let around = RADIUS + 8.0;
    match holds {
        Holds::Line => Extent { width: 0.0, above: 7.0, below: 7.0 },
        Holds::Label(arrow) => {
            Extent { width: text_width(&picture.arrows[arrow].caption()), above: FONT_SIZE + 10.0, below: 6.0 }
        }
        Holds::State(state) => match picture.arrows.iter().find(|arrow| arrow.from == state && arrow.to == state) {
            Some(arrow) => Extent {
                // Past a character or two, the label needs the other arrows to keep low until they are clear of it.
                width: match text_width(&arrow.caption()) {
                    width if width < 1.25 * RADIUS => 2.0 * RADIUS,
                    width => (width + 8.0).max(4.5 * RADIUS),
                },
                above: around + LOOP_HEIGHT + FONT_SIZE,
                below: around,
            },
            None => Extent { width: 2.0 * RADIUS, above: around, below: around },
        },
    }
}

pub fn place(picture: &Picture, layers: &Layers) -> Placement {
    let extents: Vec<Extent> = layers.slots.iter().map(|slot| extent(picture, slot.holds)).collect();
    let mut y = heights(layers, &extents);
    straighten(layers, &extents, &mut y);
    let top = y.iter().zip(&extents).map(|(y, extent)| y - extent.above).fold(f64::MAX, f64::min);
    y.iter_mut().for_each(|y| *y += MARGIN - top);
    let bottom = y.iter().zip(&extents).map(|(y, extent)| y + extent.below).fold(0.0, f64::max);

    let (mut sides, mut left) = (Vec::new(), MARGIN + ENTRY);
    for column in &layers.columns {
        let right = left + column.iter().map(|&slot| extents[slot].width).fold(0.0, f64::max);
        sides.push([left, right]);
        let rise = |&slot: &usize| {
            layers.slots[slot].neighbours[1].iter().map(|&next| (y[next] - y[slot]).abs()).fold(0.0, f64::max)
        };
        // Steep arrows need a wider gap to be told apart.
        left = right + 14.0 + (0.45 * column.iter().map(rise).fold(0.0, f64::max)).min(220.0);
    }
    Placement { width: sides.last().map_or(0.0, |last| last[1]) + MARGIN, height: bottom + MARGIN, sides, y }
}

/// Draws each column in turn towards its neighbours: at first to their mean, which balances the picture, and then
/// mostly to those that are nearly level, which straightens it.
fn heights(layers: &Layers, extents: &[Extent]) -> Vec<f64> {
    let mut y = vec![0.0; extents.len()];
    let count = layers.columns.len();
    for round in 0..ROUNDS {
        for at in (0..count).map(|at| if round % 2 == 0 { at } else { count - 1 - at }) {
            let wish = |&slot: &usize| {
                let (mut sum, mut total) = (1e-6 * y[slot], 1e-6);
                // Looking only back the way that the sweep came carries a change across the picture at once.
                let sides = &layers.slots[slot].neighbours;
                let sides = if round < 4 { &sides[round % 2..=round % 2] } else { &sides[..] };
                for &other in sides.iter().flatten() {
                    let is_line = |slot: usize| !matches!(layers.slots[slot].holds, Holds::State(_));
                    let stiffness = if is_line(slot) && is_line(other) { 4.0 } else { 1.0 };
                    let distance: f64 = if round < ROUNDS / 2 { 1.0 } else { y[other] - y[slot] };
                    let weight = stiffness / distance.abs().max(0.5);
                    (sum, total) = (sum + weight * y[other], total + weight);
                }
                (sum / total, total)
            };
            let column = &layers.columns[at];
            let wishes: Vec<(f64, f64)> = column.iter().map(wish).collect();
            settle(column, &wishes, extents, &mut y);
        }
    }
    y
}

/// Takes out the small steps that are left: an unbranched row of slots is made level for as far as there is room,
/// and level with one of its ends if it can be.
fn straighten(layers: &Layers, extents: &[Extent], y: &mut [f64]) {
    let mut beside = vec![[None; 2]; y.len()];
    for pair in layers.columns.iter().flat_map(|column| column.windows(2)) {
        (beside[pair[0]][1], beside[pair[1]][0]) = (Some(pair[1]), Some(pair[0]));
    }
    // The slot that is joined to this one alone, and is the only one so joined.
    let follower = |slot: usize, side: usize| match layers.slots[slot].neighbours[side][..] {
        [other] if layers.slots[other].neighbours[1 - side].len() == 1 => Some(other),
        _ => None,
    };
    let firsts = (0..y.len()).filter(|&slot| follower(slot, 0).is_none());
    let rows: Vec<Vec<usize>> =
        firsts.map(|first| successors(Some(first), |&slot| follower(slot, 1)).collect()).collect();
    for row in rows.iter().cycle().take(ROUNDS * rows.len()) {
        let mut rest = &row[..];
        while !rest.is_empty() {
            let (mut least, mut most, mut count) = (f64::MIN, f64::MAX, 0);
            for &slot in rest {
                let [above, below] = beside[slot];
                let low = above.map_or(least, |other| least.max(y[other] + extents[other].below + extents[slot].above));
                let high = below.map_or(most, |other| most.min(y[other] - extents[other].above - extents[slot].below));
                if count > 0 && low > high + 0.01 {
                    break;
                }
                (least, most, count) = (low, high, count + 1);
            }
            let (level, after) = rest.split_at(count);
            let here = y[level[count / 2]].max(least).min(most);
            let ends = layers.slots[level[0]].neighbours[0].iter().chain(&layers.slots[level[count - 1]].neighbours[1]);
            let near = ends.map(|&end| y[end]).filter(|end| (least..=most).contains(end) && (end - here).abs() < SNAP);
            let height = near.min_by(|a, b| (a - here).abs().total_cmp(&(b - here).abs())).unwrap_or(here);
            level.iter().for_each(|&slot| y[slot] = height);
            rest = after;
        }
    }
}

/// Puts a column's slots as near as they fit to the heights that they wish for, each wish with its weight. Slots that
/// would overlap move as one block.
fn settle(column: &[usize], wishes: &[(f64, f64)], extents: &[Extent], y: &mut [f64]) {
    struct Block {
        count: usize,
        shift: f64,
        weight: f64,
    }
    let (mut blocks, mut packed) = (Vec::<Block>::new(), 0.0);
    for (&slot, &(wish, weight)) in column.iter().zip(wishes) {
        y[slot] = packed + extents[slot].above;
        packed = y[slot] + extents[slot].below;
        let mut block = Block { count: 1, shift: wish - y[slot], weight };
        while let Some(above) = blocks.pop_if(|above| above.shift > block.shift) {
            let weight = above.weight + block.weight;
            let shift = (above.shift * above.weight + block.shift * block.weight) / weight;
            block = Block { count: above.count + block.count, shift, weight };
        }
        blocks.push(block);
    }
    let shifts = blocks.iter().flat_map(|block| std::iter::repeat_n(block.shift, block.count));
    column.iter().zip(shifts).for_each(|(&slot, shift)| y[slot] += shift);
}
