//! The shipped set-up, in a real editor. Passed over where `nvim` is not installed.

use std::path::Path;
use std::process::{Command, Stdio};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn neovim_highlights_and_mends_a_script() {
    if Command::new("nvim").arg("--version").output().is_err() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let script = folder.path().join("a script.rlm");
    let text = "# verbs\ntype Verb = /GET|PUT/\nlet verb = read_line[Verb]()\nlet half=8 / 2 / 1\nmatch verb {\n  \"GET\" => println(\"😀 ${verb} ${half}\")\n}";
    std::fs::write(&script, text).unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_relam")).parent().unwrap();
    let mut command = Command::new("nvim");
    command.args([
        "--headless",
        "--clean",
        "-n",
        "--cmd",
        "lua vim.opt.runtimepath:append(vim.env.ROOT .. '/editors/nvim')",
    ]);
    command.arg(&script).args(["-c", "lua dofile(vim.env.ROOT .. '/tests/lsp/neovim.lua')"]);
    command.env("ROOT", ROOT).env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
    command.envs(["XDG_CACHE_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"].map(|name| (name, folder.path())));
    let output = command.current_dir(&folder).stdin(Stdio::null()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(
        std::fs::read_to_string(script).unwrap(),
        "# verbs\ntype Verb = /GET|PUT/\nlet method = read_line[Verb]()\nlet half = 8 / 2 / 1\nmatch method {\n  \"GET\" => println(\"😀 ${method} ${half}\")\n  \"PUT\" => fail(\"not handled\")\n}\n"
    );
}
