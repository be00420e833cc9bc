//! The models of a program, before they are built.

use std::sync::Arc;

use portent_futures::{Assumptions, FileId, MapSpans, Span};
use portent_java::{MethodId, ModelBlock};

use crate::{Diagnostic, Document, ModelVerdict, PropertyVerdict, Snapshot, Status};

#[derive(Clone)]
pub(crate) struct Subject<'a> {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) extent: Span,
    pub(crate) origin: Origin<'a>,
    pub(crate) document: &'a Arc<Document>,
}

#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    Main(MethodId),
    Block(&'a ModelBlock),
}

impl Snapshot {
    /// In order of path, then place.
    pub(crate) fn subjects(&self) -> Vec<Subject<'_>> {
        self.documents().iter().flat_map(|document| self.subjects_in(document.id)).collect()
    }

    /// In order of place.
    pub(crate) fn subjects_in(&self, file: FileId) -> Vec<Subject<'_>> {
        let program = self.program();
        let mains = program.methods_in(file).into_iter().filter(|&method| program.is_main(method)).map(|main| {
            let method = program.method(main);
            (program.qualified_name(main), method.name_span, method.span, Origin::Main(main))
        });
        let blocks =
            program.models().iter().filter(|block| block.span.file == file).map(|block| {
                (block.model.name.name.to_string(), block.model.name.span, block.span, Origin::Block(block))
            });
        let subject = |(name, span, extent, origin): (String, Span, Span, _)| {
            Some(Subject { name, span, extent, origin, document: self.document(span.file)? })
        };
        let mut subjects: Vec<_> = mains.chain(blocks).filter_map(subject).collect();
        subjects.sort_by_key(|subject| self.order(subject.span));
        subjects
    }
}

impl Subject<'_> {
    /// The method that it runs, if it runs one.
    pub(crate) fn entry(&self) -> Option<MethodId> {
        match self.origin {
            Origin::Main(main) => Some(main),
            Origin::Block(block) => block.method.as_ref().map(|(method, _)| *method),
        }
    }

    pub(crate) fn pending(&self) -> ModelVerdict {
        self.unexplored(Status::Pending, "Not checked yet".to_owned())
    }

    /// The verdict when no size was explored.
    pub(crate) fn unexplored(&self, status: Status, summary: String) -> ModelVerdict {
        let names = match self.origin {
            Origin::Main(_) => Vec::new(),
            Origin::Block(ModelBlock { model, .. }) => {
                let invariants = model.invariants.iter().map(|invariant| &invariant.name);
                model.properties.iter().map(|property| &property.name).chain(invariants).collect()
            }
        };
        let properties = names.into_iter().map(|name| PropertyVerdict {
            name: name.name.to_string(),
            span: name.span,
            status,
            summary: "Not checked".to_owned(),
        });
        ModelVerdict {
            name: self.name.clone(),
            span: self.span,
            extent: self.extent,
            status,
            summary,
            sizes: Vec::new(),
            fine_sizes: Vec::new(),
            states: 0,
            bounds: Vec::new(),
            assumptions: Assumptions::default(),
            notes: Vec::new(),
            properties: properties.collect(),
            argument: Vec::new(),
            matches: Vec::new(),
            is_stale: false,
        }
    }

    /// An assumption about a term that nobody wrote goes on the model's name.
    pub(crate) fn placed(&self, mut assumptions: Assumptions) -> Assumptions {
        assumptions.map_spans(&mut |span| if span.is_none() { self.span } else { span });
        assumptions
    }

    /// Marks the diagnostic as this model's. One about a term that nobody wrote goes on the model's name.
    pub(crate) fn own(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        if diagnostic.finding.span.is_none() {
            diagnostic.finding.span = self.span;
        }
        Diagnostic { model: Some(self.name.clone()), model_span: Some(self.span), ..diagnostic }
    }
}
