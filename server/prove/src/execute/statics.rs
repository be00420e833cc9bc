//! What static fields hold when the method starts.

use portent_futures::Span;
use portent_java::{ClassId, FieldId, JavaType};

use super::Executor;
use super::expressions::default_value;
use crate::location::{Ghost, Location};
use crate::logic::terms::{self, Term, int};

impl Executor<'_, '_> {
    /// Runs the static initialisers, and then havocs whatever may have changed between them and the method's start.
    pub(super) fn initialise_classes(&mut self, classes: &[ClassId]) {
        let initialised: Vec<FieldId> = classes.iter().flat_map(|class| self.initialise(*class)).collect();
        if self.is_main() || initialised.is_empty() {
            return;
        }
        let mut kept = Vec::new();
        for field in initialised.into_iter().filter(|field| self.facts.is_only_initialised(*field)) {
            let value = self.read(Location::Field(field), &int(0));
            if self.facts.is_table(field) {
                self.confine_table(&value, &self.program.field(field).ty);
            }
            kept.push((field, value));
        }
        self.state.memory = self.heap.havoc(self.state.memory, None);
        kept.into_iter().for_each(|(field, value)| self.write(Location::Field(field), &int(0), value));
    }

    /// Gives the fields whose values it found.
    fn initialise(&mut self, id: ClassId) -> Vec<FieldId> {
        let (program, class) = (self.program, self.program.class(id));
        let effects = class.static_initialiser.map(|initialiser| self.facts.effects(initialiser)).unwrap_or_default();
        let is_foreign = |location| matches!(location, Location::Field(field) if program.field(field).is_static && program.field(field).class != id);
        if self.is_main() && (effects.communicates || effects.writes().any(|access| is_foreign(access.location))) {
            self.note_undecided(
                Span::NONE,
                format!("the static initialiser of `{}` communicates, or assigns another class's field", class.name),
            );
        }
        // When it runs is not known, so it may depend on nothing that changes.
        if self.hides_work(&effects) || effects.accesses.iter().any(|access| is_foreign(access.location)) {
            return Vec::new();
        }
        let is_variable = |field: &FieldId| program.field(*field).is_static && program.field(*field).constant.is_none();
        let fields: Vec<FieldId> = class.fields.iter().copied().filter(is_variable).collect();
        if !self.is_main() && !fields.iter().any(|field| self.facts.is_only_initialised(*field)) {
            return Vec::new();
        }
        fields
            .iter()
            .for_each(|field| self.write(Location::Field(*field), &int(0), default_value(&program.field(*field).ty)));
        if let Some(initialiser) = class.static_initialiser {
            // A run may never use the class, so its initialiser's failing rules no run out.
            let path = self.state.path.clone();
            self.exits_of(|this| _ = this.call_method(initialiser, &int(0), &[], class.span));
            self.state.path = path;
        }
        for (ordinal, constant) in (0..).zip(&class.constants) {
            let object = self.read(Location::Field(*constant), &int(0));
            self.write(Ghost::Ordinal, &object, int(ordinal));
        }
        fields
    }

    fn confine_table(&mut self, array: &Term, ty: &JavaType) {
        self.heap.confine(array);
        if let JavaType::Array(row) = ty
            && matches!(**row, JavaType::Array(_))
        {
            let rows = self.elements(None, array);
            terms::items(&rows).into_iter().flatten().for_each(|own| self.confine_table(own, row));
        }
    }
}
