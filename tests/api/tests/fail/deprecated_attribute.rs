#![deny(deprecated)]

use tei_dict::prelude::*;

fn main() {
    let mut author: Author = "<author/>".parse().unwrap();
    author.set_calendar(["#julian"]);
    author.clear_calendar();
}
