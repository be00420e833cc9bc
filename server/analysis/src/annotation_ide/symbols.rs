//! The outline of a file's annotations.

use portent_futures::{Definition, FileId, Ident, ModelBlock, Parameter, Span};

use super::{Symbol, SymbolKind, answer};
use crate::Snapshot;

impl Snapshot {
    /// Processes, functions and models, in order of place.
    pub fn symbols(&self, file: FileId) -> Vec<Symbol> {
        answer(file, 0, |_| {
            let Some(parsed) = self.program().file(file).map(|source| source.annotations()) else { return Vec::new() };
            let declarations = parsed.declarations.iter().map(|declaration| of_definition(&declaration.definition));
            let mut symbols: Vec<Symbol> = declarations.chain(parsed.models.iter().map(of_model)).collect();
            symbols.sort_by_key(|symbol| symbol.span);
            symbols
        })
    }
}

fn of_definition(definition: &Definition) -> Symbol {
    let parameters = definition.parameters().iter().map(Parameter::to_string).collect::<Vec<_>>().join(", ");
    let (kind, detail) = match definition {
        Definition::Process(_) => (SymbolKind::Process, format!("({parameters})")),
        Definition::Function(function) => (SymbolKind::Function, format!("({parameters}): {}", function.result)),
    };
    symbol(definition.name(), kind, detail, definition.span())
}

fn of_model(ModelBlock { model, span, .. }: &ModelBlock) -> Symbol {
    let inputs =
        model.inputs.iter().map(|input| symbol(&input.name, SymbolKind::Input, input.ty.to_string(), input.name.span));
    let properties = model
        .properties
        .iter()
        .map(|property| symbol(&property.name, SymbolKind::Property, "property".to_owned(), property.span));
    let invariants = model
        .invariants
        .iter()
        .map(|invariant| symbol(&invariant.name, SymbolKind::Property, "invariant".to_owned(), invariant.span));
    let mut children: Vec<Symbol> =
        inputs.chain(properties).chain(invariants).filter(|child| !child.name.is_empty()).collect();
    children.sort_by_key(|child| child.span);
    Symbol { children, ..symbol(&model.name, SymbolKind::Model, "model".to_owned(), *span) }
}

fn symbol(name: &Ident, kind: SymbolKind, detail: String, extent: Span) -> Symbol {
    Symbol { name: name.name.to_string(), detail, kind, span: name.span, extent, children: Vec::new() }
}
