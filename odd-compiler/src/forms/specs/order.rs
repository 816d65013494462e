//! Puts specs after those they depend on, without recursion: chains may be of any length.

/// The nodes of a graph in dependency order, and the cycles that had to be cut for that.
pub(crate) struct Order {
    pub(crate) nodes: Vec<usize>,
    /// Each node of a cycle depends on the next, and the last on the first. No two cycles share
    /// their first node.
    pub(crate) cycles: Vec<Vec<usize>>,
}

/// Orders the nodes below `count`, given what each depends on.
pub(crate) fn dependencies_first<I: Iterator<Item = usize>>(
    count: usize,
    needs: impl Fn(usize) -> I,
) -> Order {
    #[derive(Clone, Copy, PartialEq)]
    enum State {
        New,
        /// On the current path, at this depth.
        Open(usize),
        /// Done with, or already reported as the start of a cycle.
        Closed,
    }

    let mut states = vec![State::New; count];
    let mut order = Order {
        nodes: Vec::with_capacity(count),
        cycles: Vec::new(),
    };
    // The open nodes of a depth-first search, each with the dependencies that it has yet to visit.
    let mut path: Vec<(usize, I)> = Vec::new();

    for root in 0..count {
        let mut next = Some(root);
        loop {
            match next.map(|node| (node, states[node])) {
                Some((node, State::New)) => {
                    states[node] = State::Open(path.len());
                    path.push((node, needs(node)));
                }
                Some((node, State::Open(depth))) => {
                    states[node] = State::Closed;
                    let cycle = path[depth..].iter().map(|&(node, _)| node).collect();
                    order.cycles.push(cycle);
                }
                Some((_, State::Closed)) => {}
                // The last node of the path has no dependency left.
                None => {
                    let Some((node, _)) = path.pop() else { break };
                    states[node] = State::Closed;
                    order.nodes.push(node);
                }
            }
            next = path.last_mut().and_then(|(_, needs)| needs.next());
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orders_and_finds_cycles() {
        let needs: [&[usize]; 5] = [&[2, 1], &[2], &[], &[4], &[3, 0]];
        let order = dependencies_first(5, |node| needs[node].iter().copied());
        assert_eq!(order.nodes, [2, 1, 0, 4, 3]);
        assert_eq!(order.cycles, [[3, 4]]);
    }
}
