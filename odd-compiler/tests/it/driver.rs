//! Kinds of input, catalogs, and output folders.

use std::fs;

use odd_compiler::{Catalog, Compiler, Folder, Format};

const RNG: &str =
    "<element xmlns='http://relaxng.org/ns/structure/1.0' name='a'><empty/></element>";

fn first_error(files: &[(&str, &str)]) -> String {
    let compiler = files
        .iter()
        .fold(Compiler::new(), |compiler, (name, text)| {
            compiler.file(*name, *text)
        });
    compiler
        .compile(files.iter().map(|file| file.0))
        .err()
        .unwrap()[0]
        .to_string()
}

#[test]
fn the_content_tells_the_kind_of_an_input() {
    for text in [
        RNG,
        "element a { empty }",
        "# <html> is no page\nelement a { empty }",
    ] {
        let compiled = Compiler::new()
            .file("schema.odd", text)
            .compile(["schema.odd"])
            .unwrap();
        assert!(
            compiled
                .text(Format::Rnc)
                .unwrap()
                .contains("element a { empty }"),
            "{text}"
        );
    }
}

#[test]
fn unfit_inputs_are_refused_by_name() {
    assert_eq!(first_error(&[("a", " \n")]), "a: error: this file is empty");
    assert!(
        first_error(&[("a", RNG), ("b", RNG)])
            .starts_with("a: error: a RELAX NG schema cannot be overlaid")
    );
    assert!(first_error(&[("a", "<?xml version='1.0'?><a>")]).starts_with("a:1:"));
}

#[test]
fn a_catalog_prefers_the_most_exact_entry() {
    let folder = tempfile::tempdir().unwrap();
    let catalog = |entries| {
        format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
    };
    let first = "<rewriteURI uriStartString='http://a/' rewritePrefix='all/'/><uri name='http://a/one' uri='one'/>\
                 <rewriteURI uriStartString='http://a/b/' rewritePrefix='some/'/><nextCatalog catalog='next.xml'/>";
    let next = "<uriSuffix uriSuffix='.rng' uri='any.rng'/><nextCatalog catalog='first.xml'/>";
    fs::write(folder.path().join("first.xml"), catalog(first)).unwrap();
    fs::write(folder.path().join("next.xml"), catalog(next)).unwrap();
    let catalog = Catalog::read([folder.path().join("first.xml")]).unwrap();
    for (url, file) in [
        ("http://a/one", Some("one")),
        ("http://a/b/c.rng", Some("some/c.rng")),
        ("http://a/../../c", Some("all/c")),
        ("http://z/c.rng", Some("any.rng")),
        ("http://z/c", None),
    ] {
        assert_eq!(
            catalog.map(url).map(Into::into),
            file.map(|file| folder.path().join(file)),
            "{url}"
        );
    }
}

#[test]
fn a_folder_is_brought_up_to_date_and_no_more() {
    let target = tempfile::tempdir().unwrap();
    let folder = |files: &[(&str, &str)]| {
        let mut folder = Folder::default();
        files
            .iter()
            .for_each(|(path, text)| folder.insert(*path, *text));
        folder
    };
    fs::write(target.path().join("mine"), "mine").unwrap();
    folder(&[("same", "1"), ("changed", "1"), ("old/stale", "1")])
        .write(&target)
        .unwrap();
    let second = folder(&[("same", "1"), ("changed", "2")]);
    let touched = ["old/stale", "changed", ".oddc-files"].map(|path| target.path().join(path));
    assert_eq!(second.outdated(&target).unwrap(), touched);
    assert_eq!(second.write(&target).unwrap(), touched);
    assert!(second.outdated(&target).unwrap().is_empty());
    assert!(target.path().join("mine").exists() && !target.path().join("old").exists());
    assert!(folder(&[("../outside", "1")]).write(&target).is_err());
}
