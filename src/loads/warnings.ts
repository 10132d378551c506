import type { Warning } from '../plan/layout.js';

/** A load's own warnings, beside those of its parse. A step may run again after a fault, so each is kept once. */
export class LoadWarnings {
  readonly #byText = new Map<string, Warning>();

  add(...warnings: Warning[]): void {
    for (const warning of warnings) this.#byText.set(`${warning.code} ${warning.message}`, warning);
  }

  get all(): Warning[] {
    return [...this.#byText.values()];
  }
}
