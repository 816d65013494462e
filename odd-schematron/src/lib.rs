//! ISO Schematron and XPath 2.0 for oddc and the crates that it generates
