//! The language server behind `oddc lsp`.
