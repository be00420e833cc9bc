//! One background check of one snapshot: the contracts, which are quick, and then the models.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use portent_analysis::{Diagnostic, Event, ModelVerdict, Report, Request, Sizes, Snapshot, Trigger};
use portent_futures::{Budget, Code, Severity};
use tokio::sync::Mutex;
use tokio::time::timeout;
use tower_lsp::lsp_types::{MessageType, ProgressToken};

use super::editor::Editor;
use super::progress::{Progress, Token};
use super::session::SessionHandle;
use super::target::Target;

/// While the user types, a model check that is over in this time shows nothing but its result.
const UNNOTICED: Duration = Duration::from_millis(200);
/// The client shows an older text's results until it gets new ones. After this long it is told to show none.
const OUTDATED: Duration = Duration::from_secs(1);

/// How far a check has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Started,
    Contracts,
    /// Some models have verdicts, which may still grow stronger.
    Interim,
    Done,
}

/// Why a check starts. A greater cause checks more models.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Typed,
    /// Or opened, closed, changed on disk or configured.
    Saved,
    Asked,
}

/// A "Run model check" of the user's.
#[derive(Clone)]
pub struct Ask {
    pub target: Target,
    pub sizes: Option<Sizes>,
}

/// Each phase runs for one check at a time, so that a burst of edits cannot take all the workers.
#[derive(Default)]
pub struct Turns {
    contracts: Mutex<()>,
    models: Mutex<()>,
}

/// The user can cancel the models alone.
#[derive(Clone, Default)]
pub struct Budgets {
    pub contracts: Budget,
    pub models: Budget,
}

pub struct Check {
    pub number: u64,
    pub snapshot: Snapshot,
    pub cause: Cause,
    /// The latest last.
    pub asks: Vec<Ask>,
    pub progress_token: Option<ProgressToken>,
    /// What the client shows now.
    pub previous: Arc<Report>,
    pub budgets: Budgets,
    pub turns: Arc<Turns>,
    pub editor: Editor,
    pub session: SessionHandle,
}

impl Budgets {
    pub fn cancel(&self) {
        self.contracts.cancel();
        self.models.cancel();
    }
}

impl Check {
    pub async fn run(self) {
        let report = match self.check_contracts().await {
            Some(contracts) => self.check_models(contracts).await,
            None => None,
        };
        let number = self.number;
        self.session.update(move |session| session.finish(number, report));
    }

    async fn check_contracts(&self) -> Option<Arc<Report>> {
        let mut contracts = pin!(self.phase(&self.turns.contracts, &self.budgets.contracts, Snapshot::check_contracts));
        if let Ok(report) = timeout(OUTDATED, &mut contracts).await {
            return report;
        }
        let number = self.number;
        self.session.update(move |session| session.withdraw(number));
        let contracts = async { contracts.await.inspect(|report| self.deliver(Stage::Contracts, report.clone())) };
        let (contracts, early) = tokio::join!(contracts, self.check_without_proofs());
        if let (Some(contracts), Some(early)) = (&contracts, early) {
            self.deliver(Stage::Interim, Arc::new(joined(contracts, &early)));
        }
        contracts
    }

    /// So that a solver that hangs does not hold back the findings that need none.
    async fn check_without_proofs(&self) -> Option<Arc<Report>> {
        let (asks, cause) = (self.asks.clone(), self.cause);
        let check = move |snapshot: &Snapshot, budget: &Budget| {
            snapshot.check_without_proofs(&wanted(snapshot, &snapshot.models(), &asks, cause), budget)
        };
        let report = self.phase(&self.turns.models, &self.budgets.models, check).await?;
        let (number, early) = (self.number, report.clone());
        self.session.update(move |session| session.deliver_first(number, early));
        Some(report)
    }

    fn deliver(&self, stage: Stage, report: Arc<Report>) {
        let number = self.number;
        self.session.update(move |session| session.deliver(number, stage, report));
    }

    async fn check_models(&self, contracts: Arc<Report>) -> Option<Arc<Report>> {
        let request = self.request(&contracts);
        let check = move |snapshot: &Snapshot, budget: &Budget| snapshot.check(&request, budget);
        let mut models = pin!(self.phase(&self.turns.models, &self.budgets.models, check));
        let early = if self.would_flicker(&contracts) { timeout(UNNOTICED, &mut models).await.ok() } else { None };
        if let Some(Some(report)) = early {
            return Some(report);
        }
        self.deliver(Stage::Contracts, contracts);
        if early.is_some() { None } else { models.await }
    }

    /// Whether the contracts' report has no news, and would only hide the models' findings for a moment.
    fn would_flicker(&self, contracts: &Report) -> bool {
        fn may_come_late(diagnostic: &Diagnostic) -> bool {
            diagnostic.model.is_some() || diagnostic.finding.severity == Severity::Info
        }
        fn of_contracts(report: &Report) -> impl Iterator<Item = (Code, &str)> {
            let own = report.diagnostics.iter().filter(|diagnostic| !may_come_late(diagnostic));
            own.map(|diagnostic| (diagnostic.finding.code, &*diagnostic.finding.message))
        }
        self.previous.diagnostics.iter().any(may_come_late) && of_contracts(&self.previous).eq(of_contracts(contracts))
    }

    fn request(&self, contracts: &Report) -> Request {
        let mut request = wanted(&self.snapshot, &contracts.models, &self.asks, self.cause);
        let has_work = request.only.as_ref().map_or(!contracts.models.is_empty(), |only| !only.is_empty());
        let progress = has_work.then(|| self.start_progress());
        let (number, session, budget) = (self.number, self.session.clone(), self.budgets.models.clone());
        request.observer = Some(Arc::new(move |event| match event {
            Event::Interim(report) if !budget.is_cancelled() => {
                let report = Arc::new(report.clone());
                session.update(move |session| session.deliver(number, Stage::Interim, report));
            }
            _ => progress.iter().for_each(|progress| progress.observe(&event)),
        }));
        request
    }

    fn start_progress(&self) -> Progress {
        let delay = if self.cause == Cause::Typed { UNNOTICED } else { Duration::ZERO };
        let new = || Token::New(ProgressToken::String(format!("portent-check-{}", self.number)), delay);
        Progress::start(
            &self.editor,
            self.progress_token.clone().map_or_else(new, Token::Given),
            self.budgets.models.clone(),
        )
    }

    /// `None` if it was cancelled, or panicked.
    async fn phase(
        &self,
        turn: &Mutex<()>,
        budget: &Budget,
        work: impl FnOnce(&Snapshot, &Budget) -> Report + Send + 'static,
    ) -> Option<Arc<Report>> {
        let _turn = turn.lock().await;
        budget.check().ok()?;
        let (snapshot, own_budget) = (self.snapshot.clone(), budget.clone());
        match tokio::task::spawn_blocking(move || work(&snapshot, &own_budget)).await {
            Ok(report) => (!budget.is_cancelled()).then(|| Arc::new(report)),
            Err(error) => {
                self.editor.show(MessageType::ERROR, &format!("the check stopped at a bug in Portent: {error}"));
                None
            }
        }
    }
}

/// Which of the models are to be checked, and at which sizes.
fn wanted(snapshot: &Snapshot, models: &[ModelVerdict], asks: &[Ask], cause: Cause) -> Request {
    let mut request = Request::default();
    let mut wanted = Vec::new();
    for model in models {
        let ask = asks.iter().rfind(|ask| ask.target.covers(snapshot, model));
        let trigger = snapshot.document(model.span.file).map(|document| document.settings.model_check);
        let is_due = trigger == Some(Trigger::OnType) || (trigger == Some(Trigger::OnSave) && cause != Cause::Typed);
        if is_due || ask.is_some() {
            wanted.push(model.span);
        }
        request.sizes_of.extend(ask.and_then(|ask| ask.sizes.clone()).map(|sizes| (model.span, sizes)));
    }
    request.only = (wanted.len() < models.len()).then_some(wanted);
    request
}

/// The report on the contracts, with the models of a check that did without them.
fn joined(contracts: &Report, early: &Report) -> Report {
    let mut report = Report { models: early.models.clone(), repeats: early.repeats.clone(), ..contracts.clone() };
    report.diagnostics.extend(early.diagnostics.iter().filter(|diagnostic| diagnostic.model.is_some()).cloned());
    report
}
