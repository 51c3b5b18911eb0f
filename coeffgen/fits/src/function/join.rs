//! Joins the graphs of neighbouring regions into one, so that they share their expensive operations.
//!
//! The function has no branches: it computes every region and then selects a result. If two regions
//! each call the same kernel, or each divide, that would be done twice. So the selection is moved in
//! front of such an operation: select(g(a), g(b)) becomes g(select(a, b)). For any one argument, the
//! selected operations are still exactly those of its own region, so the proven bounds carry over.

use std::collections::BTreeMap;

use super::graph::{Graph, GraphNode, NodeId};

/// Returns the node that is `below` for x up to the threshold, and `above` beyond it.
pub(super) fn join(graph: &mut Graph, below: NodeId, above: NodeId, threshold: f64) -> NodeId {
    let pairs = pair_expensive_nodes(graph, below, above);
    let mut joiner = RegionJoiner { graph, threshold, pairs, rebuilt: BTreeMap::new() };
    joiner.select(below, above)
}

/// Pairs expensive nodes of the same kind. Both sides are taken in the order of their evaluation, so
/// no pair can depend on itself.
fn pair_expensive_nodes(graph: &Graph, below: NodeId, above: NodeId) -> Vec<[NodeId; 2]> {
    let (lower, upper) = (graph.computed_nodes(below), graph.computed_nodes(above));
    let (mut pairs, mut next) = (Vec::<[NodeId; 2]>::new(), 0);
    for &first in lower.iter().filter(|id| !upper.contains(id)) {
        let is_partner = |second: &NodeId| match (&graph.nodes[first], &graph.nodes[*second]) {
            _ if lower.contains(second) => false,
            (GraphNode::Kernel(kind, _), GraphNode::Kernel(other, _)) => kind == other,
            (GraphNode::Divide(..), GraphNode::Divide(..)) => true,
            _ => false,
        };
        if let Some(offset) = upper[next..].iter().position(is_partner) {
            pairs.push([first, upper[next + offset]]);
            next += offset + 1;
        }
    }
    pairs
}

struct RegionJoiner<'a> {
    graph: &'a mut Graph,
    threshold: f64,
    pairs: Vec<[NodeId; 2]>,
    rebuilt: BTreeMap<NodeId, NodeId>,
}

impl RegionJoiner<'_> {
    fn select(&mut self, below: NodeId, above: NodeId) -> NodeId {
        let (below, above) = (self.rebuild(below), self.rebuild(above));
        match below == above {
            true => below,
            false => self.graph.add(GraphNode::Join { threshold: self.threshold, below, above }),
        }
    }

    /// Returns a node that has the same value as `id` in the region that `id` belongs to.
    fn rebuild(&mut self, id: NodeId) -> NodeId {
        if let Some(&rebuilt) = self.rebuilt.get(&id) {
            return rebuilt;
        }
        let node = match self.pairs.iter().find(|pair| pair.contains(&id)) {
            Some(&[below, above]) => {
                let mut others = self.graph.nodes[above].operands().into_iter();
                let node = self.graph.nodes[below].clone();
                node.map_operands(&mut |operand| {
                    self.select(operand, others.next().expect("the kinds are equal"))
                })
            }
            None => self.graph.nodes[id].clone().map_operands(&mut |operand| self.rebuild(operand)),
        };
        let node = match node {
            GraphNode::Add(a, b) => GraphNode::Add(a.min(b), a.max(b)),
            other => other,
        };
        let rebuilt = self.graph.add(node);
        self.rebuilt.insert(id, rebuilt);
        rebuilt
    }
}
