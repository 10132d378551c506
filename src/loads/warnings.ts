import type { Warning } from '../plan/layout.js';

/** A load's own warnings, beside those of its parse. A step may run again on a retry, so they are deduplicated. */
export class LoadWarnings {
  readonly #byText = new Map<string, Warning>();

  add(...warnings: Warning[]): void {
    for (const warning of warnings) this.#byText.set(`${warning.code} ${warning.message}`, warning);
  }

  get all(): Warning[] {
    return [...this.#byText.values()];
  }
}
