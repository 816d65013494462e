//! Compiler and validator for TEI ODD, RELAX NG and Schematron
fn main(){}
