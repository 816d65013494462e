//! Times oddc beside its peers.

pub(crate) fn run(_rows: &[&str]) -> anyhow::Result<()> {
    todo!()
}
