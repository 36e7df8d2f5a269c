//! The API for embedding, used as a host would use it. It needs no feature.

use std::error::Error as _;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::thread;

use relam::{Compiler, Error, ErrorKind, Instance, Run, Script, Value};

fn output(script: &Script, input: &str) -> Result<String, Error> {
    let mut printed = Vec::new();
    script.run(input.as_bytes(), &mut printed).map(|_| String::from_utf8(printed).unwrap())
}

#[track_caller]
fn assert_says<T: std::fmt::Debug>(outcome: Result<T, Error>, kind: ErrorKind, words: &str) {
    let error = outcome.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
}

fn with_host(compiler: Compiler, source: &str) -> Result<Script, Error> {
    compiler.compile("job.rlm", &format!("use \"host\" as host\n{source}"))
}

#[derive(Debug, PartialEq)]
struct Money(i64);

fn bank() -> Compiler {
    let cents = |value: &Value| value.as_host::<Money>().unwrap().0;
    Compiler::new()
        .host_type::<Money>("Money")
        .host_function(r"fn parse(cents: /\d+/) -> Money", |it| {
            Ok(Value::host(Money(it[0].as_text().unwrap().parse()?)))
        })
        .host_function("fn total(all: List[Money]) -> Money", move |it| {
            let Value::List(all) = &it[0] else { unreachable!() };
            Ok(Value::host(Money(all.iter().map(cents).sum())))
        })
        .host_function(r"fn show(m: Money) -> /\d+\.\d\d/", move |it| {
            Ok(format!("{}.{:02}", cents(&it[0]) / 100, cents(&it[0]) % 100).into())
        })
}

#[test]
fn one_script_runs_on_many_threads_at_once() {
    let script =
        Script::compile(r#"for l in lines() { if l is k "=" v { println(json::encode((key: k, value: v))) } }"#);
    let script = &script.unwrap();
    thread::scope(|scope| {
        for number in 0..4 {
            let expected = format!("{{\"key\":\"k\",\"value\":\"\\\"{number}\"}}\n");
            scope.spawn(move || assert_eq!(output(script, &format!("k=\"{number}\r\nx")).unwrap(), expected));
        }
    });
}

#[test]
fn a_refusal_has_its_place_and_witness() {
    let error = Script::compile("\n  match read_line() { /\\d*/ => println(1) }").unwrap_err();
    let [found] = error.diagnostics() else { panic!("{error:?}") };
    assert_eq!((error.kind(), found.code, found.line, found.column), (ErrorKind::Refused, "non-exhaustive", 2, 3));
    assert_eq!(found.witness.as_deref(), Some("a"));
    assert!(error.to_string().starts_with("error[non-exhaustive]: this `match` does not cover \"a\"\n --> script:2:3"));
    assert_eq!(Script::compile("1 + 1\nprintln()").unwrap().warnings()[0].code, "unused-value");
}

#[test]
fn a_failed_run_names_the_input_and_keeps_what_was_printed() {
    let (script, mut printed) = (Script::compile(r"for n in lines[/\d+/]() { println(n) }").unwrap(), Vec::new());
    let error = Run::new(&script).input_name("n.txt").run(&b"1\n2x\n"[..], &mut printed).unwrap_err();
    assert_eq!((error.kind(), error.input_line(), &printed[..]), (ErrorKind::Failed, Some(2), &b"1\n"[..]));
    assert!(error.to_string().contains("n.txt:2:2"), "{error}");
    assert_eq!(Script::compile("exit(7)").unwrap().run(io::empty(), io::sink()).unwrap(), 7);
}

#[test]
fn a_closed_writer_is_an_error() {
    struct Closed;
    impl Write for Closed {
        fn write(&mut self, _: &[u8]) -> io::Result<usize> {
            Err(io::ErrorKind::BrokenPipe.into())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let error = Script::compile("println(1)").unwrap().run(io::empty(), Closed).unwrap_err();
    let cause = error.source().and_then(|cause| cause.downcast_ref::<io::Error>()).map(io::Error::kind);
    assert_eq!((error.kind(), cause), (ErrorKind::Io, Some(io::ErrorKind::BrokenPipe)));
}

#[test]
fn a_script_sees_only_what_it_is_given() {
    let source =
        r#"eprintln("${arg("a") ?? "-"} ${env("PATH") ?? "-"}"); for l in file_lines("Cargo.toml") { print(l) }"#;
    let (script, mut printed, mut messages) = (Script::compile(source).unwrap(), Vec::new(), Vec::new());
    assert_says(Run::new(&script).messages(&mut messages).run(io::empty(), io::sink()), ErrorKind::Io, "no files");
    let run = Run::new(&script).arg("a", "1").env("PATH", "2").files(|path| Ok(io::Cursor::new(path.to_owned())));
    run.messages(&mut messages).run(io::empty(), &mut printed).unwrap();
    assert_eq!((&printed[..], &messages[..]), (&b"Cargo.toml"[..], &b"- -\n1 2\n"[..]));
    assert_says(Script::compile(r#"use "std/csv.rlm" as c"#), ErrorKind::Refused, "the host has given no such file");
}

#[test]
fn modules_and_dtds_come_from_the_host() {
    let compiler = Compiler::new()
        .file("lib/page.rlm", "use dtd \"../page.dtd\" as d\npub fn page(s: Str) -> d::P { <p>[s] }")
        .file("page.dtd", "<!ENTITY % more SYSTEM \"more.dtd\"> %more;")
        .file("./more.dtd", "<!ELEMENT p (#PCDATA)>");
    let script = compiler.compile("a", "use \"lib/page.rlm\" as page\nprint(xml::show(page::page(\"<\")))");
    assert_eq!(output(&script.unwrap(), "").unwrap(), "<p>&lt;</p>");
}

#[test]
fn threads_change_no_output_and_never_call_the_host() {
    let (input, mut printed): (String, _) = ((0..200_000).map(|n| format!("{n}\n")).collect(), Vec::new());
    let script = Script::compile("for l in lines() { println(trim(l)) }").unwrap();
    Run::new(&script).threads(3).run(input.as_bytes(), &mut printed).unwrap();
    assert!(printed == input.as_bytes());

    let next = AtomicI64::new(0);
    let counting = Compiler::new().host_function("fn next() -> Int", move |_| Ok(next.fetch_add(1, Relaxed).into()));
    let script = with_host(counting, "let next = host::next\nfor _ in lines() { println(next()) }").unwrap();
    printed.clear();
    Run::new(&script).threads(3).run(input.as_bytes(), &mut printed).unwrap();
    assert!(printed == input.as_bytes());
}

#[test]
fn host_values_pass_through_generic_functions_and_elements() {
    let source = r#"
        output /\d+\.\d\d/
        fn contents[X](all: (<item>[X])*) -> List[X] { match all { (<item>[xs@_])* => xs } }
        var items: (<item>[host::Money])* = ""
        for cents in lines[/\d+/]() { items ++= <item>[host::parse(cents)] }
        print(host::show(host::total(contents(items))))"#;
    let input: String = (1..=100).map(|n| format!("{n}\n")).collect();
    assert_eq!(output(&with_host(bank(), source).unwrap(), &input).unwrap(), "50.50");
}

#[test]
fn a_host_type_is_opaque() {
    for (misuse, code) in [
        (r#"match host::parse("1") { "" => "", _ => "" }"#, "breaks-abstraction"),
        (r#"print("a" ++ host::parse("1"))"#, "opaque-in-sequence"),
        (r#"print(host::parse("1") + 1)"#, "type-mismatch"),
        ("print(host::show(1))", "type-mismatch"),
        ("print(host::show(host::parse(read_line())))", "type-mismatch"),
        ("output \"a\"\nlet m = host::parse(\"1\")\nprint(\"b\")", "output-mismatch"),
    ] {
        assert_eq!(with_host(bank(), misuse).unwrap_err().diagnostics()[0].code, code, "{misuse}");
    }
}

#[test]
fn host_values_are_dropped_as_the_run_goes() {
    let shared = Arc::new(());
    let (source, counted) = (shared.clone(), Arc::downgrade(&shared));
    let compiler = Compiler::new()
        .host_type::<Arc<()>>("Share")
        .host_function("fn share() -> Share", move |_| Ok(Value::host(source.clone())))
        .host_function("fn shares(s: Share) -> Int", move |_| Ok((counted.strong_count() as i64).into()));
    let source = "let first = host::share(); var most = 0
                  for _ in 0..100000 { most = max(most, host::shares(host::share())) }
                  print(most < 50 and host::shares(first) > 2)";
    let script = with_host(compiler, source).unwrap();
    assert_eq!(output(&script, "").unwrap(), "true");
    drop(script);
    assert_eq!(Arc::strong_count(&shared), 1);
}

#[test]
fn a_host_cannot_break_what_was_proved() {
    let record = |name: &str| Value::Record(vec![(name.into(), 1.into())]);
    for (ty, given, words) in [
        ("/[a-z]+/", Value::from("a\""), "at byte 1, found `\"`, expected one of [a-z]"),
        ("Never", "".into(), "the type is empty"),
        ("Int", "1".into(), "expected an Int, found a text"),
        ("Float", f64::NAN.into(), "a Float cannot be NaN"),
        ("Float", i64::MAX.into(), "9223372036854775807"),
        ("List[Option[/a/]]", vec![Some("a"), Some("b")].into(), "in entry 1, in the option, at byte 0"),
        ("Map[/a/, Int]", Value::Map(vec![("b".into(), 1.into())]), "in key 0"),
        ("(Int, Int)", Value::Tuple(vec![1.into()]), "expected a tuple of 2, found a tuple of 1"),
        ("(a: Int, b: Int)", record("a"), "the field `b` is missing"),
        ("(a: Int)", record("c"), "has no field `c`"),
        ("Money", Value::host(1_u8), "expected the host's type `Money`, found a Rust `u8`"),
    ] {
        let compiler = bank().host_function(&format!("fn bad() -> {ty}"), move |_| Ok(given.clone()));
        assert_says(output(&with_host(compiler, "let x = host::bad()").unwrap(), ""), ErrorKind::Failed, words);
    }
}

#[test]
fn a_host_functions_error_or_panic_stops_the_run_at_its_call() {
    let script = with_host(bank(), r"for l in lines[/\d+/]() { println(host::show(host::parse(l))) }").unwrap();
    let error = output(&script, &format!("1\n{}\n", "9".repeat(30))).unwrap_err();
    let place = &error.diagnostics()[0];
    assert_eq!((place.file.as_str(), place.line, place.column, error.input_line()), ("job.rlm", 2, 46, Some(2)));
    assert!(error.source().unwrap().is::<std::num::ParseIntError>());

    let late = |it: &[Value]| if it[0].as_int() < Some(300_000) { Ok(0.into()) } else { panic!("too many") };
    let compiler = Compiler::new().host_function("fn f(n: Int) -> Int", late);
    let script = with_host(compiler, "var sum = 0\nfor n in 0..400000 { sum += host::f(n) * 2 + n % 3 }").unwrap();
    assert_says(output(&script, ""), ErrorKind::Failed, "the host's function `f` failed: it panicked: too many");
}

#[test]
fn a_bad_signature_is_refused() {
    for (signature, words) in [
        ("fn f(", "error[syntax]"),
        ("fn f() -> Nope", "error[unknown-name]"),
        ("fn f()", "must declare its result"),
        ("fn f() -> Int prints Str", "cannot print"),
        ("fn f[X](x: X) -> X", "cannot have type parameters"),
        ("fn f(g: fn() -> Int) -> Int", "takes or gives a function"),
        ("fn f() -> <a>[]", "takes or gives elements"),
        ("fn f() -> Int {}\npub fn g() -> Int", "one signature with no body"),
    ] {
        let compiler = Compiler::new().host_function(signature, |_| Ok(0.into()));
        assert_says(with_host(compiler, ""), ErrorKind::Refused, words);
    }
}

#[test]
fn every_kind_of_value_goes_in_and_comes_back() {
    let ty = "(z: List[Option[Option[Int]]], a: Map[Str, (Float, Bool)], m: host::Money)";
    let script = with_host(bank(), &format!("pub fn same(x: {ty}) {{ x }}\npub fn last[X](xs: List[X]) {{ xs[-1] }}"));
    let given = Value::Record(vec![
        ("z".into(), vec![None, Some(None), Some(Some(1))].into()),
        ("a".into(), Value::Map(vec![("é".into(), Value::Tuple(vec![0.5.into(), true.into()]))])),
        ("m".into(), Value::host(Money(1))),
    ]);
    let script = script.unwrap();
    let mut instance = Instance::new(&script);
    assert_eq!(instance.call("same", std::slice::from_ref(&given)).unwrap(), given);
    assert_eq!(instance.call("last", &[vec![f64::INFINITY.into(), given.clone()].into()]).unwrap(), Some(given).into());
}

#[test]
fn calls_see_the_lets_but_do_not_run_the_job() {
    let source = r#"
        println("title")
        let words = split("zero one two", " ")
        pub fn word(n: Int) { print("${n}!"); eprintln("asked"); words[n] ?? fail("no word for ${n}") }
        pub fn depth(n: Int) -> Int { if n == 0 { 0 } else { 1 + depth(n - 1) } }
        println(read_line())"#;
    let script = Script::compile(source).unwrap();
    let mut instance = Instance::new(&script);
    for _ in 0..2 {
        assert_eq!(instance.call("word", &[1.into()]).unwrap(), "one".into());
        assert_eq!((instance.printed(), instance.messages()), ("1!", "asked\n"));
        assert_eq!(instance.call("depth", &[500_000.into()]).unwrap(), 500_000.into());
        assert_says(instance.call("word", &[5.into()]), ErrorKind::Failed, "no word for 5");
        assert_eq!(instance.printed(), "5!");
    }
}

#[test]
fn a_let_is_never_set_without_the_test_that_guards_it() {
    let source = r#"let s = arg("n") ?? "x"; if not (s is /\d+/) { exit(0) }; let n = int(s); pub fn f() { n }"#;
    assert_says(
        Instance::new(&Script::compile(source).unwrap()).call("f", &[]),
        ErrorKind::Failed,
        "exited with status 0",
    );
}

#[test]
fn a_bad_call_says_why() {
    let source = r#"
        pub opaque type Id = /u\d+/
        pub fn id(i: Id) -> Int { 1 }
        pub fn double(n: /\d+/) { int(n) * 2 }
        pub fn leave() { exit(0) }
        fn hidden() { 1 }"#;
    let script = Script::compile(source).unwrap();
    let mut instance = Instance::new(&script);
    for (function, arguments, words) in [
        ("triple", vec![], "script has no function `triple`"),
        ("hidden", vec![], "it is not `pub`"),
        ("id", vec!["u1".into()], "the opaque type `Id`"),
        ("double", vec![], "takes 1 argument, not 0"),
        ("double", vec!["1x".into()], "the argument `n` of `double` is not of its type: at byte 1"),
    ] {
        assert_says(instance.call(function, &arguments), ErrorKind::BadCall, words);
    }
    assert_says(instance.call("leave", &[]), ErrorKind::Failed, "exited with status 0");
    assert_eq!(instance.call("double", &["21".into()]).unwrap(), 42.into());
}

#[test]
fn a_deep_script_needs_no_deep_stack_of_its_host() {
    let nested = format!("{}1{}", "(1 + ".repeat(400), ")".repeat(400));
    let pattern = format!("{}\"a\"{}", "(\"b\" | ".repeat(300), ")?".repeat(300));
    let work = move || {
        let script = Script::compile(&format!("pub fn f() {{ {nested} }}\nprint(read_line() is {pattern})")).unwrap();
        assert_eq!(output(&script, "a").unwrap(), "true");
        assert_eq!(Instance::new(&script).call("f", &[]).unwrap(), 401.into());
    };
    thread::Builder::new().stack_size(64 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn calls_go_on_after_their_code_has_become_native() {
    let source = r#"
        let step = 3
        pub fn total(text: Line, turns: Int) -> Int {
          var sum = 0
          for _ in 0..turns { if text is (ns@/\d+/ ",")* { for n in ns { sum += int(n) * step } } }
          sum
        }"#;
    let script = Script::compile(source).unwrap();
    let mut instance = Instance::new(&script);
    for (text, turns, sum) in [("1,2,", 100_000, 900_000), ("40,", 1, 120), ("x", 5, 0), ("7,8,9,", 1000, 72_000)] {
        assert_eq!(instance.call("total", &[text.into(), turns.into()]).unwrap(), sum.into());
    }
}
