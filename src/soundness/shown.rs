//! Whether the types that `check --types` prints in full are the types that the checker has.

/// The script, with a `prove` that each such type is equal to the one that it stands for.
pub fn with_proofs(source: &str, described: &[String]) -> String {
    let mut lines: Vec<String> = source.lines().map(String::from).collect();
    let mut ending = Vec::new();
    for line in described.iter().filter(|line| !line.contains('…') && !line.contains("such as")) {
        let (keyword, rest) = line.split_once(' ').unwrap();
        match keyword {
            "let" => {
                let (name, shown) = rest.split_once(": ").unwrap();
                // Later statements may narrow it, so the proof comes straight after a `let` that has a line to itself.
                let start = format!("let {name} = ");
                match lines.iter_mut().find(|line| line.starts_with(&start) && !line.contains(&format!("({name}"))) {
                    Some(line) => *line += &format!("; prove typeof({name}) == {shown}"),
                    None => ending.push(format!("type Shown{} = {shown}", ending.len())),
                }
            }
            "var" => ending.push(format!("type Shown{} = {}", ending.len(), rest.split_once(": ").unwrap().1)),
            "fn" => ending.extend(function_proof(rest)),
            // These are claims, which the script must then keep.
            _ if source.lines().any(|line| line.starts_with(&format!("{keyword} "))) => {}
            _ => ending.push(line.clone()),
        }
    }
    [lines, ending].concat().join("\n")
}

/// For a generated function, one with the signature that is shown, which calls it.
fn function_proof(signature: &str) -> Option<String> {
    let (name, _) = signature.split_once(['(', '['])?;
    name.strip_prefix('f')?.parse::<u32>().ok()?;
    let is_parameter = |word: &&str| word.strip_prefix('v').is_some_and(|number| number.parse::<u32>().is_ok());
    let names = signature.split(": ").filter_map(|before| before.rsplit(' ').next().filter(is_parameter));
    let arguments: String = names.map(|name| format!(", {name}")).collect();
    let types = if signature.contains("[X](fuel") { "[X]" } else { "" };
    let call = format!("{name}{types}(fuel{arguments})");
    Some(format!(
        "fn shown_{signature} {{ {call} }}\nfn found_{signature} {{ prove typeof({call}) == typeof(shown_{call}); fail(0) }}"
    ))
}
