//! Carries messages between the standard streams and tower-lsp's service. Every workaround for tower-lsp 0.20 is here.
//!
//! | Its own loop | Instead |
//! |---|---|
//! | ends at the first malformed frame | `frames` reports it and finds the next |
//! | refuses `"params": null`, and `{}` for `shutdown`, and drops a `didChange` that it cannot decode | `messages` mends or reports them |
//! | notices `exit` only at the next message, and sets no status | `serve` returns at once, with the status |
//! | ends when a handler panics | that request gets an error |
//! | runs four handlers at a time, so slow requests hold up edits | each starts on arrival, in order |
//! | reads with tokio's `stdin`, which blocks the runtime's end | a plain thread reads |
//! | panics on the reply to a request that was dropped | [`request`] never drops one |

mod client_process;
mod frames;
mod messages;

use std::io::{self, Write};
use std::panic::AssertUnwindSafe;
use std::process::ExitCode;
use std::sync::mpsc;

use futures_util::stream::FuturesUnordered;
use futures_util::{FutureExt, SinkExt, StreamExt};
use serde::Serialize;
use tokio::runtime::Handle;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::{Client, ClientSocket, LanguageServer, LspService, lsp_types};
use tower_service::Service;

pub use frames::{Frame, FrameReader};
use messages::Incoming;
pub(super) use messages::LOST_CHANGE;

pub(super) async fn serve(
    mut service: LspService<impl LanguageServer>,
    socket: ClientSocket,
    client_process: Option<u32>,
) -> io::Result<ExitCode> {
    let (sender, mut incoming) = unbounded_channel();
    std::thread::Builder::new().name("reader".to_owned()).spawn(move || read_input(&sender))?;
    let mut output = Output::new()?;
    let (mut to_client, mut from_client) = socket.split();
    let mut handlers = FuturesUnordered::new();
    let mut is_shut_down = false;
    let mut client_end = client_process::end(client_process).boxed();
    loop {
        // Biased, so that what a handler sent before it answered also arrives before its answer.
        let message = tokio::select! {
            biased;
            _ = &mut output.closed => return Ok(ExitCode::FAILURE),
            Some(request) = to_client.next() => { output.send(Some(request)); continue }
            Some(response) = handlers.next() => {
                // The session's thread may have sent more since the line above looked.
                while let Some(Some(request)) = to_client.next().now_or_never() {
                    output.send(Some(request));
                }
                output.send(response);
                continue;
            }
            message = incoming.recv() => message,
            () = &mut client_end => None,
        };
        match message {
            None => break,
            Some(Incoming::Request(request)) if request.method() == "exit" => break,
            Some(Incoming::Request(request)) => {
                if request.method() == "initialize" && client_process.is_none() {
                    let named = request.params().and_then(|params| params["processId"].as_u64()?.try_into().ok());
                    client_end = client_process::end(named).boxed();
                }
                let is_shutdown = request.method() == "shutdown";
                let mut handler = call(&mut service, request).boxed();
                match futures_util::poll!(&mut handler) {
                    std::task::Poll::Ready(response) => {
                        is_shut_down |= is_shutdown && response.as_ref().is_some_and(Response::is_ok);
                        output.send(response);
                    }
                    std::task::Poll::Pending => handlers.push(handler),
                }
            }
            Some(Incoming::Response(response)) => drop(from_client.send(response).await),
            Some(Incoming::Refused(response)) => output.send(Some(response)),
        }
    }
    output.finish().await;
    Ok(if is_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Sends a request to the client. It is sent and seen through whether or not the result is awaited.
pub(super) fn request<R>(
    runtime: &Handle,
    client: &Client,
    params: R::Params,
) -> impl Future<Output = Option<R::Result>> + use<R>
where
    R: lsp_types::request::Request<Params: Send, Result: Send> + 'static,
{
    let client = client.clone();
    let task = runtime.spawn(async move { client.send_request::<R>(params).await.ok() });
    task.map(|result| result.ok().flatten())
}

fn call<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
) -> impl Future<Output = Option<Response>> + use<S> {
    let id = request.id().cloned();
    // The service is always ready: `initialize` answers without waiting, and `exit` never reaches it.
    let handler = AssertUnwindSafe(service.call(request)).catch_unwind();
    handler.map(|outcome| match outcome {
        Ok(response) => response.ok().flatten(),
        Err(_) => id.map(|id| Response::from_error(id, Error::internal_error())),
    })
}

fn read_input(sender: &UnboundedSender<Incoming>) {
    for frame in FrameReader::new(io::stdin().lock()) {
        if sender.send(Incoming::from(frame)).is_err() {
            return;
        }
    }
}

/// Writes on a thread of its own, so that a client that is not reading can still be read.
struct Output {
    bodies: mpsc::Sender<Vec<u8>>,
    closed: oneshot::Receiver<io::Result<()>>,
}

impl Output {
    fn new() -> io::Result<Output> {
        let (bodies, queue) = mpsc::channel::<Vec<u8>>();
        let (on_close, closed) = oneshot::channel();
        let write = |body: Vec<u8>| {
            let header = format!("Content-Length: {}\r\n\r\n", body.len());
            let mut output = io::stdout().lock();
            output.write_all(&[header.as_bytes(), &body].concat())?;
            output.flush()
        };
        let writer = std::thread::Builder::new().name("writer".to_owned());
        writer.spawn(move || on_close.send(queue.into_iter().try_for_each(write)))?;
        Ok(Output { bodies, closed })
    }

    fn send(&self, message: Option<impl Serialize>) {
        if let Some(Ok(body)) = message.map(|message| serde_json::to_vec(&message)) {
            self.bodies.send(body).ok();
        }
    }

    async fn finish(self) {
        drop(self.bodies);
        tokio::time::timeout(super::EXIT_PATIENCE, self.closed).await.ok();
    }
}

#[cfg(test)]
mod tests {
    use tower_lsp::jsonrpc::{ErrorCode, Result};
    use tower_lsp::lsp_types::{InitializeParams, InitializeResult};

    use super::*;

    struct Panicking;

    #[tower_lsp::async_trait]
    impl LanguageServer for Panicking {
        async fn initialize(&self, _: InitializeParams) -> Result<InitializeResult> {
            panic!("on purpose")
        }

        async fn shutdown(&self) -> Result<()> {
            Ok(())
        }
    }

    #[tokio::test]
    async fn a_handler_that_panics_answers_with_an_error() {
        let (mut service, _socket) = LspService::new(|_| Panicking);
        let request = Request::build("initialize").id(7).params(serde_json::json!({ "capabilities": {} })).finish();
        let (id, result) = call(&mut service, request).await.unwrap().into_parts();
        assert_eq!((id, result.unwrap_err().code), (7.into(), ErrorCode::InternalError));
    }
}
