use super::parse_script;
use crate::diagnostic::Sources;

#[test]
fn the_standard_modules_parse() {
    for text in [include_str!("../../std/json.rlm"), include_str!("../../std/net.rlm")] {
        let parsed = parse_script(Sources::default().add("std", text), text);
        assert_eq!(parsed.diagnostics, []);
        assert_eq!(parsed.tree.text(), text);
    }
}
