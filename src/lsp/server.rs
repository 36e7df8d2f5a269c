//! The life of a session: its documents, and which part answers each message.

use std::cell::OnceCell;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::analysis::{Analysis, HASTE, PATIENCE};
use super::diagnostics::Published;
use super::positions::{Encoding, Lines};
use super::wire::{self, Answer, Fault, Message, entries, string};
use super::workspace::{Document, Script, Workspace};
use super::{Files, Limits, completion, fixes, hover, navigation, rename, uri};
use crate::diagnostic::Sources;

pub enum Ending {
    /// After the client asked for a shutdown.
    Orderly,
    Abrupt,
}

#[derive(PartialEq)]
enum Stage {
    Starting,
    Running,
    ShutDown,
}

pub struct Server<'s> {
    output: &'s mut dyn Write,
    stage: Stage,
    workspace: Workspace<'s>,
    published: Published,
    /// The URIs of the documents whose diagnostics are due, the most urgent last.
    due: IndexSet<String>,
    /// Freeing these takes time, so it waits until diagnostics have gone out.
    outdated: Vec<Analysis>,
    reads_markdown: bool,
    can_watch_files: bool,
}

impl<'s> Server<'s> {
    pub fn new(output: &'s mut dyn Write, files: &'s dyn Files, limits: Limits) -> Self {
        let (encoding, folders, documents) = Default::default();
        let (published, due, outdated) = Default::default();
        let workspace = Workspace { files, limits, encoding, folders, documents };
        let (stage, reads_markdown, can_watch_files) = (Stage::Starting, true, false);
        Server { output, stage, workspace, published, due, outdated, reads_markdown, can_watch_files }
    }

    pub fn ending(&self) -> Ending {
        if self.stage == Stage::ShutDown { Ending::Orderly } else { Ending::Abrupt }
    }

    pub fn receive(&mut self, message: Message) -> io::Result<Option<Ending>> {
        match message {
            Message::Request { id, method, params } => {
                self.check_before(&method, &params)?;
                let answer = self.answer(&method, &params);
                self.outdated.clear();
                wire::respond(self.output, id, answer)?;
            }
            Message::Notification { method, .. } if method == "exit" => return Ok(Some(self.ending())),
            Message::Notification { method, .. } if method == "initialized" => self.watch_files()?,
            Message::Notification { method, params } if self.stage == Stage::Running => {
                if let Err(refusal) = self.take_note(&method, &params) {
                    let message = format!("{method} was ignored: {}", refusal.message);
                    wire::notify(self.output, "window/logMessage", json!({ "type": 1, "message": message }))?;
                }
                self.published.send(&self.workspace, self.output)?;
            }
            Message::Malformed { id, refusal } => wire::respond(self.output, id, Err(refusal))?,
            Message::Notification { .. } | Message::Response => {}
        }
        Ok(None)
    }

    /// Works on the diagnostics of one document, and says whether any were due.
    pub fn check_next(&mut self, ceiling: &Arc<AtomicU64>) -> io::Result<bool> {
        let Some(uri) = self.due.last().filter(|_| self.stage == Stage::Running).cloned() else { return Ok(false) };
        let is_untold = !self.published.is_current(&uri);
        self.check(&uri, ceiling, if is_untold { HASTE } else { u64::MAX })?;
        Ok(true)
    }

    fn check(&mut self, uri: &str, ceiling: &Arc<AtomicU64>, ceiling_if_broken: u64) -> io::Result<()> {
        let script = self.workspace.documents[uri].script.clone();
        let analysis = Analysis::new(&self.workspace, script, ceiling, ceiling_if_broken);
        let (is_complete, allowed) = (!analysis.was_cut_short, ceiling.load(Ordering::SeqCst));
        if is_complete || (allowed > 0 && !analysis.diagnostics.is_empty() && !self.published.is_current(uri)) {
            self.published.record(&self.workspace, &analysis);
            self.published.send(&self.workspace, self.output)?;
        }
        if is_complete {
            self.due.shift_remove(uri);
        }
        // One that a request has waited for in vain is kept, so that the next does not wait again.
        if let Some(document) = self.workspace.documents.get_mut(uri).filter(|_| is_complete || allowed >= PATIENCE) {
            document.analysis = analysis.into();
            self.outdated.clear();
        }
        Ok(())
    }

    /// Most requests need the check of their document anyway, so its diagnostics need not wait for them.
    fn check_before(&mut self, method: &str, params: &Value) -> io::Result<()> {
        let Ok(uri) = string(params, "/textDocument/uri") else { return Ok(()) };
        let is_unchecked = self.workspace.documents.get(uri).is_some_and(|it| it.analysis.get().is_none());
        if is_unchecked && !matches!(method, "textDocument/completion" | "textDocument/formatting") {
            self.check(uri, &Arc::new(PATIENCE.into()), PATIENCE)?;
        }
        Ok(())
    }

    fn answer(&mut self, method: &str, params: &Value) -> Answer {
        let feature: fn(&Server, &Document, &Value) -> Answer = match (&self.stage, method) {
            (Stage::Starting, "initialize") => return Ok(self.initialize(params)),
            (Stage::Starting, _) => return Err(Fault::NotInitialized.because("the first request is `initialize`")),
            (Stage::ShutDown, _) => return Err(Fault::InvalidRequest.because("the server has been shut down")),
            (_, "initialize") => return Err(Fault::InvalidRequest.because("the server is initialized already")),
            (_, "shutdown") => {
                self.stage = Stage::ShutDown;
                return Ok(Value::Null);
            }
            (_, "textDocument/hover") => |server, document, params| {
                let offset = server.cursor(document, params)?;
                Ok(hover::hover(&server.workspace, document, offset, server.reads_markdown).unwrap_or_default())
            },
            (_, "textDocument/completion") => |server, document, params| {
                Ok(completion::complete(&server.workspace, &document.script, server.cursor(document, params)?))
            },
            (_, "textDocument/definition") => |server, document, params| {
                Ok(navigation::definition(&server.workspace, document, server.cursor(document, params)?).into())
            },
            (_, "textDocument/references") => |server, document, params| {
                let with_declaration = params["context"]["includeDeclaration"] != false;
                let offset = server.cursor(document, params)?;
                Ok(navigation::references(&server.workspace, document, offset, with_declaration).into())
            },
            (_, "textDocument/prepareRename") => |server, document, params| {
                rename::prepare(&server.workspace, document, server.cursor(document, params)?)
            },
            (_, "textDocument/rename") => |server, document, params| {
                let offset = server.cursor(document, params)?;
                rename::rename(&server.workspace, document, offset, string(params, "/newName")?)
            },
            (_, "textDocument/codeAction") => {
                |server, document, params| fixes::actions(&server.workspace, document, params)
            }
            (_, "textDocument/formatting") => |server, document, _| Ok(server.format(&document.script.text)),
            _ => return Err(Fault::UnknownMethod.because(format!("the method `{method}` is not supported"))),
        };
        let document = self.workspace.documents.get(string(params, "/textDocument/uri")?);
        document.map_or(Ok(Value::Null), |document| feature(self, document, params))
    }

    fn cursor(&self, document: &Document, params: &Value) -> Answer<usize> {
        self.workspace.lines(&document.script.text).offset(&params["position"])
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let client = &params["capabilities"];
        let mut offered = entries(&client["general"]["positionEncodings"]).iter();
        self.workspace.encoding = offered.find_map(|name| Encoding::named(name.as_str()?)).unwrap_or_default();
        let formats = entries(&client["textDocument"]["hover"]["contentFormat"]);
        self.reads_markdown = formats.is_empty() || formats.iter().any(|format| format == "markdown");
        self.can_watch_files = client["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true;
        entries(&params["workspaceFolders"]).iter().for_each(|folder| self.add_folder(&folder["uri"]));
        self.add_folder(&params["rootUri"]);
        self.stage = Stage::Running;
        json!({
            "serverInfo": { "name": "relam", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": self.workspace.encoding.name(),
                "textDocumentSync": { "openClose": true, "change": 2, "save": true },
                "hoverProvider": true,
                "completionProvider": { "triggerCharacters": [":", "."] },
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": { "prepareProvider": true },
                "documentFormattingProvider": true,
                "codeActionProvider": { "codeActionKinds": ["quickfix"] },
                "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            },
        })
    }

    /// Asks to be told when a module or a DTD changes on disk.
    fn watch_files(&mut self) -> io::Result<()> {
        if !std::mem::take(&mut self.can_watch_files) {
            return Ok(());
        }
        let options = json!({ "watchers": [{ "globPattern": "**/*.{rlm,dtd,ent,mod}" }] });
        let watch = json!({ "id": "files", "method": "workspace/didChangeWatchedFiles", "registerOptions": options });
        wire::request(self.output, "watch", "client/registerCapability", json!({ "registrations": [watch] }))
    }

    fn folder(&self, uri: &Value) -> Option<PathBuf> {
        uri.as_str().and_then(uri::to_path).map(|path| self.workspace.canonical(&path))
    }

    fn add_folder(&mut self, uri: &Value) {
        let folder = self.folder(uri);
        let folders = &mut self.workspace.folders;
        folders.extend(folder.filter(|folder| !folders.contains(folder)));
    }

    /// One edit, of the stretch that differs. A script with syntax errors is left alone.
    fn format(&self, text: &str) -> Value {
        let Ok(formatted) = crate::fmt::format(Sources::default().add("", ""), text) else { return Value::Null };
        let lines = |text| str::split_inclusive(text, '\n');
        let same = |(old, new): (&str, &str)| (old == new).then_some(old.len());
        let start: usize = lines(text).zip(lines(&formatted)).map_while(same).sum();
        let kept: usize = lines(&text[start..]).rev().zip(lines(&formatted[start..]).rev()).map_while(same).sum();
        let mut range = self.workspace.lines(text).between(start, text.len() - kept);
        // Unless the edit takes in the line break that the text lacks, Neovim makes a blank line of the new one.
        if let Some(last) = range["end"]["line"].as_u64().filter(|_| kept == 0 && !text.ends_with(['\n', '\r'])) {
            range["end"] = json!({ "line": last + 1, "character": 0 });
        }
        let edit = json!({ "range": range, "newText": formatted[start..formatted.len() - kept] });
        Vec::from_iter((formatted != text).then_some(edit)).into()
    }

    fn take_note(&mut self, method: &str, params: &Value) -> Answer<()> {
        let (uri, version) = (string(params, "/textDocument/uri"), params["textDocument"]["version"].as_i64());
        match method {
            "textDocument/didOpen" => {
                let (uri, text) = (uri?.to_owned(), string(params, "/textDocument/text")?.into());
                let path = uri::to_path(&uri).map(|path| self.workspace.canonical(&path));
                self.put(Script { uri, path, text }, version);
            }
            "textDocument/didChange" => {
                let document = self.workspace.documents.get(uri?);
                let script = &document.ok_or_else(|| Fault::InvalidParams.because("the document is not open"))?.script;
                let text = changed(&script.text, entries(&params["contentChanges"]), self.workspace.encoding)?;
                self.put(script.with_text(&text), version);
            }
            "textDocument/didClose" => {
                if let Some(Document { script, .. }) = self.workspace.documents.remove(uri?) {
                    self.due.shift_remove(&script.uri);
                    self.published.withdraw(&script.uri);
                    script.path.iter().for_each(|path| self.outdate_users(Some(path)));
                }
            }
            "workspace/didChangeWorkspaceFolders" => {
                for removed in entries(&params["event"]["removed"]) {
                    let removed = self.folder(&removed["uri"]);
                    self.workspace.folders.retain(|folder| Some(folder) != removed.as_ref());
                }
                entries(&params["event"]["added"]).iter().for_each(|folder| self.add_folder(&folder["uri"]));
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.outdate_users(None),
            _ => {}
        }
        Ok(())
    }

    fn put(&mut self, script: Script, version: Option<i64>) {
        script.path.iter().for_each(|path| self.outdate_users(Some(path)));
        let uri = script.uri.clone();
        let old = self.workspace.documents.insert(uri.clone(), Document { script, version, analysis: OnceCell::new() });
        self.outdated.extend(old.and_then(|old| old.analysis.into_inner()));
        self.published.outdate(&uri);
        self.due.shift_remove(&uri);
        self.due.insert(uri);
    }

    /// For the documents that use this file, or with none, any file.
    fn outdate_users(&mut self, path: Option<&Path>) {
        for (uri, document) in &mut self.workspace.documents {
            if document.analysis.get().is_none_or(|analysis| analysis.depends_on(path)) {
                self.outdated.extend(document.analysis.take());
                self.published.outdate(uri);
                self.due.insert(uri.clone());
            }
        }
    }
}

fn changed(text: &str, changes: &[Value], encoding: Encoding) -> Answer<String> {
    let mut text = text.to_owned();
    for change in changes {
        let range = match &change["range"] {
            Value::Null => 0..text.len(),
            range => Lines::new(&text, encoding).offsets(range)?,
        };
        text.replace_range(range, string(change, "/text")?);
    }
    Ok(text)
}
