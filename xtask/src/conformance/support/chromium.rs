//! Runs a page from disk in Chromium, which is kept off the network.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use super::Harness;
use crate::workspace;

impl Harness {
    /// The JSON that the scripts of `page` leave as the text of its body.
    pub(crate) fn chromium(&self, page: &Path) -> Result<Value> {
        let mut chromium = Command::new("chromium");
        // The sandbox needs privileges that containers lack.
        chromium.args([
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--disable-background-networking",
        ]);
        chromium.args([
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--allow-file-access-from-files",
        ]);
        let profile = self.scratch.join("chromium");
        chromium.arg(format!("--user-data-dir={}", profile.display()));
        chromium
            .args(["--virtual-time-budget=60000", "--dump-dom"])
            .arg(page);

        let html = workspace::output(&mut chromium)?;
        let text = body_text(&html).context("Chromium gave no page")?;
        serde_json::from_str(&text)
            .with_context(|| format!("the script of {} did not finish", page.display()))
    }
}

/// The text of a serialized page whose body holds no elements.
fn body_text(html: &str) -> Option<String> {
    let (_, rest) = html.split_once("<body")?;
    let (_attributes, rest) = rest.split_once('>')?;
    let (escaped, _) = rest.split_once("</body>")?;

    let text = escaped
        .replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&nbsp;", "\u{a0}")
        .replace("&amp;", "&");
    Some(text)
}
