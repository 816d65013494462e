use tei_lex0::prelude::*;

fn main() {
    let _ = Form::builder().child(TeiHeader::builder());
}
