//! Does one job on one file, for `cargo xtask bench` to time.

use std::error::Error;
use std::fs::{self, File};

use tei_dict::prelude::*;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    // Neither tree is taken apart: the process ends first.
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["validate", path] => tei_dict::validate(File::open(path)?)?,
        ["stream", path] => {
            tei_dict::stream::<Entry>(File::open(path)?).try_for_each(|entry| entry.map(drop))?
        }
        ["parse", path] => std::mem::forget(tei_dict::parse(File::open(path)?)?),
        ["roxmltree", path] => {
            let options = roxmltree::ParsingOptions {
                allow_dtd: true,
                ..Default::default()
            };
            std::mem::forget(roxmltree::Document::parse_with_options(
                &fs::read_to_string(path)?,
                options,
            )?);
        }
        _ => return Err("usage: bench validate|parse|stream|roxmltree FILE".into()),
    }
    Ok(())
}
