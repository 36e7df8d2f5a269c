//! Scripts run end to end, each on every matcher engine.

mod builtins;
mod collections;
mod control;
mod csv;
mod documents;
mod elements;
mod harness;
mod input;
mod lines;
mod matching;
mod native;
mod output;
mod rows;
mod scale;
mod streams;
