//! How long `relam re` takes over questions that defeat a plain determinisation.

use crate::Options;
use crate::measure::{Program, median};
use std::io;

/// The answer to each is yes, so a wrong answer fails the benchmark.
const QUESTIONS: [&[&str]; 7] = [
    &["subset", "[xy]*x[xy]{200}", "[x-z]*x[x-z]{200}"],
    &["equal", "[01]*1[01]{60}", "[01]*1([01]{20}){3}"],
    &["disjoint", r"\w*x\w{150}", r"\w*\d\w{150}"],
    &["disjoint", "(x{89})*", "x(x{178})*"],
    &["subset", "(key=[a-z]{1,8};){2000}", r"(\w+=\w*;)*"],
    &["subset", r"\b\pL{1,40}( \pL{1,40}){0,20}\b", r"\S+(\s\S+)*"],
    &["ambiguous", "[xy]*x[xy]{300}|[xy]*y[xy]{299}"],
];

pub fn report(options: &Options) -> io::Result<()> {
    println!("\n| Question | Time |\n| --- | ---: |");
    for question in QUESTIONS {
        let program = Program::new("relam", &[&[options.relam.as_str(), "re"], question].concat(), &[]);
        let times = (0..options.rounds.get()).map(|_| program.seconds()).collect::<io::Result<_>>()?;
        println!("| `{}` | {:.0} ms |", question.join(" ").replace('|', r"\|"), median(times) * 1e3);
    }
    Ok(())
}
