// The Testing view: every program and contract of the workspace, under its file, with its verdict.

import * as vscode from "vscode";
import type { Location } from "vscode-languageclient/node";

import type { Verdict } from "./protocol";
import type { Server } from "./server";

/** Verdicts arrive in bursts, and the list is fetched once for each. */
const refreshMilliseconds = 300;
const marks = { proved: "✓", checked: "✓", failed: "✗", unknown: "?", pending: "…" };

export class TestingView implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController("portent", "Portent");
  /** By the id of the item. */
  private verdicts = new Map<string, Verdict>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly server: Server) {
    this.controller.createRunProfile("Check", vscode.TestRunProfileKind.Run, (request, token) => this.run(request, token), true);
  }

  /** For each change of the server's status. */
  follow(): void {
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      void this.refresh();
    }, refreshMilliseconds);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.controller.dispose();
  }

  /** It changes only the items that differ, so that the view keeps its selection. */
  private async refresh(): Promise<void> {
    const verdicts = await this.server.verdicts().catch(() => undefined);
    if (verdicts === undefined) {
      return;
    }
    const earlier = this.verdicts;
    this.verdicts = withIds(verdicts);
    for (const [id, verdict] of this.verdicts) {
      const file = this.fileItem(verdict);
      const label = plain(verdict.isContract ? `${verdict.name} (contract)` : verdict.name);
      const item = file.children.get(id) ?? added(file.children, this.controller.createTestItem(id, label, file.uri));
      // With a range, VS Code would say "not yet run" in the text, beside the verdict.
      item.description = plain(`${verdict.isStale ? "Before your edit:" : marks[verdict.status]} ${verdict.summary}`);
      if (earlier.has(id) && earlier.get(id)?.summary !== verdict.summary) {
        this.controller.invalidateTestResults(item);
      }
    }
    for (const file of itemsOf(this.controller.items)) {
      itemsOf(file.children).filter(({ id }) => !this.verdicts.has(id)).forEach(({ id }) => file.children.delete(id));
      const own = itemsOf(file.children).flatMap(({ id }) => this.verdicts.get(id) ?? []);
      file.description = own.length === 1 ? itemsOf(file.children)[0]?.description : tally(own);
      if (own.length === 0) {
        this.controller.items.delete(file.id);
      }
    }
  }

  private fileItem({ location }: Verdict): vscode.TestItem {
    const { items } = this.controller;
    const uri = vscode.Uri.parse(location.uri);
    const id = uri.toString();
    return items.get(id) ?? added(items, this.controller.createTestItem(id, plain(vscode.workspace.asRelativePath(uri)), uri));
  }

  /** The server checks as the user types, so a run asks it only for the verdicts that it does not have. */
  private async run(request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> {
    const run = this.controller.createTestRun(request);
    const cancelling = token.onCancellationRequested(() => vscode.commands.executeCommand("portent.cancelModelCheck", {}));
    try {
      await this.refresh();
      const isIncluded = (item: vscode.TestItem) => !request.exclude?.includes(item);
      const chosen = (request.include ?? itemsOf(this.controller.items)).filter(isIncluded);
      const items = chosen.flatMap((item) => (item.parent ? [item] : itemsOf(item.children))).filter(isIncluded);
      items.forEach((item) => run.started(item));
      const open = items.filter(({ id }) => !isCurrent(this.verdicts.get(id)));
      const files = new Set(open.map(({ uri }) => uri?.toString()));
      if (files.size > 0) {
        await vscode.commands.executeCommand("portent.runModelCheck", files.size === 1 ? { uri: [...files][0] } : {});
        await this.refresh();
      }
      items.forEach((item) => report(run, item, this.verdicts.get(item.id)));
    } finally {
      cancelling.dispose();
      run.end();
    }
  }
}

function report(run: vscode.TestRun, item: vscode.TestItem, verdict: Verdict | undefined): void {
  if (verdict === undefined || !isCurrent(verdict)) {
    run.skipped(item);
    return;
  }
  run.appendOutput(`${item.parent?.label ?? ""} ${verdict.name}: ${verdict.summary}\r\n`, undefined, item);
  const reasons = verdict.reasons.length > 0 ? verdict.reasons : [{ message: verdict.summary, location: verdict.location }];
  const messages = reasons.map(({ message, location }) => Object.assign(new vscode.TestMessage(message), { location: toLocation(location) }));
  if (verdict.status === "failed") {
    run.failed(item, messages);
  } else if (verdict.status === "unknown") {
    run.errored(item, messages);
  } else {
    run.passed(item);
  }
}

function isCurrent(verdict: Verdict | undefined): boolean {
  return verdict !== undefined && verdict.status !== "pending" && !verdict.isStale;
}

/** An id outlives edits, so it has the name and not the place. Overloaded methods are numbered. */
function withIds(verdicts: Verdict[]): Map<string, Verdict> {
  const byId = new Map<string, Verdict>();
  for (const verdict of verdicts) {
    const id = (number: number) => JSON.stringify([verdict.location.uri, verdict.name, verdict.isContract, number]);
    let number = 0;
    while (byId.has(id(number))) {
      number++;
    }
    byId.set(id(number), verdict);
  }
  return byId;
}

/** "2 proved, 1 failed" */
function tally(verdicts: Verdict[]): string {
  const statuses = verdicts.map(({ status, isStale }) => (isStale ? "stale" : status));
  return [...new Set(statuses)].map((status) => `${statuses.filter((own) => own === status).length} ${status}`).join(", ");
}

function added(collection: vscode.TestItemCollection, item: vscode.TestItem): vscode.TestItem {
  collection.add(item);
  return item;
}

function itemsOf(collection: vscode.TestItemCollection): vscode.TestItem[] {
  return [...collection].map(([, item]) => item);
}

function toLocation({ uri, range: { start, end } }: Location): vscode.Location {
  return new vscode.Location(vscode.Uri.parse(uri), new vscode.Range(start.line, start.character, end.line, end.character));
}

/** A label would show `$(name)` as an icon. */
function plain(text: string): string {
  return text.replaceAll("$(", "\\$(");
}
