//! Reads values from text, for `read-from-string`, `file-read` and `import-world`.

use logoc_core::{Agent, Failure, Link, LiveSet, Outcome, Patch, Turtle, Types, Value};
use logoc_formats::model::{Breed, canonical_name};
use logoc_formats::spelling;
use logoc_world::geometry::Point;
use logoc_world::{Snapshot, World};

/// NetLogo's words for what is wrong with the text.
pub type Message = String;

const NO_LITERAL: &str = "Expected a literal value.";

/// The value of text that holds exactly one literal.
pub fn read(world: &mut World, text: &str) -> Outcome<Value> {
    Reader::new(world, text).only_value().map_err(Failure::error)
}

pub struct Reader<'a> {
    world: &'a mut World,
    rest: &'a str,
    /// Whether turtles and links are made when they are first mentioned. Otherwise missing ones are nobody.
    creates: bool,
}

pub fn message_of(failure: Failure) -> Message {
    match failure {
        Failure::Error(error) => error.message,
        Failure::Unwind(_) => "The run was interrupted.".to_owned(),
    }
}

impl<'a> Reader<'a> {
    pub fn new(world: &'a mut World, text: &'a str) -> Self {
        Reader { world, rest: text, creates: false }
    }

    pub fn importing(world: &'a mut World, text: &'a str) -> Self {
        Reader { world, rest: text, creates: true }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    pub fn only_value(mut self) -> Result<Value, Message> {
        let value = self.next_value()?;
        if self.rest.trim_start().is_empty() {
            Ok(value)
        } else {
            Err("Extra characters after literal.".into())
        }
    }

    pub fn next_value(&mut self) -> Result<Value, Message> {
        if self.world.context.stack_is_low() {
            return Err("This literal is nested too deeply.".into());
        }
        self.world.context.poll().map_err(message_of)?;
        match self.peek() {
            Some('"') => {
                let (text, length) = spelling::string(self.rest)?;
                self.rest = &self.rest[length..];
                Ok(text.into())
            }
            Some('[') => {
                self.rest = &self.rest[1..];
                Ok(self.items_until(']', "No closing bracket for this open bracket.")?.into())
            }
            Some('(') => {
                self.rest = &self.rest[1..];
                let value = self.next_value()?;
                self.expect(')', "Expected a closing parenthesis.").map(|()| value)
            }
            Some('{') if self.creates && self.rest.starts_with("{{") => self.extension_object(),
            Some('{') => {
                self.rest = &self.rest[1..];
                self.agent_or_agentset()
            }
            None | Some(']' | ')' | '}' | ',') => Err(NO_LITERAL.into()),
            Some(_) => match self.word() {
                "" => Err("This non-standard character is not allowed.".into()),
                word if spelling::starts_as_number(word) => spelling::number(word).map(Value::from),
                word => Ok(Value::from(&spelling::constant(&canonical_name(word)).ok_or(NO_LITERAL)?)),
            },
        }
    }

    /// The next character that is neither white space nor part of a comment.
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with(';') {
            self.rest = self.rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
        }
        self.rest.chars().next()
    }

    fn expect(&mut self, closer: char, message: &str) -> Result<(), Message> {
        self.peek();
        self.rest = self.rest.strip_prefix(closer).ok_or(message)?;
        Ok(())
    }

    fn word(&mut self) -> &'a str {
        self.peek();
        let end =
            self.rest.find(|character| !spelling::is_name_character(character)).unwrap_or(self.rest.len());
        let word;
        (word, self.rest) = self.rest.split_at(end);
        word
    }

    fn items_until(&mut self, closer: char, message: &str) -> Result<Vec<Value>, Message> {
        let mut items = Vec::new();
        while self.peek().is_some_and(|next| next != closer) {
            items.push(self.next_value()?);
        }
        self.expect(closer, message).map(|()| items)
    }

    /// `{{extension: number}}`, or `{{extension: number: contents}}`.
    fn extension_object(&mut self) -> Result<Value, Message> {
        const MALFORMED: &str = "Expected an extension's object, such as {{table: 0}}.";
        let (extension, rest) = self.rest[2..].split_once(": ").ok_or(MALFORMED)?;
        let (number, rest) = rest.split_at(rest.find([':', '}']).ok_or(MALFORMED)?);
        let number = number.parse().map_err(|_| MALFORMED)?;
        self.rest = rest.strip_prefix(':').unwrap_or(rest);
        let contents = self.items_until('}', MALFORMED)?;
        self.expect('}', MALFORMED)?;
        let contents = rest.starts_with(':').then_some(contents.as_slice());
        crate::extension::stored::read(self.world, extension, number, contents).map_err(message_of)
    }

    fn agent_or_agentset(&mut self) -> Result<Value, Message> {
        const UNCLOSED: &str = "Expected closing brace.";
        let kind = canonical_name(self.word());
        if kind == "breed" {
            let name = canonical_name(self.word());
            self.expect('}', UNCLOSED)?;
            let breed = self.find_breed(|breed| breed.plural == name);
            return breed.map(Value::from).ok_or_else(|| format!("{} is not a breed", name.to_uppercase()));
        }
        let items = self.items_until('}', UNCLOSED)?;
        match (kind.as_ref(), items.as_slice()) {
            ("all-turtles", []) => Ok(LiveSet::TURTLES.into()),
            ("all-patches", []) => Ok(LiveSet::PATCHES.into()),
            ("all-links", []) => Ok(LiveSet::LINKS.into()),
            ("turtles", _) => self.snapshot(LiveSet::TURTLES, &items),
            ("patches", _) => self.snapshot(LiveSet::PATCHES, &items),
            ("links", _) => self.snapshot(LiveSet::LINKS, &items),
            ("turtle", _) => self.agent(LiveSet::TURTLES, &items).map(Value::from),
            ("patch", _) => self.agent(LiveSet::PATCHES, &items).map(Value::from),
            ("link", _) => self.agent(LiveSet::LINKS, &items).map(Value::from),
            _ => match self.find_breed(|breed| breed.singular == kind) {
                Some(breed) => self.agent(breed, &items).map(Value::from),
                None => Err(format!("{} is not an agentset", kind.to_uppercase())),
            },
        }
    }

    fn find_breed(&self, is_wanted: impl Fn(&Breed) -> bool) -> Option<LiveSet> {
        let schema = self.world.schema();
        let of_turtles = schema.breeds.iter().position(&is_wanted).map(LiveSet::turtle_breed);
        of_turtles.or_else(|| schema.link_breeds.iter().position(is_wanted).map(LiveSet::link_breed))
    }

    fn snapshot(&mut self, all: LiveSet, items: &[Value]) -> Result<Value, Message> {
        let mut members = Vec::with_capacity(items.len());
        for item in items {
            members.extend(self.agent(all, item.as_list().map_or(std::slice::from_ref(item), |list| list))?);
        }
        Ok(Snapshot::new(all.types(), members).into())
    }

    /// The agent with a who number, two coordinates, or two ends and perhaps a breed.
    fn agent(&mut self, breed: LiveSet, identity: &[Value]) -> Result<Option<Agent>, Message> {
        Ok(match (breed.types(), identity) {
            (Types::TURTLE_SET, [who]) => self.turtle(who)?.map(Agent::from),
            (Types::PATCH_SET, [x, y]) => Some(self.patch(x, y)?.into()),
            (Types::LINK_SET, [from, to]) => self.link(from, to, breed)?.map(Agent::from),
            (Types::LINK_SET, [from, to, breed]) => {
                let breed = breed.as_live_set().filter(|breed| breed.types() == Types::LINK_SET);
                self.link(from, to, breed.ok_or("Expected breed")?)?.map(Agent::from)
            }
            _ => return Err("Not an agent".into()),
        })
    }

    fn turtle(&mut self, who: &Value) -> Result<Option<Turtle>, Message> {
        let who = who_number(who)?;
        if self.creates {
            self.world.find_or_create_turtle(who).map(Some).map_err(message_of)
        } else {
            Ok(self.world.turtle_numbered(who))
        }
    }

    fn patch(&self, x: &Value, y: &Value) -> Result<Patch, Message> {
        let (x, y) = x.as_number().zip(y.as_number()).ok_or("pxcor and pycor must be floats")?;
        self.world
            .patch_at(Point { x, y })
            .ok_or_else(|| format!("Invalid patch coordinates ( {x:?}, {y:?} ) "))
    }

    fn link(&mut self, from: &Value, to: &Value, breed: LiveSet) -> Result<Option<Link>, Message> {
        match self.turtle(from)?.zip(self.turtle(to)?) {
            Some((from, to)) if self.creates => {
                find_or_create_link(self.world, from, to, breed).map_err(message_of)
            }
            ends => Ok(ends.and_then(|(from, to)| self.world.find_link(from, to, breed))),
        }
    }
}

pub fn who_number(who: &Value) -> Result<u64, Message> {
    let whole = who.as_number().filter(|&who| who as u64 as f64 == who);
    Ok(whole.ok_or("a turtle's who number must be an integer")? as u64)
}

pub fn find_or_create_link(
    world: &mut World,
    from: Turtle,
    to: Turtle,
    breed: LiveSet,
) -> Outcome<Option<Link>> {
    world.prepare_links(breed, world.directedness(breed) == Some(true))?;
    Ok(world.create_link_as_given(from, to, breed)?.or_else(|| world.find_link(from, to, breed)))
}
