//! Makes a doctest of each block of Rust in the manual.

macro_rules! pages {
    ($($name:ident $path:literal)*) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../../", $path))]
            mod $name {}
        )*

        #[test]
        fn every_page_with_rust_is_listed() {
            for page in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs")).unwrap().flatten() {
                let has_rust = std::fs::read_to_string(page.path()).is_ok_and(|text| text.contains("```rust"));
                let path = format!("docs/{}", page.file_name().display());
                assert!(!has_rust || [$($path),*].contains(&&*path), "{path} is not listed");
            }
        }
    };
}

pages! {
    readme "README.md"
    generated_crates "docs/generated-crates.md"
    library "docs/library.md"
    schematron "docs/schematron.md"
    validating "docs/validating.md"
    xml "docs/xml.md"
}
