//! Writes the random dictionaries that `build()` accepts into a folder, for conformance to hand to Jing.

use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(
        std::env::args_os()
            .nth(1)
            .ok_or("usage: random-trees FOLDER")?,
    );
    std::fs::create_dir_all(&folder)?;
    for seed in 0..3000 {
        if let Ok(tei) = api_tests::random_dictionary(seed) {
            std::fs::write(folder.join(format!("{seed}.xml")), tei.to_xml()?)?;
        }
    }
    Ok(())
}
