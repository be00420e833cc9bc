//! The client, as the server sees it.

use std::sync::{Arc, OnceLock};

use tokio::runtime::Handle;
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::{Notification, ShowMessage};
use tower_lsp::lsp_types::request::{Request, ShowMessageRequest};
use tower_lsp::lsp_types::{
    ClientCapabilities, MessageActionItem, MessageType, ShowMessageParams, ShowMessageRequestParams,
};

use super::capabilities::Abilities;
use super::features::markup::plain;
use super::progress::Cancellations;
use super::transport;

#[derive(Clone)]
pub struct Editor {
    pub client: Client,
    pub runtime: Handle,
    pub cancellations: Cancellations,
    abilities: Arc<OnceLock<Abilities>>,
}

impl Editor {
    pub fn new(client: Client, runtime: Handle) -> Editor {
        Editor { client, runtime, cancellations: Cancellations::default(), abilities: Arc::default() }
    }

    pub fn introduce(&self, capabilities: &ClientCapabilities) {
        self.abilities.get_or_init(|| Abilities::new(capabilities));
    }

    pub fn can(&self) -> Abilities {
        self.abilities.get().copied().unwrap_or_else(|| Abilities::new(&ClientCapabilities::default()))
    }

    /// Blocks until the protocol task has the notification, which keeps them in order. Not for that task itself.
    pub fn notify<N: Notification>(&self, params: N::Params) {
        self.runtime.block_on(self.client.send_notification::<N>(params));
    }

    /// `None` if the client answers with an error.
    pub fn request<R>(&self, params: R::Params) -> impl Future<Output = Option<R::Result>> + use<R>
    where
        R: Request<Params: Send, Result: Send> + 'static,
    {
        transport::request::<R>(&self.runtime, &self.client, params)
    }

    /// Sends a request whose answer does not matter.
    pub fn tell<R: Request<Params: Send, Result: Send> + 'static>(&self, params: R::Params) {
        drop(self.request::<R>(params));
    }

    /// The position of the choice that the user picks, if any.
    pub async fn choose(&self, question: &str, choices: &[impl ToString]) -> Option<usize> {
        let action = |choice: &_| MessageActionItem {
            title: plain(&ToString::to_string(choice)),
            properties: Default::default(),
        };
        let actions: Vec<MessageActionItem> = choices.iter().map(action).collect();
        let params = ShowMessageRequestParams {
            typ: MessageType::INFO,
            message: question.to_owned(),
            actions: Some(actions.clone()),
        };
        let chosen = self.request::<ShowMessageRequest>(params).await??;
        actions.iter().position(|action| action.title == chosen.title)
    }

    pub fn show(&self, typ: MessageType, message: &str) {
        // VS Code would make `[text](address)` a link, and a message may quote a workspace's settings.
        let params = ShowMessageParams { typ, message: format!("Portent: {}", plain(message).replace("](", "] (")) };
        let client = self.client.clone();
        self.runtime.spawn(async move { client.send_notification::<ShowMessage>(params).await });
    }
}
