//! Writes the random dictionaries that `build()` accepts into a folder.
//!
//! `cargo xtask conformance` hands them to Jing, which must find each one valid.

use std::error::Error;
use std::path::PathBuf;

const SEEDS: u64 = 3000;

fn main() -> Result<(), Box<dyn Error>> {
    let argument = std::env::args_os().nth(1);
    let folder = PathBuf::from(argument.ok_or("usage: random-trees FOLDER")?);
    std::fs::create_dir_all(&folder)?;

    for seed in 0..SEEDS {
        if let Ok(tei) = api_tests::random_dictionary(seed) {
            std::fs::write(folder.join(format!("{seed}.xml")), tei.to_xml()?)?;
        }
    }

    Ok(())
}
