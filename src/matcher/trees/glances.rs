//! What the commonest elements do to a node, in one look-up: those with a short name, no attributes, and a content
//! that need not be stepped through.

use super::table::{Edge, NodeId};
use crate::matcher::short::ShortName;

const SLOT_BITS: u32 = 9;

/// Holds for a content that is not empty and not opaque.
#[derive(Clone, Copy)]
pub struct Glance {
    pub edge: Edge,
    /// Otherwise the content may hold elements too.
    pub needs_text: bool,
}

#[derive(Clone, Copy)]
struct Slot {
    name: ShortName,
    /// The node, counted through all the flushes of the table.
    node: u64,
    glance: Glance,
}

pub struct Glances {
    slots: Box<[Slot; 1 << SLOT_BITS]>,
    /// What node 0 now counts as.
    first_node: u64,
}

impl Glances {
    pub fn new() -> Self {
        let glance = Glance { edge: Edge::UNKNOWN, needs_text: true };
        Glances { slots: Box::new([Slot { name: ShortName::default(), node: 0, glance }; _]), first_node: 1 }
    }

    /// Forgets all, when so many nodes have lost their numbers.
    pub fn forget(&mut self, nodes: usize) {
        self.first_node += nodes as u64;
    }

    #[inline(always)]
    pub fn get(&self, node: NodeId, name: ShortName) -> Option<Glance> {
        let slot = &self.slots[name.slot(node, SLOT_BITS)];
        (slot.name == name && slot.node == self.first_node + u64::from(node)).then_some(slot.glance)
    }

    pub fn set(&mut self, node: NodeId, name: ShortName, glance: Glance) {
        self.slots[name.slot(node, SLOT_BITS)] = Slot { name, node: self.first_node + u64::from(node), glance };
    }
}
