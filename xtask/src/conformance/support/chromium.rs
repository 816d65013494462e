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
        chromium.arg(format!(
            "--user-data-dir={}",
            self.scratch.join("chromium").display()
        ));
        let dom = workspace::output(
            chromium
                .args(["--virtual-time-budget=60000", "--dump-dom"])
                .arg(page),
        )?;
        let body = dom
            .split_once("<body")
            .and_then(|(_, rest)| rest.split_once('>')?.1.split_once("</body>"));
        let text = body.context("Chromium gave no page")?.0;
        let text = text
            .replace("&lt;", "<")
            .replace("&gt;", ">")
            .replace("&nbsp;", "\u{a0}")
            .replace("&amp;", "&");
        serde_json::from_str(&text)
            .with_context(|| format!("the script of {} did not finish", page.display()))
    }
}
