//! The session's part in a real run.

use std::path::PathBuf;

use portent_futures::Budget;

use super::Session;
use crate::lsp::check::Stage;
use crate::lsp::reproductions::Reproduction;
use crate::lsp::view::View;

impl Session {
    pub fn roots(&self) -> Vec<PathBuf> {
        self.workspace.roots().iter().cloned().collect()
    }

    /// A view whose findings are as the check gave them.
    pub fn view_before_runs(&mut self) -> View {
        self.settle();
        View { report: self.latest.report.clone(), ..self.view() }
    }

    /// Gives the run's number and budget, the workspace's folders, and the user's class path.
    pub fn start_reproduction(&mut self) -> ((u64, Budget), Vec<PathBuf>, Vec<PathBuf>) {
        (self.reproductions.start(), self.roots(), self.settings.class_path.clone())
    }

    pub fn finish_reproduction(&mut self, result: Reproduction) {
        self.settle();
        self.reproductions.add(result);
        // The user may have typed during the run.
        self.reproductions.drop_outdated(&self.latest.snapshot);
        if self.stage() > Stage::Started {
            self.show_results();
        }
    }
}
