//! Writing and saving whole documents and elements.

use tei_dict::Error;
use tei_dict::prelude::*;

use crate::dictionary;

#[test]
fn nothing_is_lost() -> Result<(), Error> {
    let foreign =
        r#"<xenoData><x:a xmlns:x="urn:x" x:b="&#9;1"> <x:c/>&#13;</x:a></xenoData></teiHeader>"#;
    let root = dictionary("<p>a <!-- b --><hi> c</hi><?d e?>&amp;</p>\n\t")
        .replace("</teiHeader>", foreign);
    let prolog = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<?before?>\n<!DOCTYPE TEI>\n";
    let xml = format!("{prolog}{root}\n<!--after-->\n");

    assert_eq!(tei_dict::parse(xml.as_bytes())?.to_xml()?, xml);
    Ok(())
}

#[test]
fn indenting_leaves_mixed_content_alone() -> Result<(), Error> {
    let entry: Entry =
        "<entry> <form><orth>a</orth></form><note><cit><quote/></cit></note></entry>".parse()?;
    let expected = "<entry xmlns=\"http://www.tei-c.org/ns/1.0\">
  <form><orth>a</orth></form>
  <note><cit><quote/></cit></note>
</entry>";
    assert_eq!(entry.to_pretty_xml()?, expected);
    Ok(())
}

#[test]
fn a_failed_save_leaves_the_file_as_it_was() -> Result<(), Error> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("größe 1.tei");
    let mut document = tei_dict::parse(dictionary("<p>a</p>").as_bytes())?;
    document.save(&path)?;
    let saved = document.clone();

    document.for_each_mut(|paragraph: &mut P| paragraph.set_text("\0"));
    assert!(document.save(&path).is_err());

    assert_eq!(tei_dict::parse(Input::open(&path)?)?, saved);
    assert_eq!(std::fs::read_dir(&folder)?.count(), 1);
    Ok(())
}

#[cfg(unix)]
#[test]
fn saving_follows_a_link_and_keeps_permissions() -> Result<(), Error> {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir()?;
    let file = folder.path().join("file.tei");
    let link = folder.path().join("link.tei");
    fs::write(&file, "old")?;
    fs::set_permissions(&file, fs::Permissions::from_mode(0o600))?;
    symlink(&file, &link)?;

    let document = tei_dict::parse(dictionary("<p>a</p>").as_bytes())?;
    document.save(&link)?;

    assert!(link.is_symlink());
    assert_eq!(fs::read_to_string(&file)?, document.to_xml()?);
    assert_eq!(fs::metadata(&file)?.permissions().mode() & 0o777, 0o600);
    Ok(())
}

#[test]
fn what_is_around_the_root_can_be_changed() -> Result<(), Error> {
    let xml = format!("<!--note-->{}", dictionary("<p>a</p>"));
    let mut document = tei_dict::parse(xml.as_bytes())?;

    let moved = std::mem::take(document.prolog_mut());
    document.epilog_mut().extend(moved);
    document.root_mut().set_n("2");

    let folder = tempfile::tempdir()?;
    let path = folder.path().join("pretty.tei");
    document.save_pretty(&path)?;

    let saved = std::fs::read_to_string(&path)?;
    assert!(saved.contains("n=\"2\">\n  <teiHeader>"), "{saved}");
    assert!(saved.ends_with("</TEI>\n<!--note-->\n"), "{saved}");
    assert_eq!(document.into_root().n(), Some("2"));
    Ok(())
}
