use tei_lex0::prelude::*;

fn anonymous(entry: &mut Entry) {
    entry.clear_xml_id();
}

fn main() {}
