// A user types in a program, which for most keystrokes does not parse.

import assert from "node:assert/strict";
import * as fs from "node:fs";

import type { Rig } from "./rig";
import type { Runner } from "./runner";
import { Workbench } from "./workbench";

export async function typing(runner: Runner, rig: Rig): Promise<void> {
  rig.write("Ring.java", fs.readFileSync("walkthrough/Ring.java", "utf8"));
  rig.changeSettings({ "editor.quickSuggestions": false, "editor.suggestOnTriggerCharacters": false });
  runner.page = await rig.openWindow("Ring.java", "trusted");
  const code = new Workbench(runner.page);
  const { keyboard } = code.page;
  const heightOf = async (text: string) => (await code.find(".view-line", text).boundingBox())?.y;

  await runner.step("an ordinary line has no light bulb", async () => {
    await code.clickWord("Ring");
    await code.lens("1. rank 0 blocked").waitFor();
    await code.goTo(13, 16);
    await code.see(".monaco-editor .lightBulbWidget");
    await code.goTo(15, 1);
    await code.seeNo(".monaco-editor .lightBulbWidget");
  });
  await runner.step("an unfinished statement is not underlined, and moves no line", async () => {
    const height = await heightOf("println");
    for (const key of "world.Barrier()") {
      await keyboard.type(key);
      await code.page.waitForTimeout(800);
      assert.equal(await code.page.locator(".squiggly-info").count(), 0);
      assert.equal(await heightOf("println"), height);
    }
  });
  await runner.step("the last results stay, marked as stale, until the statement is whole", async () => {
    await code.seeStatus("Portent: stale");
    await code.lens("Before your edit: 1. rank 0 blocked").waitFor();
    await runner.screenshot("typing");
    await keyboard.type(";");
    await code.seeStatus("Portent: done, 1 problem");
    await code.seeNo(".codelens-decoration > *", "Before your edit");
  });
  await runner.step("the steps of a counterexample can wait for a request", async () => {
    rig.changeSettings({ "portent.traceLenses": "onRequest" });
    await code.seeNo(".codelens-decoration > *", "rank 0 blocked");
    await code.openFromLens("Show counterexample");
    await code.chart.getByText("send to 1, tag 0").first().waitFor();
    await code.clickWord("theirs");
    await code.lens("1. rank 0 blocked").waitFor();
    await runner.screenshot("every rank");
    await code.command("View: Close Editors in Other Groups");
  });
  await runner.step("a problem has no backticks, and its code opens its page", async () => {
    await code.command("Problems: Focus on Problems View");
    await code.see(".markers-panel .monaco-list-row", "'Ring.main' can hang");
    await code.find(".markers-panel a", "buffering-deadlock").click();
    await code.chart.getByRole("heading", { name: "buffering-deadlock" }).waitFor();
    await runner.screenshot("page of a code");
  });
}
