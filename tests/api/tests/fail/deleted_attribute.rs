use tei_lex0::prelude::*;

fn main() {
    let _ = PersPronouns::builder().with_instant("true");
}
