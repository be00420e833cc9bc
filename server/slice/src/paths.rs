//! Path conditions: what is true whenever a run comes to a point, on whichever way it came.

use portent_futures::Expr;

/// The condition of one point. It refers only to earlier ones, so the numbers are in the order of the program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Path(usize);

#[derive(Default)]
pub(crate) struct Paths(Vec<Link>);

/// One of the earlier conditions holds, and so does `fact`.
pub(crate) struct Link {
    pub earlier: Vec<Path>,
    pub fact: Option<Expr>,
}

impl Paths {
    pub fn with(&mut self, earlier: Path, fact: Expr) -> Path {
        self.add(Link { earlier: vec![earlier], fact: Some(fact) })
    }

    pub fn any(&mut self, earlier: Vec<Path>) -> Path {
        if let [only] = earlier[..] { only } else { self.add(Link { earlier, fact: None }) }
    }

    /// `None` at the start of the program, where nothing is known.
    pub fn get(&self, path: Path) -> Option<&Link> {
        self.0.get(path.0.checked_sub(1)?)
    }

    fn add(&mut self, link: Link) -> Path {
        self.0.push(link);
        Path(self.0.len())
    }
}
