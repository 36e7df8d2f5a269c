// Starts `relam lsp`.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/**
 * @param {vscode.ExtensionContext} context
 * @returns {Promise<void>}
 */
async function activate(context) {
  const command = vscode.workspace.getConfiguration("relam").get("path", "relam");
  const watcher = vscode.workspace.createFileSystemWatcher("**/*.{rlm,dtd}");
  context.subscriptions.push(watcher);
  client = new LanguageClient(
    "relam",
    "Relam",
    { command, args: ["lsp"] },
    {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "relam" })),
      synchronize: { fileEvents: watcher },
    },
  );
  await client.start();
}

/** @returns {Promise<void>} */
async function deactivate() {
  if (client?.isRunning()) await client.stop();
}

module.exports = { activate, deactivate };
