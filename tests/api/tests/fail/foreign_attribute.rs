use tei_lex0::prelude::*;

fn main() {
    let _ = Title::text("A word list").with_sort_key("word");
}
