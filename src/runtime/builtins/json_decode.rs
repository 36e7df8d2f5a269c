//! JSON read into a value of a given type. Only the type's own nesting deepens the stack, never the text's.

use crate::check::program::{Decoding, MatcherId};
use crate::formats::json::{Cursor, Quoted};
use crate::formats::number;
use crate::runtime::matching::Matchers;
use crate::runtime::stop::{Outcome, Stop};
use crate::runtime::value::{Map, Packer, Value};

/// An option of all the text, or given a key, of that member of it.
#[inline(never)]
pub fn decode(
    text: &Value,
    key: &Value,
    how: &Decoding,
    matchers: &mut Matchers,
    packer: &mut Packer,
) -> Outcome<Value> {
    let mut decoder = Decoder { text, cursor: Cursor::new(text.str()), matchers, packer };
    match if key.is_none() { decoder.value(how) } else { decoder.member(key, how) } {
        Ok(value) => Ok(decoder.cursor.is_at_end().then_some(value).into()),
        Err(Unread::Misfit) => Ok(Value::NONE),
        Err(Unread::Stopped(stop)) => Err(stop),
    }
}

enum Unread {
    /// It is not JSON, or not of the type.
    Misfit,
    Stopped(Box<Stop>),
}

impl From<Box<Stop>> for Unread {
    fn from(stop: Box<Stop>) -> Self {
        Unread::Stopped(stop)
    }
}

type Read<T = Value> = Result<T, Unread>;

fn fitting<T>(found: Option<T>) -> Read<T> {
    found.ok_or(Unread::Misfit)
}

/// Turns an option of what a member held into its value. One that is itself optional may be missing.
fn settle(found: &mut Value, how: &Decoding) -> Read<()> {
    let may_stand = !found.is_none() || matches!(how, Decoding::Option(_));
    found.unwrap();
    fitting(may_stand.then_some(()))
}

struct Decoder<'a, 'm> {
    text: &'a Value,
    cursor: Cursor<'a>,
    matchers: &'a mut Matchers<'m>,
    packer: &'a mut Packer,
}

impl Decoder<'_, '_> {
    fn value(&mut self, how: &Decoding) -> Read {
        match how {
            Decoding::Raw => Ok(self.text.subtext(fitting(self.cursor.skip())?)),
            Decoding::Text(matcher) => {
                let string = fitting(self.cursor.string())?;
                self.text_of(&string, *matcher)
            }
            Decoding::Int => fitting(self.cursor.int()).map(Value::from),
            Decoding::Float => fitting(self.cursor.number().and_then(number::parse_float)).map(Value::from),
            Decoding::Bool if self.cursor.take("true") => Ok(true.into()),
            Decoding::Bool => fitting(self.cursor.take("false").then(|| false.into())),
            Decoding::Option(_) if self.cursor.take("null") => Ok(Value::NONE),
            Decoding::Option(held) => Ok(Some(self.value(held)?).into()),
            Decoding::List(entry) => self.array(0, |_| Some(entry)),
            Decoding::Tuple(fields) => {
                let tuple = self.array(fields.len(), |index| fields.get(index))?;
                fitting((tuple.items().len() == fields.len()).then_some(tuple))
            }
            Decoding::Map(keys, values) => self.map(*keys, values),
            Decoding::Record(fields) => self.record(fields),
        }
    }

    fn text_of(&mut self, string: &Quoted, matcher: Option<MatcherId>) -> Read {
        let text = match string.has_escapes {
            true => Value::new_text(&fitting(self.cursor.contents(string))?)?,
            false => self.text.subtext(string.inside.clone()),
        };
        fitting(matcher.is_none_or(|matcher| self.matchers.run(matcher, &text).is_some()).then_some(text))
    }

    fn array<'d>(&mut self, expected: usize, how: impl Fn(usize) -> Option<&'d Decoding>) -> Read {
        let (mut list, mut index) = (Value::new_list(expected), 0);
        while fitting(self.cursor.next_entry(index == 0))? {
            list.push(self.value(fitting(how(index))?)?)?;
            index += 1;
        }
        Ok(list)
    }

    /// `read` takes each member's value.
    fn object(&mut self, mut read: impl FnMut(&mut Self, &Quoted) -> Read<()>) -> Read<()> {
        let mut is_first = true;
        while let Some(key) = fitting(self.cursor.next_key(std::mem::take(&mut is_first)))? {
            read(self, &key)?;
        }
        Ok(())
    }

    fn map(&mut self, keys: Option<MatcherId>, values: &Decoding) -> Read {
        let mut map = Map::default();
        self.object(|decoder, key| {
            let (key, value) = (decoder.text_of(key, keys)?, decoder.value(values)?);
            *map.entry(&key, decoder.packer, || Ok(Value::NONE))? = value;
            Ok(())
        })?;
        Ok(map.into())
    }

    /// Fills a place for each wanted member, and skips the others.
    fn pick<Name: AsRef<[u8]>, How: std::borrow::Borrow<Decoding>>(
        &mut self,
        wanted: &[(Name, How)],
        places: &mut [Value],
    ) -> Read<()> {
        self.object(|decoder, key| {
            let key = decoder.cursor.contents(key);
            match key.and_then(|key| wanted.iter().position(|(name, _)| name.as_ref() == &*key)) {
                Some(index) => places[index] = Some(decoder.value(wanted[index].1.borrow())?).into(),
                None => _ = fitting(decoder.cursor.skip())?,
            }
            Ok(())
        })?;
        places.iter_mut().zip(wanted).try_for_each(|(found, (_, how))| settle(found, how.borrow()))
    }

    fn record(&mut self, fields: &[(String, Decoding)]) -> Read {
        let mut record = Value::list_of(fields.iter().map(|_| Value::NONE))?;
        self.pick(fields, record.items_mut())?;
        Ok(record)
    }

    fn member(&mut self, key: &Value, how: &Decoding) -> Read {
        let mut found = Value::NONE;
        self.pick(&[(key.bytes(), how)], std::slice::from_mut(&mut found))?;
        Ok(found)
    }
}
