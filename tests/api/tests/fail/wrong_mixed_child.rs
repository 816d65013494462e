use tei_lex0::prelude::*;
use tei_lex0::runtime::AnyChild;

fn main() {
    let _ = AnyChild::<Form>::new(TeiHeader::builder());
}
