//! Reads the files that a reference site gets copies of: the images of the prose, and the user's
//! style sheets.

use std::io::{self, Read};

use indexmap::IndexMap;
use odd_runtime::dom::Node;
use odd_runtime::resolve::{is_url, join};
use odd_runtime::{Diagnostic, Severity, Span};
use rustc_hash::FxHashMap;

use super::chapters::is_example;
use super::{span_of, tei_name, token};
use crate::context::Context;
use crate::files::{IMAGE_EXTENSIONS, has_extension, unreadable};
use crate::forms::specs::{ProseBody, Specs};

/// How many bytes at the start of an image are searched for the mark of its format.
const OPENING_LENGTH: usize = 4096;

#[derive(Default)]
pub(crate) struct Assets {
    /// The content of each style sheet, by its location.
    pub(crate) style_sheets: IndexMap<String, Vec<u8>>,
    /// The content of each image, by its location.
    pub(crate) images: IndexMap<String, Vec<u8>>,
    /// Where each image was found, by its [`image_location`].
    pub(crate) found: FxHashMap<String, String>,
}

/// The location that a `graphic` names.
pub(crate) fn image_location(graphic: Node<'_>) -> Option<String> {
    let url = token(graphic, "url").filter(|url| !url.is_empty())?;
    Some(join(&graphic.base(), url))
}

impl Assets {
    /// A style sheet that cannot be read is an error.
    pub(crate) fn read_style_sheet(&mut self, cx: &mut Context, location: &str) {
        if let Some(content) = cx.read_bytes(location, &Span::default()) {
            self.style_sheets.insert(location.to_owned(), content);
        }
    }

    /// An image that cannot be read is a warning, unless it is a source's.
    pub(crate) fn read_images(&mut self, cx: &mut Context, specs: &Specs) {
        for odd in &specs.documents {
            for graphic in graphics(odd.root_element()) {
                if let Err(error) = self.read_image(cx, graphic) {
                    cx.report(error.with_severity(Severity::Warning));
                }
            }
        }

        for spec in specs.specs.values() {
            let of_attributes = spec.attributes.defs().flat_map(|def| &def.docs.prose);
            for prose in spec.docs.prose.iter().chain(of_attributes) {
                if let ProseBody::Markup(fragment) = &prose.body {
                    for graphic in graphics(fragment.node()) {
                        _ = self.read_image(cx, graphic);
                    }
                }
            }
        }
    }

    fn read_image(&mut self, cx: &Context, graphic: Node<'_>) -> Result<(), Diagnostic> {
        let Some(named) = image_location(graphic) else {
            return Ok(());
        };
        // An image on the web stays there.
        if is_url(&named) || self.found.contains_key(&named) {
            return Ok(());
        }

        let mut location = named.clone();
        let mut content = image(cx, &location);

        // The TEI Stylesheets pass the address on as it is, so even in an included file it often
        // starts from the main one.
        let main = graphic.document().location().unwrap_or_default();
        let beside_main = join(main, token(graphic, "url").unwrap_or_default());
        if content.is_err()
            && !is_url(&beside_main)
            && let Ok(other) = image(cx, &beside_main)
        {
            location = beside_main;
            content = Ok(other);
        }

        let content =
            content.map_err(|error| unreadable(&named, &span_of(graphic, "url"), &error))?;
        self.images.insert(location.clone(), content);
        self.found.insert(named, location);
        Ok(())
    }
}

/// The `graphic`s in `top`, apart from those in examples.
fn graphics(top: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    top.descendants()
        .filter(|node| tei_name(*node) == "graphic" && !node.ancestors().any(is_example))
}

/// The content of an image. Any other file is refused, since its copy would be published.
fn image(cx: &Context, location: &str) -> io::Result<Vec<u8>> {
    let refusal = || io::Error::other("it is no PNG, JPEG, GIF, SVG, WebP, AVIF or BMP image");
    if !has_extension(location, &IMAGE_EXTENSIONS) {
        return Err(refusal());
    }

    let mut file = cx.resolver().open(location)?;
    let mut content = Vec::new();
    let mut opening = file.by_ref().take(OPENING_LENGTH as u64);
    opening.read_to_end(&mut content)?;
    if !starts_as_image(&content) {
        return Err(refusal());
    }

    file.read_to_end(&mut content)?;
    Ok(content)
}

fn starts_as_image(opening: &[u8]) -> bool {
    const STARTS: [&[u8]; 5] = [b"\x89PNG", b"\xFF\xD8\xFF", b"GIF8", b"RIFF", b"BM"];

    // UTF-16 has a zero byte beside each ASCII character.
    let text = String::from_utf8_lossy(opening).replace('\0', "");
    let is_svg = text.contains("<svg") || text.contains("http://www.w3.org/2000/svg");
    let is_avif = opening.get(4..8) == Some(b"ftyp");

    is_svg || is_avif || STARTS.iter().any(|start| opening.starts_with(start))
}
