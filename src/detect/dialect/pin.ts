import type { Dialect } from '../../plan/layout.js';
import type { LayoutState } from '../rule/state.js';

/** Changes the dialect, and has the later rules treat the change as stated. */
export function pin({ options, dialect }: LayoutState, found: Partial<Dialect>): Partial<LayoutState> {
  return { options: { ...options, ...found }, dialect: { ...dialect, ...found } };
}
