import type { GrammarStruct } from '../../../workers/structs/grammar.js';
import type { PlanStruct } from '../../../workers/structs/plan.js';
import { SPARE_BYTES } from '../../../workers/tasks/task-memory.js';
import { KiB } from '../../base/units.js';
import type { Plan } from '../../plan/plan.js';
import type { EngineSettings } from '../../plan/settings.js';
import type { ParseInput } from '../input/input.js';
import type { Arena } from '../runtime/arena.js';
import type { Pool } from '../runtime/pool.js';

/** An engine's counters, for metrics. A record that is read twice counts twice. */
export interface Totals {
  bytes: number;
  rows: number;
  errors: number;
}

/** What the stages of one parse share. */
export interface ParseContext extends ParseInput {
  plan: Plan;
  grammar: GrammarStruct;
  settings: EngineSettings;
  pool: Pool;
  arena: Arena;
  /** Absent in a dry run. */
  totals?: Totals;
}

/** Work of this size is quicker than a round trip to a worker. */
const SMALL_TASK_BYTES = 16 * KiB;

const MAX_SMALL_NULL_VALUES = 256;
const SMALL_CONVERSIONS_BYTES = 64 * KiB;

/** Long column names can turn a small input into a large output. A task with more output than this is not small. */
export const MAX_SMALL_OUTPUT_BYTES = SPARE_BYTES + 256 * KiB;

/** A thread builds a plan's checks before it converts a cell, which takes seconds for an enum of a million members. */
export function isSmallPlan({ layout }: Plan, { conversions }: PlanStruct): boolean {
  if (hasManyNulls(layout.dialect.nullValue)) return false;
  return !conversions || conversions.end - conversions.start <= SMALL_CONVERSIONS_BYTES;
}

/** The kernel compares every cell with every null value, so many of them make a parse slow. */
export function hasManyNulls(nullValues: string[] = []): boolean {
  return nullValues.length > MAX_SMALL_NULL_VALUES;
}

export function smallTaskBytes({ chunkBytes }: EngineSettings): number {
  return Math.min(SMALL_TASK_BYTES, chunkBytes / 8);
}

/** Small tasks run on the main thread, where they wait behind no other parse's chunks. */
export function isSmallTask({ settings }: ParseContext, inputBytes: number): boolean {
  return inputBytes <= smallTaskBytes(settings);
}
