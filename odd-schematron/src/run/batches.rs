//! Bounds the memory of the trees that functions build. They last as long as their [`Machine`], so
//! a walk that builds many goes on in batches, each with a machine of its own.

use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

use odd_xpath::internal::{Node, TreeArena};

use super::Run;
use crate::model::Walk;

impl<'a> Run<'a, '_, '_> {
    /// Fires the rules on the nodes with these ids in the tree of `top`.
    #[cold]
    pub(super) fn walk_in_batches(
        &mut self,
        walk: &'a Walk,
        top: Node<'a>,
        mut ids: Range<u32>,
    ) -> ControlFlow<()> {
        while !ids.is_empty() {
            let arena = TreeArena::default();
            let (machine, top) = self.machine.successor(&arena, top);
            let mut batch = Run {
                machine,
                findings: self.findings,
                failures: self.failures,
                recorder: self.recorder.take(),
            };

            let flow = batch.walk_while_roomy(walk, top, &mut ids);
            self.recorder = batch.recorder;
            flow?;
        }
        Continue(())
    }
}
