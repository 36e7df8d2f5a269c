//! What a DTD asks of a document that no type can say: how its content is written, and what its attributes refer to.

use foldhash::{HashMap, HashSet};

use super::{AttributeKind, Content, Dtd, Entity};
use crate::formats::xml::{Error, ErrorKind, Event, Origin, Position, Reader, is_name};

/// Follows one document's events. The rest of validity is left to the DTD's types.
pub struct Rules<'d> {
    dtd: &'d Dtd,
    /// The declared content of each open element.
    open: Vec<Option<&'d Content>>,
    /// Each ID, and its line.
    ids: HashMap<Box<str>, u64>,
    /// The error for the first reference to each ID that has yet to come.
    awaited: HashMap<Box<str>, Box<Error>>,
    /// The elements that have an attribute which refers or is referred to.
    linked: HashSet<&'d str>,
}

impl<'d> Rules<'d> {
    pub fn new(dtd: &'d Dtd) -> Self {
        use AttributeKind::{Entities, Entity, Id, IdRef, IdRefs};
        let links = |kind: &AttributeKind| matches!(kind, Id | IdRef | IdRefs | Entity | Entities);
        let lists = dtd.attributes.iter().filter(|(_, list)| list.declared.values().any(|one| links(&one.kind)));
        let linked = lists.map(|(element, _)| element.as_str()).collect();
        Rules { dtd, open: Vec::new(), ids: HashMap::default(), awaited: HashMap::default(), linked }
    }

    /// Takes the event that `reader` has just given.
    pub fn check(&mut self, event: Event, reader: &Reader) -> Result<(), Box<Error>> {
        let problem = match (event, self.open.last().copied().flatten()) {
            (Event::Start, _) => {
                self.open.push(self.dtd.elements.get(reader.name()));
                return if self.linked.contains(reader.name()) { self.links(reader) } else { Ok(()) };
            }
            (Event::End, _) => {
                self.open.pop();
                return Ok(());
            }
            (Event::Finished, _) => {
                let dangling = self.awaited.drain().map(|(_, error)| error);
                return dangling
                    .min_by(|a, b| (a.position, &a.message).cmp(&(b.position, &b.message)))
                    .map_or(Ok(()), Err);
            }
            (_, Some(Content::Empty)) => "is declared EMPTY, so it may hold nothing, not even white space or a comment",
            (Event::Text(Origin::Cdata), Some(Content::Children(_))) => "may hold only elements, and no CDATA section",
            (Event::Text(Origin::Reference), Some(Content::Children(_))) => {
                "may hold only elements, and no reference to a character"
            }
            _ => return Ok(()),
        };
        Err(invalid(reader, reader.position(), format!("<{}> {problem}", reader.name())))
    }

    fn links(&mut self, reader: &Reader) -> Result<(), Box<Error>> {
        let declared = &self.dtd.attributes[reader.name()].declared;
        for (index, (name, value)) in reader.attributes().enumerate() {
            let fault = |message| invalid(reader, reader.attribute_position(index), message);
            // A word that is no name fails the attribute's type.
            let mut words = value.split(' ').filter(|word| is_name(word));
            match declared.get(name).map(|attribute| &attribute.kind) {
                Some(AttributeKind::Id) => {
                    self.awaited.remove(value);
                    if let Some(line) = self.ids.insert(value.into(), reader.attribute_position(index).line) {
                        return Err(fault(format!("the ID `{value}` is already used, on line {line}")));
                    }
                }
                Some(AttributeKind::IdRef | AttributeKind::IdRefs) => {
                    for id in words.filter(|&id| !self.ids.contains_key(id)) {
                        let message = || format!("`{name}` refers to the ID `{id}`, which no element has");
                        self.awaited.entry(id.into()).or_insert_with(|| fault(message()));
                    }
                }
                Some(AttributeKind::Entity | AttributeKind::Entities) => {
                    let entity = |word| reader.subset().entities.get(word).or(self.dtd.entities.get(word));
                    if let Some(word) = words.find(|&word| entity(word) != Some(&Entity::Unparsed)) {
                        return Err(fault(format!(
                            "`{name}` names `{word}`, which is not an entity declared with NDATA"
                        )));
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}

fn invalid(reader: &Reader, position: Position, message: String) -> Box<Error> {
    Box::new(Error { kind: ErrorKind::Malformed, message, position, path: reader.path() })
}
