//! Makes the reference site of a compiled schema.

use std::path::PathBuf;

use odd_runtime::Diagnostics;

use super::Compiled;
use super::pipeline::location;
use crate::context::Context;
use crate::emit;
use crate::output::Folder;
use crate::readers::odd::assets::Assets;

/// The choices for [`Compiled::html_with`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct HtmlOptions {
    /// Style sheets. They are copied into the site, and apply in this order after its own.
    pub css: Vec<PathBuf>,
}

impl Compiled {
    /// Writes its chapters and reference pages as a static site.
    pub fn html(&self) -> Result<Folder, Diagnostics> {
        let (site, _) = self.html_with(&HtmlOptions::default())?;
        Ok(site)
    }

    /// Like [`Self::html`], and returns the warnings about missing images and links that lead
    /// nowhere. Images and style sheets are opened as the schema's own files were.
    pub fn html_with(&self, options: &HtmlOptions) -> Result<(Folder, Diagnostics), Diagnostics> {
        let model = self.compilation.model()?;
        let mut cx = Context::new(self.compilation.options.clone());

        let mut assets = Assets::default();
        for path in &options.css {
            assets.read_style_sheet(&mut cx, &location(path));
        }
        if let Some(specs) = &model.specs {
            assets.read_images(&mut cx, specs);
        }
        let mut warnings = cx.take_diagnostics().into_result()?;

        let (site, of_links) = emit::html::generate(&self.compilation, model, assets)?;
        warnings.extend(of_links);
        Ok((site, warnings))
    }
}
