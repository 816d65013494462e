//! Does one job on one file, for `cargo xtask bench` to time.

use std::error::Error;
use std::fs::{self, File};

use tei_dict::prelude::*;

const USAGE: &str = "usage: bench validate|parse|stream|roxmltree FILE";

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [job, path] = &arguments[..] else {
        return Err(USAGE.into());
    };

    // Both trees are forgotten, so that the time to drop them is not measured.
    match job.as_str() {
        "validate" => tei_dict::validate(File::open(path)?)?,
        "stream" => {
            for entry in tei_dict::stream::<Entry>(File::open(path)?) {
                entry?;
            }
        }
        "parse" => std::mem::forget(tei_dict::parse(File::open(path)?)?),
        "roxmltree" => {
            let text = fs::read_to_string(path)?;
            let options = roxmltree::ParsingOptions {
                allow_dtd: true,
                ..Default::default()
            };
            std::mem::forget(roxmltree::Document::parse_with_options(&text, options)?);
        }
        _ => return Err(USAGE.into()),
    }

    Ok(())
}
