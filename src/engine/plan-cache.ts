// Caches the last small file's plan briefly. Small uploads often come in bursts with the same header, and building the
// plan is a fifth of the work. Detection still runs on every file.

import { free } from '../../workers/memory/heap.js';
import { type GrammarStruct, storeGrammar } from '../../workers/structs/grammar.js';
import { type PlanStruct, storePlan } from '../../workers/structs/plan.js';
import type { Dialect, Layout } from '../plan/layout.js';
import type { Options } from '../plan/options/options.js';
import { type Plan, resolvePlan } from '../plan/plan.js';
import type { Limits } from '../plan/settings.js';
import { metaOf } from './output/meta.js';

const TTL_MS = 50;

export interface CachedPlan {
  /** Its layout may be an earlier file's, so do not use its offsets. */
  plan: Plan;
  stored: PlanStruct;
  metaLine: string;
}

let last: (CachedPlan & { options: Options; limits: Limits; grammar: GrammarStruct }) | undefined;

const expiry = setTimeout(evict, TTL_MS).unref();

/** Valid until the next call, or the end of this turn of the event loop. */
export function cachedPlanFor(layout: Layout, options: Options, limits: Limits): CachedPlan {
  if (last?.options === options && last.limits === limits && isSameTable(last.plan.layout, layout)) return last;
  evict();
  const plan = resolvePlan(layout, options);
  const grammar = storeGrammar(layout.dialect, limits.maxRecordBytes);
  try {
    last = {
      options,
      limits,
      plan,
      grammar,
      metaLine: latin1JsonLine({ meta: metaOf(plan) }),
      stored: storePlan(plan, grammar, limits),
    };
  } catch (error) {
    free(grammar);
    throw error;
  }
  expiry.refresh();
  return last;
}

/** A line of JSON as UTF-8 bytes in a latin1 string. */
export function latin1JsonLine(value: object): string {
  const line = `${JSON.stringify(value)}\n`;
  return Buffer.byteLength(line) === line.length ? line : Buffer.from(line).toString('latin1');
}

function evict(): void {
  for (const block of last ? [last.stored, last.grammar] : []) free(block);
  last = undefined;
}

function isSameTable(one: Layout, other: Layout): boolean {
  const names = Object.keys(one.dialect) as (keyof Dialect)[];
  return (
    one.warnings.length + other.warnings.length === 0 &&
    names.length === Object.keys(other.dialect).length &&
    names.every((name) => one.dialect[name] === other.dialect[name]) &&
    one.labels.length === other.labels.length &&
    one.labels.every((label, index) => label === other.labels[index])
  );
}
