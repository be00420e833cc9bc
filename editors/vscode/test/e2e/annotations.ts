// A user writes and breaks a contract.

import * as fs from "node:fs";

import type { Rig } from "./rig";
import type { Runner } from "./runner";
import { Workbench } from "./workbench";

export async function annotations(runner: Runner, rig: Rig): Promise<void> {
  rig.write("Meet.java", fs.readFileSync("test/Meet.java", "utf8"));
  runner.page = await rig.openWindow("Meet.java", "trusted");
  const code = new Workbench(runner.page);
  const { keyboard } = code.page;

  await runner.step("a contract is proved with the Z3 in the package", async () => {
    await code.seeStatus("Portent: done");
    await code.clickWord("Meet");
    await code.lens("✓ Contract proved").waitFor();
  });
  await runner.step("an edit breaks the proof", async () => {
    await code.goTo(10, 57);
    await keyboard.insertText("1");
    await code.see(".monaco-editor .squiggly-error");
    await code.lens("✗").waitFor();
    await code.command("Problems: Focus on Problems View");
    await code.see(".markers-panel .monaco-list-row", "future-mismatch");
    await runner.screenshot("contract");
    await code.clickWord("Meet");
    await keyboard.press("Control+Z");
    await code.seeNo(".monaco-editor .squiggly-error");
  });
  await runner.step("inlay hints appear when they are switched on", async () => {
    rig.changeSettings({ "portent.inlayHints": true });
    await code.see(".view-line:has-text('.Recv(')", "recv(peer, 7)");
    await runner.screenshot("hints");
  });
  await runner.step("completion and signature help know the processes", async () => {
    await code.goTo(7, 27);
    await keyboard.insertText(" . Gre");
    await keyboard.press("Control+Space");
    await code.see(".suggest-widget .monaco-list-row.focused", "Greet");
    await keyboard.press("Enter");
    await code.see(".view-line", "Greet(peer) . Greet(");
    await code.command("Trigger Parameter Hints");
    await code.see(".parameter-hints-widget", "int peer");
    await runner.screenshot("completion");
    await keyboard.press("Escape");
  });
  await runner.step("the walkthrough opens", async () => {
    await code.command("Welcome: Open Walkthrough");
    await code.find(".quick-input-list .monaco-list-row", "Find a hang with Portent").click();
    await code.see(".getting-started-step", "Open the example");
    await runner.screenshot("walkthrough");
  });
}
