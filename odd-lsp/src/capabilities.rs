//! What the client can do, and what the server offers.

use odd_project::internal::editor::Unit;
use serde_json::{Value, json};

/// The kind of the code actions that mend a finding.
pub(crate) const QUICK_FIX: &str = "quickfix";

/// The kind of the code actions that wrap the selection in an element.
pub(crate) const WRAP: &str = "refactor.rewrite.wrap";

/// What the client has said of itself.
#[derive(Clone, Copy)]
pub(crate) struct Capabilities {
    /// What the column of a position counts.
    pub(crate) unit: Unit,
    pub(crate) snippets: bool,
    pub(crate) markdown_in_completions: bool,
    pub(crate) markdown_in_hovers: bool,
    pub(crate) related_information: bool,
    pub(crate) nested_symbols: bool,
    pub(crate) code_action_literals: bool,
    pub(crate) document_changes: bool,
    pub(crate) prepares_rename: bool,
    pub(crate) most_folds: usize,
    pub(crate) watches_files: bool,
    pub(crate) has_configuration: bool,
    pub(crate) shows_progress: bool,
}

impl Capabilities {
    /// Reads them key by key, so that an odd value among the hundreds of others does no harm.
    pub(crate) fn read(client: &Value) -> Self {
        let lists = |list: &Value, item: &str| {
            let mut items = list.as_array().into_iter().flatten();
            items.any(|listed| listed == item)
        };
        let document = &client["textDocument"];
        let item = &document["completion"]["completionItem"];
        let workspace = &client["workspace"];

        let unit = if lists(&client["general"]["positionEncodings"], "utf-8") {
            Unit::Utf8
        } else {
            Unit::Utf16
        };
        let most_folds = document["foldingRange"]["rangeLimit"].as_u64();

        Self {
            unit,
            snippets: item["snippetSupport"] == true,
            markdown_in_completions: lists(&item["documentationFormat"], "markdown"),
            markdown_in_hovers: lists(&document["hover"]["contentFormat"], "markdown"),
            related_information: document["publishDiagnostics"]["relatedInformation"] == true,
            nested_symbols: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            code_action_literals: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            document_changes: workspace["workspaceEdit"]["documentChanges"] == true,
            prepares_rename: document["rename"]["prepareSupport"] == true,
            most_folds: most_folds.map_or(usize::MAX, |most| most as usize),
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            has_configuration: workspace["configuration"] == true,
            shows_progress: client["window"]["workDoneProgress"] == true,
        }
    }

    /// The answer to `initialize`.
    pub(crate) fn offer(&self) -> Value {
        const INCREMENTAL: u8 = 2;

        let encoding = match self.unit {
            Unit::Utf8 => "utf-8",
            _ => "utf-16",
        };
        let rename = if self.prepares_rename {
            json!({ "prepareProvider": true })
        } else {
            json!(true)
        };
        let code_actions = if self.code_action_literals {
            json!({ "codeActionKinds": [QUICK_FIX, WRAP] })
        } else {
            json!(false)
        };

        json!({
            "serverInfo": { "name": "oddc", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": encoding,
                "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
                "completionProvider": { "triggerCharacters": ["<", "/", " ", "\"", "'", "#"] },
                "hoverProvider": true,
                "declarationProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": rename,
                "documentSymbolProvider": true,
                "foldingRangeProvider": true,
                "linkedEditingRangeProvider": true,
                "codeActionProvider": code_actions,
            },
        })
    }
}
