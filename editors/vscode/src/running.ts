// "Run" on a `main`, and "Reproduce" on a finding. Both start the user's code, so neither works in an untrusted workspace,
// and neither is left to a server that the workspace chose.

import * as fs from "node:fs/promises";
import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

import type { Program, Target } from "./protocol";
import type { Server } from "./server";
import { classPath, runnerPath } from "./settings";
import { splitWords } from "./words";

/** What the user typed into the two boxes. */
interface Answers {
  size: string;
  arguments: string;
}

export class Running {
  /** By program. A new run takes the place of the one before. */
  private readonly terminals = new Map<string, vscode.Terminal>();

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: Server,
  ) {}

  async run(target: Target): Promise<void> {
    const program = isAllowed() ? await choose(await this.server.programs(target)) : undefined;
    if (!program) {
      return;
    }
    const key = keyOf(program);
    const answers = await ask(program.model, this.context.workspaceState.get(key, { size: "4", arguments: "" }));
    if (!answers) {
      return;
    }
    await this.context.workspaceState.update(key, answers);
    await this.startInTerminal("Run", program, ["run", `--size=${answers.size}`], splitWords(answers.arguments));
  }

  async reproduce(target: Target): Promise<unknown> {
    if (!isAllowed()) {
      return undefined;
    }
    if (target.uri === undefined) {
      void vscode.window.showInformationMessage("Portent: open the file with the hang or crash first.");
      return undefined;
    }
    if (!this.server.isUsersOwn()) {
      const program = await choose(await this.server.programs(target));
      const sizes = target.sizes === undefined ? [] : [`--size=${target.sizes}`];
      return program && this.startInTerminal("Reproduce", program, ["check", "--confirm", ...sizes]);
    }
    // The server's own progress would be in the status bar, where its Cancel button is hard to find.
    const options = { location: vscode.ProgressLocation.Notification, title: "Reproduce", cancellable: true };
    return vscode.window.withProgress(options, (progress, cancellation) =>
      this.server.reproduce(target, (message) => progress.report({ message }), cancellation),
    );
  }

  /** Saves the program, and starts the user's own `portent` on it with `command`. */
  private async startInTerminal(title: string, program: Program, command: string[], programArguments: string[] = []): Promise<void> {
    const { paths, copies } = await putOnDisk(program);
    const flags = ["--hold", `--model=${program.model}`, ...classPath().map((entry) => `--class-path=${entry}`)];
    const key = keyOf(program);
    this.terminals.get(key)?.dispose();
    const terminal = vscode.window.createTerminal({
      name: `${title} ${program.model}`,
      // A project's settings may name the server, and may set JAVA_HOME or PATH for terminals. Neither counts here.
      shellPath: runnerPath(this.context),
      shellArgs: [...command, ...flags, ...paths, "--", ...programArguments],
      env: ownEnvironment(),
      strictEnv: true,
      cwd: program.folder,
      // Otherwise VS Code would start it again when the window is next opened.
      isTransient: true,
    });
    this.terminals.set(key, terminal);
    const closing = vscode.window.onDidCloseTerminal(async (closed) => {
      if (closed === terminal) {
        closing.dispose();
        await (copies && fs.rm(copies, { recursive: true, force: true }));
      }
    });
    terminal.show();
  }
}

function keyOf({ model, files }: Program): string {
  return `run ${model} ${files[0]?.uri}`;
}

/** That of the extension. A remote window ignores `strictEnv`, so what the settings give to terminals is taken back too. */
function ownEnvironment(): Record<string, string | null | undefined> {
  const configured = vscode.workspace.getConfiguration("terminal.integrated.env");
  const names = ["linux", "osx", "windows"].flatMap((system) => Object.keys(configured.get<object | null>(system) ?? {}));
  return { ...process.env, ...Object.fromEntries(names.map((name) => [name, process.env[name] ?? null])) };
}

function isAllowed(): boolean {
  if (!vscode.workspace.isTrusted) {
    void vscode.window.showWarningMessage("Portent runs no program in a workspace that is not trusted.");
  }
  return vscode.workspace.isTrusted;
}

async function choose(programs: Program[]): Promise<Program | undefined> {
  if (programs.length === 0) {
    void vscode.window.showInformationMessage("Portent: there is no 'main' that uses MPI here.");
  }
  const items = programs.map((program) => ({
    label: program.model,
    description: vscode.workspace.asRelativePath(vscode.Uri.parse(program.files[0]?.uri ?? "")),
    program,
  }));
  return items.length > 1 ? (await vscode.window.showQuickPick(items, { title: "Which program should Portent run?" }))?.program : programs[0];
}

async function ask(model: string, last: Answers): Promise<Answers | undefined> {
  const size = await vscode.window.showInputBox({
    title: `Run ${model} (1/2)`,
    prompt: "With how many ranks?",
    value: last.size,
    validateInput: (text) => (/^\s*[1-9]\d*\s*$/.test(text) ? undefined : "Write a number of ranks, such as 4."),
  });
  if (size === undefined) {
    return undefined;
  }
  const typed = await vscode.window.showInputBox({
    title: `Run ${model} (2/2)`,
    prompt: "With which arguments? Leave this empty for none.",
    placeHolder: '1000 "my data.txt"',
    value: last.arguments,
    validateInput: (text) => (splitWords(text) ? undefined : "A quotation mark is not closed."),
  });
  return typed === undefined ? undefined : { size: size.trim(), arguments: typed };
}

/** Saves the program's files. A buffer that has no file is copied to the temporary folder `copies`. */
async function putOnDisk({ files, folder }: Program): Promise<{ paths: string[]; copies?: string }> {
  const paths: string[] = [];
  let copies: string | undefined;
  for (const file of files) {
    const uri = vscode.Uri.parse(file.uri);
    const document = vscode.workspace.textDocuments.find((own) => own.uri.toString() === uri.toString());
    if (document?.isUntitled) {
      copies ??= await fs.mkdtemp(path.join(os.tmpdir(), "portent-unsaved-"));
      paths.push(path.join(copies, file.name));
      await fs.writeFile(path.join(copies, file.name), document.getText());
    } else if (document?.isDirty && !(await document.save())) {
      throw new Error("Portent could not save the program's files, so it has not run it.");
    } else {
      // The report names the files as they are given.
      paths.push(uri.fsPath.startsWith(folder + path.sep) ? `.${uri.fsPath.slice(folder.length)}` : uri.fsPath);
    }
  }
  return { paths, copies };
}
