use tei_lex0::prelude::*;

fn main() {
    let _ = Cit::builder(CitType::Quotation);
}
