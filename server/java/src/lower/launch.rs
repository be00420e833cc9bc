//! JavaFX's `Application.launch`, which runs the methods of an object that the program never makes itself.

use super::Lowerer;
use super::arguments::{Argument, Overload};
use crate::{ClassId, Expr, JavaType};

impl Lowerer<'_> {
    /// The application that a call of a library's method starts: the class that it is handed, or else the caller's.
    pub(super) fn launched_class(&self, owner: &str, name: &str, args: &[Argument<'_>]) -> Option<ClassId> {
        if name != "launch" || !matches!(owner, "Application" | "javafx.application.Application") {
            return None;
        }
        let can_start = |class: &ClassId| self.program.find_method(*class, "start", 1).is_some();
        match args.first() {
            Some(Argument::Value(Expr { ty: JavaType::External(name, types), .. })) if &**name == "Class" => {
                types.first()?.as_class().filter(can_start)
            }
            _ => self.program.enclosing(self.class).find(can_start),
        }
    }

    /// Makes the application and takes it through its life cycle, while the caller waits in `call`.
    pub(super) fn launch(&mut self, class: ClassId, call: Expr) -> Expr {
        let (span, mut steps) = (call.span, vec![call.into_statement()]);
        let application = self.new_object(JavaType::Class(class), None, Vec::new(), span);
        let application = self.stored(application, &mut steps);
        for (name, arity) in [("init", 0), ("start", 1), ("stop", 0)] {
            let Some(method) = self.program.find_method(class, name, arity) else { continue };
            let stage = self.program.method(method).parameters.first().cloned();
            let args = Vec::from_iter(stage.map(|ty| Argument::Value(self.new_object(ty, None, Vec::new(), span))));
            let step = self.workspace_call(Overload::exactly(method), Some(application.clone()), args, true, span);
            steps.push(step.into_statement());
        }
        application.after(steps, span)
    }
}
