//! Input made from a seed: a pool of varied pieces, drawn from until the file is large enough.

use fastrand::Rng;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::RangeInclusive;
use std::path::Path;

const POOL_PIECES: usize = 50_000;

pub struct Kind {
    pub name: &'static str,
    pub lines: Layout,
    /// The like as one long line, where that makes sense.
    pub one_line: Option<Layout>,
}

/// A file is its start, any number of pieces, and its end.
pub struct Layout {
    start: &'static str,
    piece: fn(&mut Dice) -> String,
    end: &'static str,
}

pub const ACCESS: Kind =
    Kind { name: "access", lines: Layout { start: "", piece: |dice| dice.access() + "\n", end: "" }, one_line: None };
pub const PROSE: Kind = Kind {
    name: "prose",
    lines: Layout { start: "", piece: |dice| dice.several(1..=3, " ", Dice::sentence) + "\n", end: "" },
    one_line: Some(Layout { start: "", piece: |dice| dice.sentence() + " ", end: "\n" }),
};
pub const PAIRS: Kind = Kind {
    name: "pairs",
    lines: Layout { start: "", piece: |dice| dice.several(1..=12, "", Dice::pair) + "\n", end: "" },
    one_line: Some(Layout { start: "", piece: Dice::pair, end: "\n" }),
};
pub const PEOPLE: Kind = Kind {
    name: "people",
    lines: Layout { start: "id,name,city,joined,score,note\n", piece: Dice::person, end: "" },
    one_line: Some(Layout {
        start: "id,name,city,joined,score,note\n1,a,b,2024-01-01,2,\"",
        piece: |dice| dice.sentence().replace('"', "\"\"") + " ",
        end: "\"\n",
    }),
};

pub const ADDRESSES: Kind = Kind {
    name: "addresses",
    lines: Layout { start: "<addrbook>\n", piece: |dice| dice.contact("\n  "), end: "</addrbook>\n" },
    one_line: Some(Layout { start: "<addrbook>", piece: |dice| dice.contact(""), end: "</addrbook>\n" }),
};
pub const MULTILINGUAL: Kind = Kind {
    name: "multilingual",
    lines: Layout { start: "", piece: |dice| dice.paragraph() + "\n", end: "" },
    one_line: Some(Layout { start: "", piece: |dice| dice.paragraph() + " ", end: "\n" }),
};
pub const EVENTS: Kind =
    Kind { name: "events", lines: Layout { start: "", piece: |dice| dice.event() + "\n", end: "" }, one_line: None };

impl Layout {
    /// Writes whole pieces, up to the first that reaches `bytes`.
    pub fn write(&self, path: &Path, bytes: usize, seed: u64) -> io::Result<()> {
        let mut dice = Dice(Rng::with_seed(seed));
        let pool: Vec<String> = (0..POOL_PIECES).map(|_| (self.piece)(&mut dice)).collect();
        let (mut file, mut written) = (BufWriter::new(File::create(path)?), 0);
        file.write_all(self.start.as_bytes())?;
        while written < bytes {
            let piece = &pool[dice.below(POOL_PIECES)];
            file.write_all(piece.as_bytes())?;
            written += piece.len();
        }
        file.write_all(self.end.as_bytes())?;
        file.flush()
    }
}

// Each list of choices is one text, with `|` between them.
const WORDS: &str = "the|of|and|to|a|in|is|that|it|was|for|on|are|as|with|his|they|at|be|this|from|have|or|by|one|had|\
    not|but|what|all|were|when|we|there|can|an|your|which|their|said|if|do|will|each|about|how|up|out|them|then|she|\
    many|some|so|these|would|other|into|has|more|her|two|like|him|see|time|could|no|make|than|first|been|its|who|now|\
    people|made|over|did|down|only|way|find|use|may|water|long|little|very|after|words|called|just|where|most|know|\
    through|back|much|before|good|market|harbour|government|quarter|revenue|report|winter|company|northern|railway|\
    between|several|important|council|village|reached|increase|following|yesterday|agreement|production|population";
const NOUNS: &str = "account|article|basket|blog|catalog|checkout|docs|download|event|feed|gallery|help|image|invoice|\
    item|news|order|product|profile|report|review|search|settings|store|support|team|user|video";
const NON_ASCII: &str = "blåbær|smörgås|København|Tromsø|café|naïve|Zürich|東京|данные|€";
const MONTHS: &str = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec";
const SYSTEMS: &str = "Windows NT 10.0; Win64; x64|Macintosh; Intel Mac OS X 10_15_7|\
    iPhone; CPU iPhone OS 17_4 like Mac OS X|Linux; Android 14; Pixel 8|X11; Linux x86_64";
const HOSTS: &str = "www.example.com|shop.example.org|news.example.net|example.com";
/// Common words, and then names, of English, Danish, German, French, Polish, Russian, Greek and Japanese.
const LANGUAGES: [(&str, &str); 8] = [
    (WORDS, "London|Mary|Thames|Smith|Wales|Oxford|Henry|NATO"),
    (
        "og|i|på|det|er|så|også|før|være|år|næste|både|havnen|første|spørgsmål|regeringen|følge|størrelse",
        "København|Århus|Søren|Ærø|Jørgensen|Østerbro|Mette|DSB",
    ),
    (
        "der|und|die|für|über|nicht|können|während|größer|zurück|müssen|schön|später|außerdem|gemäß|wird",
        "München|Österreich|Straße|Müller|Köln|Bürger|Regierung|Übung",
    ),
    (
        "de|la|à|et|été|où|déjà|très|après|même|français|être|première|société|marché|côté|général|cœur",
        "Émile|Paris|Hélène|Orléans|François|Île|Besançon|SNCF",
    ),
    (
        "i|w|się|nie|że|być|już|może|także|który|również|więc|część|rząd|miasto|został|między|później",
        "Łódź|Kraków|Wisła|Małgorzata|Gdańsk|Śląsk|Paweł|Żywiec",
    ),
    (
        "и|в|не|на|что|это|было|после|город|время|который|только|между|правительство|работа|несколько",
        "Москва|Иван|Волга|Петрова|Сибирь|Ольга|Казань|ООН",
    ),
    (
        "και|το|να|της|είναι|από|για|μετά|πόλη|χρόνια|λιμάνι|κυβέρνηση|σήμερα|μεταξύ|πολλές|αγορά",
        "Αθήνα|Γιώργος|Κρήτη|Ελένη|Πάτρα|Όλυμπος|Νίκος|ΕΡΤ",
    ),
    (
        "これは|今日の|会社が|港に|あります|政府は|そして|新しい|鉄道の|報告を|しました|人々",
        "東京|大阪|田中|Sony|Linux",
    ),
];
/// What an application logs, the commonest first. A word in braces stands for a value.
const MESSAGES: &str = include_str!("messages.txt");

struct Dice(Rng);

impl Dice {
    fn chance(&mut self, probability: f64) -> bool {
        self.0.f64() < probability
    }

    fn between(&mut self, range: RangeInclusive<u32>) -> u32 {
        self.0.u32(range)
    }

    /// Drawn as a `u32`, so that a seed gives the same data whatever the size of a `usize`.
    fn below(&mut self, count: usize) -> usize {
        self.0.u32(..count as u32) as usize
    }

    /// Favours the low numbers.
    fn skewed(&mut self, count: usize) -> usize {
        (self.0.f64().powi(2) * count as f64) as usize
    }

    fn choose(&mut self, choices: &'static str, draw: fn(&mut Self, usize) -> usize) -> &'static str {
        let index = draw(self, choices.split('|').count());
        choices.split('|').nth(index).expect("the index is below the count")
    }

    fn pick(&mut self, choices: &'static str) -> &'static str {
        self.choose(choices, Self::below)
    }

    fn several(&mut self, count: RangeInclusive<u32>, separator: &str, make: impl Fn(&mut Self) -> String) -> String {
        (0..self.between(count)).map(|_| make(self)).collect::<Vec<_>>().join(separator)
    }

    fn letters(&mut self, count: RangeInclusive<u32>) -> String {
        self.several(count, "", |dice| dice.0.lowercase().into())
    }

    fn hex(&mut self, count: RangeInclusive<u32>) -> String {
        self.several(count, "", |dice| dice.0.digit(16).into())
    }

    fn number(&mut self, most_digits: u32) -> String {
        let digits = self.between(1..=most_digits);
        self.0.u32(..10u32.pow(digits)).to_string()
    }

    fn ipv4(&mut self) -> String {
        self.several(4..=4, ".", |dice| dice.between(1..=254).to_string())
    }

    /// A line of a combined log. One in 200 is damaged.
    fn access(&mut self) -> String {
        let address = match self.chance(0.08) {
            true => format!("2001:db8:{}", self.several(6..=6, ":", |dice| dice.hex(1..=4))),
            false => self.ipv4(),
        };
        let user = if self.chance(0.05) { self.letters(3..=9) } else { "-".into() };
        let method = if self.chance(0.8) { "GET" } else { self.pick("POST|POST|POST|POST|HEAD|PUT|DELETE|OPTIONS") };
        let version = self.choose("1.1|2.0|1.0", Self::skewed);
        let status =
            if self.chance(0.7) { "200" } else { self.pick("304|304|304|404|404|301|302|206|400|403|500|503") };
        let size = if status == "304" || self.chance(0.01) { "-".into() } else { self.number(6) };
        let referer =
            if self.chance(0.4) { "-".into() } else { format!("https://{}{}", self.pick(HOSTS), self.path()) };
        let (time, path, agent) = (self.time(), self.path(), self.agent());
        let request = format!("{method} {path} HTTP/{version}");
        let line = format!(r#"{address} - {user} [{time}] "{request}" {status} {size} "{referer}" "{agent}""#);
        if self.chance(0.005) { self.damaged(&line) } else { line }
    }

    fn damaged(&mut self, line: &str) -> String {
        match self.below(5) {
            0 => line.chars().take(self.below(60)).collect(),
            1 => format!("{line} trailing"),
            2 => line.replacen('[', "", 1),
            3 => line.replacen(" HTTP/", " HTPP/", 1),
            _ => format!(r#"{} un"escaped""#, &line[..line.len() - 1]),
        }
    }

    fn time(&mut self) -> String {
        let [day, year, hour, minute, second] =
            [1..=28, 2023..=2025, 0..=23, 0..=59, 0..=59].map(|range| self.between(range));
        let (month, zone) = (self.pick(MONTHS), self.choose("+0000|+0100|-0500|+0530", Self::skewed));
        format!("{day:02}/{month}/{year}:{hour:02}:{minute:02}:{second:02} {zone}")
    }

    fn path(&mut self) -> String {
        if self.chance(0.05) {
            return "/".into();
        }
        let mut path = self.several(1..=3, "", |dice| format!("/{}", dice.pick(NOUNS)));
        if self.chance(0.35) {
            return format!("/static{path}.{}.{}", self.hex(8..=8), self.pick("js|css|png|jpg|svg|woff2"));
        }
        if self.chance(0.5) {
            path += &format!("/{}", self.number(7));
        }
        if self.chance(0.45) {
            path += &format!("?{}", self.several(1..=4, "&", Self::parameter));
        }
        path
    }

    fn parameter(&mut self) -> String {
        let value = match self.below(100) {
            0..2 => self.pick(NON_ASCII).into(),
            2 => format!(r#"\"{}\""#, self.pick(WORDS)),
            3..35 => self.number(6),
            35..67 => self.hex(8..=24),
            _ => format!("{}%20{}", self.pick(WORDS), self.pick(NOUNS)),
        };
        format!("{}={value}", self.pick("q|id|page|sort|ref|utm_source|session"))
    }

    fn agent(&mut self) -> String {
        let system = self.choose(SYSTEMS, Self::skewed);
        let [major, build, patch] = [100..=131, 1000..=6999, 0..=200].map(|range| self.between(range));
        let engine = "AppleWebKit/537.36 (KHTML, like Gecko)";
        let chrome = format!("Mozilla/5.0 ({system}) {engine} Chrome/{major}.0.{build}.{patch} Safari/537.36");
        let agent = match self.skewed(7) {
            0 => chrome,
            1 => format!("Mozilla/5.0 ({system}; rv:{major}.0) Gecko/20100101 Firefox/{major}.0"),
            2 => format!("{chrome} Edg/{major}.0"),
            3 => "Mozilla/5.0 (compatible; ExampleBot/2.1; +http://www.example.com/bot.html)".into(),
            4 => format!("curl/8.{}.0", self.between(0..=11)),
            5 => format!("python-requests/2.{}.0", self.between(20..=32)),
            _ => "-".into(),
        };
        match self.below(250) {
            0..5 => format!(r#"{agent} \"{}\" \"{}\""#, self.pick(NOUNS), self.pick(WORDS)),
            5..10 => format!("{agent} ({})", self.pick(NON_ASCII)),
            10 => agent + self.pick(" C:\\\\bin\\\\| \\x16\\x03|\tbeta| \x1b[0m| \x01"),
            _ => agent,
        }
    }

    fn sentence(&mut self) -> String {
        let tokens = self.several(4..=18, " ", |dice| dice.token() + if dice.chance(0.07) { "," } else { "" });
        let mut sentence = tokens.trim_end_matches(',').to_owned() + self.pick(".|.|.|.|.|.|?|!");
        if let Some(initial) = sentence.get_mut(..1) {
            initial.make_ascii_uppercase();
        }
        sentence
    }

    /// A word, or now and then a Danish numeral, other digits, or something that HTML must escape.
    fn token(&mut self) -> String {
        let word = self.choose(WORDS, Self::skewed);
        match self.below(200) {
            0..3 => {
                let groups = self.several(0..=3, "", |dice| format!(".{:03}", dice.between(0..=999)));
                format!("{}{groups},{:02}", self.between(1..=999), self.between(0..=99))
            }
            3 => self.between(1900..=2030).to_string(),
            4 => self.several(3..=3, ".", |dice| dice.number(2)),
            5..7 => format!("\"{word}\""),
            7 => format!("<{word}>"),
            8..11 => self.pick("&|R&D|<|>").into(),
            11 => self.pick(NON_ASCII).into(),
            _ => word.into(),
        }
    }

    /// A few sentences in one language. One word in twelve is a name.
    fn paragraph(&mut self) -> String {
        let (words, names) = LANGUAGES[self.below(LANGUAGES.len())];
        self.several(1..=3, " ", |dice| {
            let sentence = dice.several(4..=18, " ", |dice| match dice.below(60) {
                0..5 => dice.several(1..=2, " ", |dice| dice.pick(names).into()),
                5 => dice.number(4),
                6..10 => format!("{},", dice.pick(words)),
                _ => dice.choose(words, Self::skewed).into(),
            });
            let mut letters = sentence.trim_end_matches(',').chars();
            letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
        })
    }

    /// A line of an application's log. One message in 30 is of no known kind.
    fn event(&mut self) -> String {
        let [month, day, hour, minute, second, milli] =
            [1..=12, 1..=28, 0..=23, 0..=59, 0..=59, 0..=999].map(|range| self.between(range));
        let level = self.choose("INFO|DEBUG|WARN|ERROR", Self::skewed);
        let template = MESSAGES.lines().nth(self.skewed(MESSAGES.lines().count())).expect("it is below the count");
        let message = match self.below(60) {
            0 => self.sentence(),
            1 => format!("{} again", self.message(template)),
            _ => self.message(template),
        };
        format!("2025-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{milli:03}Z {level} {message}")
    }

    fn message(&mut self, template: &str) -> String {
        let words = template.split(' ').map(|word| match word {
            "{method}" => self.choose("GET|POST|PUT|DELETE", Self::skewed).into(),
            "{path}" => self.path(),
            "{n}" => self.number(5),
            "{hex}" => self.hex(8..=16),
            "{word}" => self.pick(NOUNS).into(),
            "{ip}" => self.ipv4(),
            "{mail}" => format!("{}@{}", self.letters(3..=10), self.pick(HOSTS)),
            "{amount}" => format!("{}.{:02}", self.number(4), self.between(0..=99)),
            _ => word.into(),
        });
        words.collect::<Vec<_>>().join(" ")
    }

    /// A row of CSV, quoted where it must be. One note in 50 has a line break.
    fn person(&mut self) -> String {
        let name = format!("{}{} {}", self.pick(NOUNS), self.pick("|,"), self.letters(3..=9));
        let city = if self.chance(0.1) { self.pick(NON_ASCII) } else { self.pick(NOUNS) };
        let [year, month, day] = [1990..=2025, 1..=12, 1..=28].map(|range| self.between(range));
        let sentences = if self.chance(0.02) { 2..=2 } else { 0..=1 };
        let note = self.several(sentences, "\n", Self::sentence);
        let [name, note] = [name, note].map(|cell| match cell.contains([',', '"', '\n']) {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell,
        });
        format!("{},{name},{city},{year}-{month:02}-{day:02},{},{note}\n", self.number(7), self.number(3))
    }

    /// `indent` comes before each part.
    fn contact(&mut self, indent: &str) -> String {
        let family = if self.chance(0.1) { self.pick(NON_ASCII) } else { self.pick(NOUNS) };
        let name = format!("{} {family}{}", self.letters(3..=9), if self.chance(0.02) { " &amp; sons" } else { "" });
        let email = |dice: &mut Dice| format!("{indent}<email>{}@{}</email>", dice.letters(3..=10), dice.pick(HOSTS));
        let tel = |dice: &mut Dice| format!("{indent}<tel>+{} {}</tel>", dice.number(2), dice.number(8));
        let (emails, tel) = (self.several(0..=3, "", email), self.several(0..=1, "", tel));
        let end = indent.trim_end_matches(' ');
        format!("<person>{indent}<name>{name}</name>{emails}{tel}{end}</person>{end}")
    }

    fn pair(&mut self) -> String {
        let value = if self.chance(0.25) { "NULL".into() } else { self.number(6) };
        format!("({}:{value})", self.letters(1..=8))
    }
}
