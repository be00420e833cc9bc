// Runs steps in order, and counts them. Screenshots go to test-results.

import type { Page } from "playwright-core";

export class Runner {
  passed = 0;
  failed = 0;
  page: Page | undefined;

  async step(name: string, run: () => Promise<void> | void): Promise<void> {
    try {
      await run();
      this.passed++;
      console.log(`ok ${name}`);
    } catch (error) {
      this.failed++;
      console.log(`FAIL ${name}: ${String(error)}`);
      await this.screenshot(`failed ${name}`);
      await this.page?.keyboard.press("Escape");
    }
  }

  async screenshot(name: string): Promise<void> {
    // Highlights and lenses fade in.
    await this.page?.waitForTimeout(1000);
    await this.page?.screenshot({ path: `test-results/${name.replace(/\W+/g, "-")}.png` });
  }
}
