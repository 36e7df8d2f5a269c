//! Scripts of several files: `use`, `pub` and opaque types.
#![cfg(unix)]

#[expect(dead_code, reason = "engines do not matter here")]
mod cli_harness;

use cli_harness::{Ended, Folder};
use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

const IDS: &str = r#"pub opaque type UserId = /u\d+/
pub opaque type GroupId = /u\d+/
pub opaque type Count = Int
pub opaque type Point = (x: Int, y: Int)
pub opaque type Stack[X] = List[X]
pub opaque type Rule = fn(Str) -> Bool
opaque type Secret = "key"
type Hidden = UserId
pub type Alias = Hidden
pub type Pair[X] = (UserId, X)
pub type Digits = /\d+/
pub fn parse(s: Str) -> Option[UserId] { if s is UserId { Some(s) } else { None } }
pub fn root() -> Alias { "u0" }
pub fn show(id: UserId) -> Str { id }
pub fn say(id: UserId) prints UserId "\n" { println(id) }
pub fn shower() -> fn(UserId) -> Str { show }
pub fn with_root(f: fn(UserId) -> Str) -> Str { f("u0") }
pub fn pair() -> Pair[Int] { ("u1", 1) }
pub fn plain() { root() }
pub fn group() -> GroupId { "u0" }
pub fn count() -> Count { 1 }
pub fn origin() -> Point { (x: 0, y: 0) }
pub fn stack() -> Stack["a"] { ["a"] }
pub fn rule() -> Rule { fn(s) { true } }
pub fn secret() -> Secret { "key" }
pub fn open(s: Secret) -> Str { s }
"#;

const USERS: &str = r#"use "ids.rlm" as inner
pub opaque type User = (id: inner::UserId, name: Str)
pub type Id = inner::UserId
pub fn named(id: Id, name: Str) -> User { (id: id, name: name) }
pub fn id(user: User) { user.id }
pub fn root() { inner::root() }
"#;

fn folder(files: &[(&str, &str)]) -> Folder {
    Folder::with(&files.iter().map(|(name, text)| (*name, text.as_bytes())).collect::<Vec<_>>())
}

fn relam(folder: &Folder, arguments: &[&str]) -> Ended {
    folder.finish(&mut folder.command(arguments), b"u7\nnobody\n")
}

fn printed(folder: &Folder, arguments: &[&str]) -> String {
    let ended = relam(folder, arguments);
    assert_eq!((ended.status, ended.stderr.as_str()), (0, ""), "{arguments:?}");
    ended.stdout
}

fn refusal(folder: &Folder, arguments: &[&str]) -> String {
    let ended = relam(folder, arguments);
    assert_eq!((ended.status, ended.stdout.as_str()), (1, ""), "{arguments:?}\n{}", ended.stderr);
    ended.stderr
}

fn with_ids(script: &str) -> String {
    format!("use \"ids.rlm\" as ids; use \"users.rlm\" as users; let id = ids::root()\n{script}")
}

fn ids() -> Folder {
    folder(&[("ids.rlm", IDS), ("users.rlm", USERS)])
}

#[test]
fn a_path_starts_from_the_file_that_holds_it() {
    let folder = folder(&[
        ("app/main.rlm", "println(a::name())\nuse \"lib/a.rlm\" as a"),
        ("app/lib/a.rlm", "use \"../b.rlm\" as b\npub fn name() { \"a\" ++ b::name() }"),
        ("app/b.rlm", "pub fn name() { \"b\" }"),
        ("b.rlm", "pub fn name() { \"top\" }"),
    ]);
    symlink("app/main.rlm", folder.0.path().join("link.rlm")).unwrap();
    assert_eq!(printed(&folder, &["app/main.rlm"]), "ab\n");
    assert_eq!(printed(&folder, &["link.rlm"]), "ab\n");
    let script = r#"use "b.rlm" as b; print(b::name())"#;
    assert_eq!(printed(&folder, &["-e", script]), "top");
    assert_eq!(folder.finish(&mut folder.command(&["run", "-"]), script.as_bytes()).stdout, "top");
    let each = ["each", "--begin", r#"use "b.rlm" as b"#, "/u.*/ => b::name()", "--end"];
    assert_eq!(printed(&folder, &[&each[..], &[r#"use "app/b.rlm" as b; print(b::name())"#]].concat()), "top\nb");
}

#[test]
fn a_file_is_one_module_by_whatever_path() {
    let folder = folder(&[("ids.rlm", IDS), ("users.rlm", USERS), ("sub/copy.rlm", IDS)]);
    symlink("../ids.rlm", folder.0.path().join("sub/link.rlm")).unwrap();
    let script = |path| with_ids(&format!("use \"{path}\" as other; print(other::show(users::root()))"));
    for path in ["./ids.rlm", "sub/../ids.rlm", "sub/link.rlm"] {
        assert_eq!(printed(&folder, &["-e", &script(path)]), "u0");
    }
    let said = refusal(&folder, &["-e", &script("sub/copy.rlm")]);
    assert!(said.contains("but this is a value of type ids::UserId"), "{said}");
}

#[test]
fn constants_are_set_once_before_the_script() {
    let folder = folder(&[
        ("a.rlm", "let base = { eprintln(\"set\"); [1, 2] }\npub fn total(n: Int) { sum(base) + n }"),
        (
            "b.rlm",
            "use \"a.rlm\" as a\nlet (six, half) = (a::total(3), mean())\npub fn get() { \"${six} ${half}\" }\n\
             fn mean() { var total = 0; for n in 0..2 { total += n / 2 }; total }",
        ),
    ]);
    let script =
        r#"use "b.rlm" as b; use "a.rlm" as a; let base = 0; print("${b::get()} ${map([base], a::total)[0] ?? 0}")"#;
    let ended = relam(&folder, &["-e", script]);
    assert_eq!((ended.status, ended.stdout.as_str(), ended.stderr.as_str()), (0, "6 0.5 3", "set\n"));
}

#[test]
fn a_used_name_hides_a_standard_module_in_its_own_file_only() {
    let folder = folder(&[
        ("mine.rlm", "pub fn encode(n: Int) { \"mine \" ++ json::encode([n]) }"),
        ("other.rlm", "pub fn list() { json::encode([2]) }"),
    ]);
    let script = r#"use "mine.rlm" as json; use "other.rlm" as native; print(json::encode(1) ++ native::list())"#;
    assert_eq!(printed(&folder, &["-e", script]), "mine [1][2]");
    let said = refusal(&folder, &["-e", r#"use "mine.rlm" as json; json::decode[Int]("1")"#]);
    assert!(said.contains("has no function `decode`"), "{said}");
}

#[test]
fn a_given_type_replaces_only_the_script_s_own() {
    let script = with_ids(r#"type Digits = "a"; prove Digits == "b"; prove ids::Digits == /\d+/"#);
    assert_eq!(printed(&ids(), &["check", "--type", "Digits=b", "-e", &script]), "");
}

#[test]
fn a_failure_in_a_module_names_its_file() {
    let folder = folder(&[("lib/m.rlm", "\npub fn share(n: Int) { 1 // n }")]);
    let ended = relam(&folder, &["-e", r#"use "lib/m.rlm" as m; println(m::share(0))"#]);
    assert!(ended.status == 3 && ended.stderr.contains("--> lib/m.rlm:2:"), "{ended:?}");
}

#[test]
fn a_module_is_not_overwritten_by_rejects() {
    let folder = ids();
    assert_eq!(relam(&folder, &["--rejects", "ids.rlm", "-e", &with_ids("")]).status, 2);
    assert_eq!(fs::read_to_string(folder.0.path().join("ids.rlm")).unwrap(), IDS);
}

#[test]
fn chains_have_a_limit_and_diamonds_cost_nothing() {
    let link = |n: usize| {
        let text = format!("use \"{0}.rlm\" as a; use \"{0}.rlm\" as b; pub fn f() -> Int {{ a::f() + 1 }}", n + 1);
        (format!("{n}.rlm"), if n == 200 { "pub fn f() { 1 }".into() } else { text })
    };
    let files: Vec<_> = (0..=200).map(link).collect();
    let folder = folder(&files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect::<Vec<_>>());
    assert_eq!(printed(&folder, &["-e", r#"use "1.rlm" as m; print(m::f())"#]), "200");
    let said = refusal(&folder, &["-e", r#"use "0.rlm" as m"#]);
    assert!(said.starts_with("error[too-complex]: modules use one another in a chain of more than 200"), "{said}");
}

#[test]
fn errors_in_using_a_file() {
    let folder = folder(&[
        ("ok.rlm", "type Own = Str\nlet limit = 3\nfn own() { 1 }\npub fn shared() { 2 }\npub type Word = /\\w+/"),
        ("lib/lost.rlm", "use \"ok.rlm\" as ok"),
        ("a.rlm", "use \"b.rlm\" as b"),
        ("b.rlm", "use \"c.rlm\" as c"),
        ("c.rlm", "use \"a.rlm\" as a"),
        ("self.rlm", "use \"self.rlm\" as me"),
        ("script.rlm", "fn f() { 1 }\nprintln(f())\nprintln(2)"),
        ("var.rlm", "var n = 0"),
        ("output.rlm", "output Str"),
        ("lets.rlm", "let a = read_line()\nlet b = println(\"hi\")\nlet c = exit(0)"),
        ("syntax.rlm", "pub fn f( {"),
        ("unused.rlm", "fn unused() -> Int { \"a\" }\nprove \"a\" <= \"b\"\ntype T = Unknown"),
        ("nosy.rlm", "pub fn f() { mine() ++ ok::shared() }"),
    ]);
    fs::write(folder.0.path().join("latin.rlm"), b"\n# caf\xe9").unwrap();
    assert!(Command::new("mkfifo").arg(folder.0.path().join("pipe")).status().unwrap().success());
    let names = ["missing.rlm", "lib/lost.rlm", "lib", "pipe", "latin.rlm", "a.rlm", "self.rlm", "script.rlm"];
    let names = names.into_iter().chain(["var.rlm", "output.rlm", "lets.rlm", "syntax.rlm", "unused.rlm"]);
    let scripts = names.map(|name| format!("use \"{name}\" as m")).chain(
        [
            "use \"nosy.rlm\" as m; fn mine() { \"\" }",
            "use \"ok.rlm\" as ok",
            "ok::own()",
            "type T = ok::Own",
            "ok::limit",
            "ok::shard()",
            "dates::parse()",
            "fn f() { use \"ok.rlm\" as inner; inner::shared() }",
            "fn f(s: ok::Word) { let n: Int = [s] }",
        ]
        .map(|script| format!("use \"ok.rlm\" as ok\n{script}")),
    );
    let mut said: Vec<_> = scripts.map(|script| refusal(&folder, &["-e", &script])).collect();
    said.push(refusal(&folder, &["check", "b.rlm"]));
    insta::assert_snapshot!(said.concat());
}

#[test]
fn opaque_values_travel_and_come_back() {
    let script = with_ids(
        r#"for line in lines() { if ids::parse(line) is Some(found@ids::Alias) { ids::say(found) } }
        let user = users::named(id, "root")
        var kept: Map[Str, List[ids::UserId]] = Map()
        kept["all"] = [users::id(user), ids::pair().0] ++ [id]
        println(join(map(kept["all"] ?? [], ids::show), ","))
        println(ids::shower()(id) ++ ids::with_root(fn(x) { ids::show(x) }) ++ ids::open(ids::secret()))
        prove users::Id == ids::UserId
        prove typeof(ids::parse("")) == Option[ids::UserId]
        prove ids::Stack["a" | "a"] == typeof(ids::stack())
        prove typeof(ids::plain()) == /u\d+/"#,
    );
    assert_eq!(printed(&ids(), &["-e", &script]), "u7\nu0,u1,u0\nu0u0key\n");
    assert_eq!(printed(&ids(), &["check", "ids.rlm", "users.rlm"]), "");
}

#[test]
fn types_have_the_names_that_the_file_gives_them() {
    let script = r#"use "users.rlm" as people; let id = people::root(); let make = people::named"#;
    assert_eq!(
        printed(&ids(), &["check", "--types", "-e", script]),
        "let id: \"ids.rlm\"::UserId\nlet make: fn(\"ids.rlm\"::UserId, Str) -> people::User\noutput \"\"\n"
    );
    let script = r#"use "ids.rlm" as i; let all = (i::parse(""), i::stack(), i::secret())"#;
    assert_eq!(
        printed(&ids(), &["check", "--types", "-e", script]),
        "let all: (Option[i::UserId], i::Stack[\"a\"], i::Secret)\noutput \"\"\n"
    );
}

#[test]
fn an_opaque_type_is_neither_forged_nor_opened() {
    let attempts = r#"let x: ids::Alias = "u7"
        type Mine = ids::UserId; let x: Mine = "u7"
        let x: users::Id = "u7"
        let x: typeof(id) = "u7"
        let x: ids::Pair[Int] = ("u7", 1)
        let x: ids::UserId = ids::group()
        let x: ids::UserId = ids::plain()
        let x: ids::Count = 1
        let x: ids::Stack[Str] = ids::stack()
        let x: ids::Stack[Never] = ids::stack()
        let x: users::User = (id: id, name: "")
        let f = ids::show; f("u7")
        let f: fn(/u\d+/) -> Str = ids::show
        ids::shower()("u7")
        ids::with_root(fn(x) { x })
        ids::with_root(fn(x: Str) { x })
        ids::with_root(upper)
        ids::open("key")
        map(["u7"], ids::show)
        var x = id; x = "u7"; ids::show(x)
        var x = id; x ++= "7"
        var x = ids::count(); x += 1
        var m = Map(); m["k"] ++= id
        var m = Map(); m[id] = 1
        var p = ids::origin(); p.x = 1
        ids::show(ids::parse("") ?? "u7")
        ids::show(if true { id } else { "u7" })
        if "u7" is x@ids::UserId { ids::show(x) }
        lines[ids::UserId]()
        for x in lines[ids::UserId]() {}
        for x in csv::rows[(a: ids::UserId)]() {}
        for x in csv::rows[(a: ids::Count)]() {}
        read_line[ids::UserId]()
        read_all[ids::UserId]()
        json::decode[List[ids::Count]]("[1]")
        let x: Str = id
        let x: Any = id
        let x: Str = ids::secret()
        let x: Str = ids::pair().0
        let x: Str = users::root()
        let (x: x) = ids::origin()
        ids::origin().x
        ids::stack()[0]
        ids::rule()("")
        -ids::count()
        0..ids::count()
        for x in ids::stack() {}
        for c in id {}
        [id] == [id]
        Some(id) != None
        contains([id], id)
        sort([id])
        sort_by([1], fn(n) { id })
        max([id])
        sum([ids::count()])
        join([id], "")
        json::encode((a: [id]))
        json::set("{}", "a", id)
        match ids::count() { 1 => "", _ => "" }
        id has "u"
        scan id { c@Char => c }
        prove ids::UserId <= Str
        prove /u\d+/ <= ids::UserId
        type T = Str - ids::UserId
        type T = DropPrefix[ids::UserId, "u"]
        output ids::UserId"#;
    let unary = "print println eprintln fail exit arg env len fields trim lower upper int float to_int to_float round \
                 abs min max sum sort reverse items keys values json::encode json::quote";
    let values = ["id", "ids::count()", "ids::stack()"];
    let calls = unary.split(' ').flat_map(|name| values.map(|value| format!("{name}({value})")));
    let folder = ids();
    for attempt in attempts.lines().map(str::to_owned).chain(calls) {
        let said = refusal(&folder, &["check", "-e", &with_ids(&attempt)]);
        assert!(!said.contains("[syntax]") && !said.contains("[unknown-name]"), "{attempt}\n{said}");
    }
    for value in ["id", "(id, 1)", "[id]", "(a: id)", "(ids::stack(), 1)"] {
        refusal(&folder, &["each", "--begin", &with_ids(""), &format!("_ => {value}")]);
    }
}

#[test]
fn errors_with_opaque_types() {
    let attempts = [
        r#"let x: ids::UserId = "u7""#,
        "println(id)",
        r#"println(id ++ "!")"#,
        "println(id == id)",
        "println(sort([id]))",
        "println(json::encode([id]))",
        r#"json::decode[ids::UserId]("")"#,
        r#"if id is "u" _ {}"#,
        r#"rewrite id { "u" => "" }"#,
        "println(ids::origin().x)",
        "let x: ids::Stack[Str] = ids::stack()",
        "type T = ids::UserId+",
        "type T = Map[ids::UserId, Int]",
        "fn f() { opaque type T = Str }",
    ];
    let folder = ids();
    let mut said = attempts.map(|attempt| refusal(&folder, &["-e", &with_ids(attempt)])).concat();
    for public in ["pub fn f(ids: Id+) {}", "type Own = Id?\npub type T = Own", "pub type T = typeof(root())"] {
        let module = format!("pub opaque type Id = /u\\d+/\nfn root() -> Id {{ \"u0\" }}\n{public}");
        fs::write(folder.0.path().join("m.rlm"), module).unwrap();
        let alone = refusal(&folder, &["check", "m.rlm"]);
        assert_eq!(alone, refusal(&folder, &["-e", r#"use "m.rlm" as m"#]));
        said += &alone;
    }
    insta::assert_snapshot!(said);
}
