//! Writes generated/ from specs/.

pub(crate) fn run(_check: bool) -> anyhow::Result<()> {
    todo!()
}
