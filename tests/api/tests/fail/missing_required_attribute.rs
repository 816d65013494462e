use tei_lex0::prelude::*;

fn main() {
    let _ = Sense::builder();
}
