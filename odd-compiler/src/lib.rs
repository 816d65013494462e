//! Compiles TEI ODD, spec pages and RELAX NG to Rust, RNC, RNG and Schematron
