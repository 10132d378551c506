import type { Warning } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';

/** One step of detection. `State` is what the rules before it have found. */
export interface Rule<State> {
  /** Whether the options leave this rule's question open. If not, the rule is skipped. */
  isOpen(options: Options): boolean;
  /** Returns nothing if it finds nothing, and throws to refuse the file. It never modifies `state`. */
  detect(state: Readonly<State>): Finding<State> | undefined;
}

export interface Finding<State> {
  /** The members of the state to replace. */
  change?: Partial<State>;
  /** Says what was guessed, and names the option that overrides it. */
  warning?: Warning;
  /** The codes of earlier warnings whose guesses this finding replaces. */
  retracts?: string[];
}

/** Runs the rules in order, updating `state` and adding to `warnings`. */
export function applyRules<State extends { options: Options }>(
  rules: readonly Rule<State>[],
  state: State,
  warnings: Warning[],
): State {
  for (const rule of rules) {
    const finding = rule.isOpen(state.options) ? rule.detect(state) : undefined;
    if (finding?.change) Object.assign(state, finding.change);
    for (const code of finding?.retracts ?? []) {
      const index = warnings.findIndex((warning) => warning.code === code);
      if (index !== -1) warnings.splice(index, 1);
    }
    if (finding?.warning) warnings.push(finding.warning);
  }
  return state;
}
