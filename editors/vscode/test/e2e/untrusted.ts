// A workspace names its own server, which must not run until the user trusts the workspace.

import assert from "node:assert/strict";
import * as fs from "node:fs";

import type { Rig } from "./rig";
import type { Runner } from "./runner";
import { Workbench } from "./workbench";

export async function untrusted(runner: Runner, rig: Rig): Promise<void> {
  const trace = `${rig.workspace}/was-run`;
  const program = rig.write("program.sh", `#!/bin/sh\ntouch '${trace}'\n`);
  fs.chmodSync(program, 0o755);
  rig.changeSettings({ "portent.serverPath": program, "portent.z3Path": program });
  rig.write("Meet.java", fs.readFileSync("test/Meet.java", "utf8"));
  rig.write("Ask.java", fs.readFileSync("test/Ask.java", "utf8"));
  runner.page = await rig.openWindow("Meet.java", "untrusted");
  const code = new Workbench(runner.page);

  await runner.step("an untrusted workspace is checked, but cannot name a program", async () => {
    await code.seeStatus("Restricted Mode");
    await code.seeStatus("Portent: done");
    await code.clickWord("Meet");
    await code.lens("✓ Contract proved").waitFor();
    assert(!fs.existsSync(trace));
  });
  await runner.step("it is offered no Run or Reproduce, and a key that is bound to Run is refused", async () => {
    await code.open("Ask.java");
    await code.clickWord("Ask");
    await code.lens("Show counterexample").waitFor();
    assert.equal(await code.lens(/^(Run|Reproduce)$/).count(), 0);
    await code.page.keyboard.press("F1");
    await code.find(".quick-input-box input").fill(">Portent: R");
    await code.see(".quick-input-list .monaco-list-row", "Restart Server");
    assert.equal(await code.find(".quick-input-list .monaco-list-row", /Run Program|Reproduce/).count(), 0);
    await code.page.keyboard.press("Escape");
    await code.page.keyboard.press("F7");
    await code.see(".notification-list-item", "runs no program in a workspace that is not trusted");
  });
  await runner.step("once it is trusted it can, and a server that fails is reported", async () => {
    await code.command("Workspaces: Manage Workspace Trust");
    await code.page.getByRole("button", { name: /^Trust\b/ }).first().click();
    await code.until(() => fs.existsSync(trace));
    await code.seeStatus("Portent: stopped");
  });
}
