//! `relam lsp`, as an editor sees it.
#![cfg(all(unix, feature = "server"))]

mod client;
mod editing;
mod neovim;
mod protocol;
mod reading;
