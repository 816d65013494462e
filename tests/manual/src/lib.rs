//! Makes a doctest of each block of Rust in the manual.

/// Makes each page the documentation of an empty module, and tests that no page is left out.
macro_rules! pages {
    ($($name:ident $path:literal)*) => {
        $(
            #[cfg(doctest)]
            #[doc = include_str!(concat!("../../../", $path))]
            mod $name {}
        )*

        #[test]
        fn every_page_with_rust_is_listed() {
            let listed = [$($path),*];
            let docs = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs");

            for page in std::fs::read_dir(docs).unwrap().flatten() {
                let text = std::fs::read_to_string(page.path()).unwrap_or_default();
                if text.contains("```rust") {
                    let path = format!("docs/{}", page.file_name().display());
                    assert!(listed.contains(&path.as_str()), "{path} is not listed");
                }
            }
        }
    };
}

pages! {
    readme "README.md"
    generated_crates "docs/generated-crates.md"
    library "docs/library.md"
    rust_documents "docs/rust-documents.md"
    rust_structure "docs/rust-structure.md"
    rust_values "docs/rust-values.md"
    schematron "docs/schematron.md"
    validating "docs/validating.md"
    xml "docs/xml.md"
}
