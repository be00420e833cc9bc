// What a user does in VS Code.

import assert from "node:assert/strict";
import type { FrameLocator, Locator, Page } from "playwright-core";

export class Workbench {
  constructor(readonly page: Page) {}

  get chart(): FrameLocator {
    return this.page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  find(selector: string, text?: string | RegExp): Locator {
    return this.page.locator(selector, { hasText: text }).filter({ visible: true }).first();
  }

  async see(selector: string, text?: string): Promise<void> {
    await this.find(selector, text).waitFor();
  }

  async seeNo(selector: string, text?: string): Promise<void> {
    await this.find(selector, text).waitFor({ state: "hidden" });
  }

  async until(isSo: () => boolean): Promise<void> {
    for (let tries = 0; tries < 900 && !isSo(); tries++) {
      await this.page.waitForTimeout(100);
    }
    assert(isSo(), `never saw ${isSo.toString()}`);
  }

  lens(text: string | RegExp): Locator {
    return this.find(".codelens-decoration > *", text);
  }

  async openFromLens(text: string): Promise<void> {
    await this.clickLens(text, this.page.locator("iframe.webview").first());
  }

  /** A click is lost if the lenses are drawn again under it, so it is repeated until its effect is there. */
  async clickLens(text: string | RegExp, effect: Locator): Promise<void> {
    for (let tries = 0; tries < 15 && (await effect.count()) === 0; tries++) {
      await this.lens(text).click();
      await effect.waitFor({ state: "attached", timeout: 5000 }).catch(() => undefined);
    }
  }

  async seeStatus(text: string): Promise<void> {
    await this.see(".statusbar-item", text);
  }

  async command(title: string): Promise<void> {
    await this.pick(`>${title}`, title);
  }

  async open(name: string): Promise<void> {
    await this.pick(name, name);
    await this.see(".tab.active", name);
  }

  /** Lenses are refreshed only while their editor has the focus. */
  async clickWord(word: string): Promise<void> {
    await this.page.locator(".view-line").getByText(word).first().click();
  }

  /** Lines and columns count from 1. */
  async goTo(line: number, column: number): Promise<void> {
    await this.pick(`:${line}:${column}`, `line ${line}`);
    await this.seeStatus(`Ln ${line}, Col ${column}`);
  }

  /** New diagnostics close the menu, so it is opened again until it stays. */
  async chooseAction(title: string): Promise<void> {
    const row = this.find(".action-widget .monaco-list-row", title);
    for (let tries = 0; tries < 30 && !(await row.isVisible()); tries++) {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("Control+Period");
      await this.page.waitForTimeout(2000);
    }
    await row.waitFor();
    // A layer over the menu swallows clicks until the mouse has moved.
    for (let tries = 0; tries < 10; tries++) {
      if (await this.find(".action-widget .monaco-list-row.focused", title).isVisible()) {
        break;
      }
      await this.page.keyboard.press("ArrowDown");
    }
    await this.page.keyboard.press("Enter");
  }

  /** Fills the open input box, and accepts it. */
  async answer(text: string): Promise<void> {
    await this.find(".quick-input-box input").fill(text);
    await this.page.keyboard.press("Enter");
  }

  private async pick(query: string, row: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.find(".quick-input-box input").fill(query);
    await this.find(".quick-input-list .monaco-list-row", row).click();
  }
}
