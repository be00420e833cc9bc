// Starts, configures and stops the language server.

import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  ExecuteCommandRequest,
  LanguageClient,
  type Middleware,
  State,
  type StaticFeature,
  WorkDoneProgress,
} from "vscode-languageclient/node";

import {
  type Chart,
  type ChartParams,
  chartRequest,
  type Program,
  programsRequest,
  type Status,
  statusNotification,
  type Target,
  type Verdict,
  verdictsRequest,
} from "./protocol";
import { section, serverPath, serverSettings } from "./settings";

export const languages = ["java", "portent-future"];

/** Tells the server that its status is wanted, that there is a terminal for Run, and whether programs may be run. */
const ownFeature: StaticFeature = {
  fillClientCapabilities: (capabilities) => {
    capabilities.experimental = { portentStatus: true, portentRun: true, portentUntrusted: !vscode.workspace.isTrusted };
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};

export class Server {
  readonly middleware: Middleware = {};
  private readonly statusChanged = new vscode.EventEmitter<Status | undefined>();
  /** Gives `undefined` when the server has stopped. */
  readonly onStatus = this.statusChanged.event;
  private readonly log = vscode.window.createOutputChannel("Portent", { log: true });
  private client: LanguageClient | undefined;
  private command: string | undefined;
  private lastRestart = Promise.resolve();

  constructor(private readonly context: vscode.ExtensionContext) {
    context.subscriptions.push(
      this.log,
      this.statusChanged,
      // A server is told of trust only when it starts.
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.restart()),
      vscode.workspace.onDidChangeConfiguration(async (event) => {
        if (event.affectsConfiguration(section)) {
          await this.applySettings();
        }
      }),
    );
  }

  /** Restarts wait for each other: two clients at once would register the same commands. */
  restart(): Promise<void> {
    this.lastRestart = this.lastRestart.then(() => this.stop()).then(() => this.start());
    return this.lastRestart;
  }

  async stop(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    // A client that never started refuses to stop.
    await client?.dispose().catch(() => undefined);
  }

  /** False if the workspace chose the server that was started. */
  isUsersOwn(): boolean {
    return this.command === serverPath(this.context, "user");
  }

  async chart(params: ChartParams): Promise<Chart | { reason: string }> {
    return (await this.client?.sendRequest(chartRequest, params)) ?? { reason: "the server is not running" };
  }

  async verdicts(): Promise<Verdict[]> {
    return this.client?.isRunning() ? this.client.sendRequest(verdictsRequest) : [];
  }

  async programs(target: Target): Promise<Program[]> {
    return this.running().sendRequest(programsRequest, target);
  }

  async reproduce(target: Target, report: (message?: string) => void, cancellation: vscode.CancellationToken): Promise<unknown> {
    const [client, workDoneToken] = [this.running(), randomUUID()];
    const listener = client.onProgress(WorkDoneProgress.type, workDoneToken, ({ message }) => report(message));
    try {
      const params = { command: "portent.reproduce", arguments: [target], workDoneToken };
      return (await client.sendRequest(ExecuteCommandRequest.type, params, cancellation)) as unknown;
    } catch (error) {
      if (cancellation.isCancellationRequested) {
        return undefined;
      }
      throw error;
    } finally {
      listener.dispose();
    }
  }

  showLog(): void {
    this.log.show();
  }

  private running(): LanguageClient {
    if (!this.client?.isRunning()) {
      throw new Error("Portent's server is not running.");
    }
    return this.client;
  }

  private async start(): Promise<void> {
    const command = serverPath(this.context);
    const client = new LanguageClient(
      section,
      "Portent",
      // Not in the workspace: Windows looks for a program in the current folder first.
      { command, args: ["lsp"], options: { cwd: this.context.extensionPath } },
      {
        documentSelector: languages.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme }))),
        initializationOptions: serverSettings,
        middleware: this.middleware,
        outputChannel: this.log,
      },
    );
    client.registerFeature(ownFeature);
    client.onNotification(statusNotification, (status) => this.statusChanged.fire(status));
    client.onDidChangeState(({ newState }) => {
      if (newState === State.Stopped) {
        this.statusChanged.fire(undefined);
      }
    });
    this.client = client;
    this.command = command;
    try {
      await client.start();
    } catch (error) {
      this.statusChanged.fire(undefined);
      this.log.error(`${command} could not be started: ${String(error)}`);
      void vscode.window.showErrorMessage("Portent's server could not be started. Check the setting portent.serverPath.");
    }
  }

  private async applySettings(): Promise<void> {
    await this.lastRestart;
    if (serverPath(this.context) !== this.command) {
      await this.restart();
    } else if (this.client?.isRunning()) {
      const settings = { [section]: serverSettings() };
      await this.client.sendNotification(DidChangeConfigurationNotification.type, { settings });
    }
  }
}
