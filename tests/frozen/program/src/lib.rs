//! Runs `program.rs` against both crates. See ../../README.md.

#![cfg(test)]

mod released {
    use shelf_released as shelf;

    include!("program.rs");

    // A crate whose root may match a wildcard calls this. That of the shelf does not.
    const _: fn(shelf::runtime::support::Vocabulary) -> shelf::runtime::support::Vocabulary =
        shelf::runtime::support::Vocabulary::wildcard;
}

mod today {
    use shelf_today as shelf;

    include!("program.rs");
}

/// A rename or a formatter that sweeps the repository would otherwise pass unnoticed.
#[test]
fn the_released_crate_is_untouched() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../released");
    let list = std::fs::read_to_string(folder.join(".oddc-files")).unwrap();

    let mut checksum: u64 = 0;
    for file in list.lines().skip(1) {
        for byte in std::fs::read(folder.join(file)).unwrap() {
            checksum = checksum.wrapping_mul(31).wrapping_add(byte.into());
        }
    }
    assert_eq!(
        checksum,
        167_462_145_592_301_066,
        "restore {}",
        folder.display()
    );
}
