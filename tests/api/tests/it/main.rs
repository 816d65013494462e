//! Tests of `tei-dict` and `tei-lex0`, as their users see them.

mod building;
mod children;
mod converting;
mod doctype;
mod features;
mod lenient;
mod navigating;
mod reading;
mod roxml;
mod streaming;
mod values;
mod writing;

const HEADER: &str = "<teiHeader><fileDesc>\
    <titleStmt><title>T</title></titleStmt>\
    <publicationStmt><p/></publicationStmt>\
    <sourceDesc><p/></sourceDesc>\
    </fileDesc></teiHeader>";

/// A document for `tei-dict`, whose body starts on line 2.
fn dictionary(body: &str) -> String {
    let text = format!("<text><body>\n{body}</body></text>");
    format!("<TEI xmlns=\"http://www.tei-c.org/ns/1.0\">{HEADER}{text}</TEI>")
}

/// The line, column and code of each fault.
fn faults(error: &tei_dict::Error) -> Vec<(u32, u32, &'static str)> {
    error
        .diagnostics()
        .iter()
        .map(|fault| (fault.span().line, fault.span().column, fault.code()))
        .collect()
}

/// The line and code of each finding.
fn lines(findings: &[tei_dict::runtime::Diagnostic]) -> Vec<(u32, &'static str)> {
    findings
        .iter()
        .map(|finding| (finding.span().line, finding.code()))
        .collect()
}
