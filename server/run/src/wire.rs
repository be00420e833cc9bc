//! What travels between a rank's recorder and Portent. `java/Wire.java` is the other end.
//!
//! Everything is a [`Datum`]: one byte for its form, and then a big-endian `int` for a number or a length. The recorder
//! sends each event as its kind and then a list of fields. Portent sends one datum, the set-up.

use std::io::{self, ErrorKind, Read};

/// No list or text of a recorder is longer, or more deeply nested.
const LONGEST: usize = 1 << 24;
const DEEPEST: u32 = 4;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Datum {
    #[default]
    None,
    Number(i32),
    List(Box<[Datum]>),
    Text(Box<str>),
}

pub(crate) enum Event {
    Hello {
        secret: Box<str>,
        rank: u32,
    },
    /// A handle stands as its number, and a datatype or operation as its name.
    Call {
        thread: i32,
        site: u32,
        operands: Box<[Datum]>,
    },
    /// A status stands as its source, tag and index.
    Return {
        thread: i32,
        result: Datum,
    },
    /// The thread's call threw.
    Fail {
        thread: i32,
        exception: Box<str>,
        stack: Vec<Frame>,
    },
    /// Of the call that the thread is in.
    Stack {
        thread: i32,
        stack: Vec<Frame>,
    },
    /// A rank first names a communicator. It has no members if the rank is not among them.
    Communicator {
        number: i32,
        members: Vec<u32>,
    },
    State(State),
    /// Nothing caught an exception.
    Throw {
        exception: Box<str>,
        stack: Vec<Frame>,
    },
    /// `main` and the threads that it started have ended.
    End,
}

/// What a rank has been doing since its last report.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum State {
    #[default]
    Active,
    /// Only the return of an MPI call can make any of its threads go on.
    Blocked,
    /// It has made no call but tests or probes that found nothing, the last at this site.
    Polling(u32),
}

pub(crate) struct Frame {
    pub class: Box<str>,
    pub method: Box<str>,
    pub line: u32,
}

impl Event {
    pub fn read(input: &mut impl Read) -> io::Result<Event> {
        let (kind, fields) = (Datum::read(input, 0)?, Datum::read(input, DEEPEST)?);
        Event::of(&kind, fields).ok_or_else(|| ErrorKind::InvalidData.into())
    }

    fn of(kind: &Datum, fields: Datum) -> Option<Event> {
        let mut fields = fields.into_list().into_iter();
        let mut next = || fields.next().unwrap_or_default();
        Some(match kind.number()? {
            0 => Event::Hello { secret: next().into_text(), rank: next().index()? },
            1 => Event::Call { thread: next().number()?, site: next().index()?, operands: next().into_list() },
            2 => Event::Return { thread: next().number()?, result: next() },
            3 => Event::Fail { thread: next().number()?, exception: next().into_text(), stack: frames(next()) },
            4 => Event::Stack { thread: next().number()?, stack: frames(next()) },
            5 => Event::Communicator { number: next().number()?, members: next().indices() },
            6 => Event::State(match next().number()? {
                1 => State::Blocked,
                2 => State::Polling(next().index()?),
                _ => State::Active,
            }),
            7 => Event::Throw { exception: next().into_text(), stack: frames(next()) },
            8 => Event::End,
            _ => return None,
        })
    }
}

fn frames(stack: Datum) -> Vec<Frame> {
    let frame = |frame: Datum| {
        let [class, method, line] = *<Box<[Datum; 3]>>::try_from(frame.into_list()).ok()?;
        Some(Frame { class: class.into_text(), method: method.into_text(), line: line.index().unwrap_or(0) })
    };
    stack.into_list().into_iter().filter_map(frame).collect()
}

impl Datum {
    pub fn list(items: impl IntoIterator<Item = Datum>) -> Datum {
        Datum::List(items.into_iter().collect())
    }

    pub fn text(text: &str) -> Datum {
        Datum::Text(text.into())
    }

    pub fn number(&self) -> Option<i32> {
        if let Datum::Number(number) = self { Some(*number) } else { None }
    }

    /// A number that is not negative.
    pub fn index(&self) -> Option<u32> {
        self.number()?.try_into().ok()
    }

    pub fn indices(&self) -> Vec<u32> {
        self.items().iter().filter_map(Datum::index).collect()
    }

    pub fn items(&self) -> &[Datum] {
        if let Datum::List(items) = self { items } else { &[] }
    }

    pub fn as_text(&self) -> &str {
        if let Datum::Text(text) = self { text } else { "" }
    }

    fn into_list(self) -> Box<[Datum]> {
        if let Datum::List(items) = self { items } else { Box::default() }
    }

    fn into_text(self) -> Box<str> {
        if let Datum::Text(text) = self { text } else { Box::default() }
    }

    fn read(input: &mut impl Read, depth: u32) -> io::Result<Datum> {
        let (mut form, mut number) = ([0], [0; 4]);
        input.read_exact(&mut form)?;
        if form == [0] {
            return Ok(Datum::None);
        }
        input.read_exact(&mut number)?;
        let (number, length) = (i32::from_be_bytes(number), u32::from_be_bytes(number) as usize);
        match form {
            [1] => Ok(Datum::Number(number)),
            [2] if length <= LONGEST && depth > 0 => {
                let mut items = Vec::with_capacity(length.min(16));
                for _ in 0..length {
                    items.push(Datum::read(input, depth - 1)?);
                }
                Ok(Datum::List(items.into()))
            }
            [3] if length <= LONGEST => {
                let mut bytes = vec![0; length];
                input.read_exact(&mut bytes)?;
                Ok(Datum::text(&String::from_utf8_lossy(&bytes)))
            }
            _ => Err(ErrorKind::InvalidData.into()),
        }
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        let (form, number) = match self {
            Datum::None => return output.push(0),
            Datum::Number(number) => (1, *number),
            Datum::List(items) => (2, items.len() as i32),
            Datum::Text(text) => (3, text.len() as i32),
        };
        output.push(form);
        output.extend(number.to_be_bytes());
        output.extend(self.as_text().bytes());
        self.items().iter().for_each(|item| item.write(output));
    }
}
