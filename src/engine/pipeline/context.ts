import type { BadRecord, RecordError } from '../../../workers/host/bad-records.js';
import type { GrammarStruct } from '../../../workers/structs/grammar.js';
import type { PlanStruct } from '../../../workers/structs/plan.js';
import { SPARE_BYTES } from '../../../workers/tasks/task-memory.js';
import { KiB } from '../../base/units.js';
import type { FailureCode } from '../../failures/failure.js';
import type { Position } from '../../plan/layout.js';
import type { Plan } from '../../plan/plan.js';
import type { EngineSettings, Limits } from '../../plan/settings.js';
import type { ByteSource } from '../input/source.js';
import type { Arena } from '../runtime/arena.js';
import type { Pool } from '../runtime/pool.js';

/** A file's bytes, starting at a record boundary at or after its leading records. */
export interface ParseInput {
  source: ByteSource;
  start: Position;
  /** False if the file continues past the source. Records that later bytes could change are then left unread. */
  endsFile: boolean;
  /** The limits under which the file's boundaries were found, if they differ from the engine's. */
  limits?: Limits;
  /** For a source converted from another format: maps a bad record to its place in the user's input. */
  locate?(record: BadRecord): RefusedRecord;
}

/** The bad record that ends a parse. */
export interface RefusedRecord extends Omit<BadRecord, 'error'> {
  error: Omit<RecordError, 'code' | 'raw'> & { code: FailureCode; raw?: string };
}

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
