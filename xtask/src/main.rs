//! Maintenance commands: regen, conformance, bench
fn main(){}
