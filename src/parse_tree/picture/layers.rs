//! The first half of a layered layout, after Sugiyama: which column each thing is in, and its order there.
//!
//! States stand in the even columns. An arrow has a slot of its own in every column that it crosses, and its label
//! is in one of them, so nothing is ever drawn over a state or a label. Only arrows cross, between columns.

use super::Picture;

const SWEEPS: usize = 24;

#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    State(usize),
    Label(usize),
    Line,
}

pub struct Slot {
    pub holds: Holds,
    pub column: usize,
    /// The slots that it is joined to, in the column to its left and in that to its right.
    pub neighbours: [Vec<usize>; 2],
}

pub struct Layers {
    /// The first are the states, by their numbers.
    pub slots: Vec<Slot>,
    /// Each from the top down.
    pub columns: Vec<Vec<usize>>,
    /// For each arrow its slots from left to right, with the states at its ends. A loop has none.
    pub routes: Vec<Vec<usize>>,
}

/// Depth first suits nested loops and breadth first a web of them, so both are tried.
pub fn arrange(picture: &Picture) -> Layers {
    let [deep, broad] = [picture.depth_first_from(0), picture.breadth_first()].map(|order| {
        let mut layers = Layers::new(picture, &columns_of_states(picture, &order));
        (layers.untangle(), layers)
    });
    if broad.0 < deep.0 { broad.1 } else { deep.1 }
}

/// Each state to the right of its neighbours that are earlier in `order`, and then near most of its neighbours.
fn columns_of_states(picture: &Picture, order: &[usize]) -> Vec<usize> {
    let mut rank = vec![0; order.len()];
    order.iter().enumerate().for_each(|(at, &state)| rank[state] = at);
    let (mut earlier, mut later) = (vec![Vec::new(); order.len()], vec![Vec::new(); order.len()]);
    for arrow in picture.arrows.iter().filter(|arrow| arrow.from != arrow.to) {
        let (left, right) =
            if rank[arrow.from] < rank[arrow.to] { (arrow.from, arrow.to) } else { (arrow.to, arrow.from) };
        earlier[right].push(left);
        later[left].push(right);
    }
    let mut columns = vec![0; order.len()];
    for &state in order {
        columns[state] = earlier[state].iter().map(|&left| columns[left] + 2).max().unwrap_or(0);
    }
    for &state in order[1..].iter().rev().filter(|&&state| later[state].len() > earlier[state].len()) {
        columns[state] = later[state].iter().map(|&right| columns[right] - 2).min().unwrap_or(columns[state]);
    }
    columns
}

impl Layers {
    fn new(picture: &Picture, of_states: &[usize]) -> Self {
        let slot = |holds, column| Slot { holds, column, neighbours: Default::default() };
        let mut slots: Vec<Slot> = (0..).zip(of_states).map(|(state, &at)| slot(Holds::State(state), at)).collect();
        let mut routes = Vec::new();
        for (number, arrow) in picture.arrows.iter().enumerate() {
            let mut ends = [arrow.from, arrow.to];
            ends.sort_by_key(|&state| of_states[state]);
            let [first, last] = ends.map(|state| of_states[state]);
            // A label is beside the state that its arrow leaves, where a reader makes the choice.
            let labelled = if ends[0] == arrow.from { first + 1 } else { last - 1 };
            let mut route = Vec::new();
            if first < last {
                route.push(ends[0]);
                for column in first + 1..last {
                    route.push(slots.len());
                    slots.push(slot(if column == labelled { Holds::Label(number) } else { Holds::Line }, column));
                }
                route.push(ends[1]);
            }
            for pair in route.windows(2) {
                slots[pair[0]].neighbours[1].push(pair[1]);
                slots[pair[1]].neighbours[0].push(pair[0]);
            }
            routes.push(route);
        }
        // A walk in the order of the arrows leaves nested branches untangled, with the first on top.
        let mut columns = vec![Vec::new(); of_states.iter().max().map_or(0, |last| last + 1)];
        let (mut placed, mut pending) = (vec![false; slots.len()], vec![0]);
        while let Some(slot) = pending.pop() {
            if !std::mem::replace(&mut placed[slot], true) {
                columns[slots[slot].column].push(slot);
                pending.extend(slots[slot].neighbours[1].iter().rev());
            }
        }
        Layers { slots, columns, routes }
    }

    /// Reorders the columns to lessen crossings, and says how many are left.
    fn untangle(&mut self) -> usize {
        let mut rows = vec![0; self.slots.len()];
        self.columns.iter().for_each(|column| number_rows(column, &mut rows));
        let mut best = (self.crossings(&rows), self.columns.clone());
        for sweep in 0..SWEEPS {
            if best.0 == 0 {
                break;
            }
            let (side, count) = (sweep % 2, self.columns.len());
            for at in (0..count).map(|at| if side == 0 { at } else { count - 1 - at }) {
                self.sort_by_neighbours(at, side, &mut rows);
            }
            // Swaps that gain nothing let a later one gain, so every other round takes them.
            (0..2 * count).for_each(|at| self.swap_adjacent(at % count, sweep % 4 >= 2 && at < count, &mut rows));
            let crossings = self.crossings(&rows);
            if crossings < best.0 {
                best = (crossings, self.columns.clone());
            }
        }
        self.columns = best.1;
        best.0
    }

    /// By the mean row of the neighbours on one side. A slot with none keeps its row.
    fn sort_by_neighbours(&mut self, column: usize, side: usize, rows: &mut [usize]) {
        let beside = |slot: usize| &self.slots[slot].neighbours[side];
        let mean = |slot| beside(slot).iter().map(|&other| rows[other]).sum::<usize>() * 1024 / beside(slot).len();
        let column = &mut self.columns[column];
        let mut moving: Vec<usize> = column.iter().copied().filter(|&slot| !beside(slot).is_empty()).collect();
        moving.sort_by_cached_key(|&slot| mean(slot));
        column.iter_mut().filter(|slot| !beside(**slot).is_empty()).zip(moving).for_each(|(old, new)| *old = new);
        number_rows(column, rows);
    }

    fn swap_adjacent(&mut self, column: usize, if_equal: bool, rows: &mut [usize]) {
        let column = &mut self.columns[column];
        for at in 1..column.len() {
            let (upper, lower) = (column[at - 1], column[at]);
            let (mut now, mut swapped) = (0, 0);
            for (ours, theirs) in self.slots[upper].neighbours.iter().zip(&self.slots[lower].neighbours) {
                for (&a, &b) in ours.iter().flat_map(|a| theirs.iter().map(move |b| (a, b))) {
                    now += usize::from(rows[a] > rows[b]);
                    swapped += usize::from(rows[a] < rows[b]);
                }
            }
            if swapped < now || (if_equal && swapped == now && now > 0) {
                column.swap(at - 1, at);
                rows.swap(upper, lower);
            }
        }
    }

    fn crossings(&self, rows: &[usize]) -> usize {
        let mut crossings = 0;
        for column in &self.columns {
            // The rows, sorted, that the slots above this one lead to.
            let mut reached: Vec<usize> = Vec::new();
            for &slot in column {
                let ends = || self.slots[slot].neighbours[1].iter().map(|&right| rows[right]);
                crossings +=
                    ends().map(|end| reached.len() - reached.partition_point(|&row| row <= end)).sum::<usize>();
                ends().for_each(|end| reached.insert(reached.partition_point(|&row| row <= end), end));
            }
        }
        crossings
    }
}

fn number_rows(column: &[usize], rows: &mut [usize]) {
    column.iter().enumerate().for_each(|(row, &slot)| rows[slot] = row);
}
