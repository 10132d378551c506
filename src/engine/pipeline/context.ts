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

/** A file's bytes from one of its boundaries on, at or after the head. */
export interface Input {
  source: ByteSource;
  start: Position;
  /** False if the file goes on after the source. Records that later bytes could change are then left unread. */
  endsFile: boolean;
  /** Those that fixed the file's boundaries, if not the engine's own. */
  limits?: Limits;
  /** For a source that was made from another format: a bad record as it stands in the user's input. */
  locate?(record: BadRecord): RefusedRecord;
}

/** The bad record that ends a parse. */
export interface RefusedRecord extends Omit<BadRecord, 'error'> {
  error: Omit<RecordError, 'code' | 'raw'> & { code: FailureCode; raw?: string };
}

/** All that an engine has parsed, for whoever watches it. A record that is read twice counts twice. */
export interface Totals {
  bytes: number;
  rows: number;
  errors: number;
}

/** What the stages of one parse share. */
export interface ParseContext extends Input {
  plan: Plan;
  grammar: GrammarStruct;
  settings: EngineSettings;
  pool: Pool;
  arena: Arena;
  /** None for a rehearsal. */
  totals?: Totals;
}

/** Work of this size takes less time than the hop to a worker and back. */
const SMALL_TASK_BYTES = 16 * KiB;

const MAX_SMALL_NULL_VALUES = 256;
const SMALL_CONVERSIONS_BYTES = 64 * KiB;

/** Few bytes can make much output when names are long. More than this is no small task. */
export const MAX_SMALL_OUTPUT_BYTES = SPARE_BYTES + 256 * KiB;

/** A thread builds a plan's checks before it converts a cell, which takes seconds for an enum of a million members. */
export function isSmallPlan({ layout }: Plan, { conversions }: PlanStruct): boolean {
  if (hasManyNulls(layout.dialect.nullValue)) return false;
  return !conversions || conversions.end - conversions.start <= SMALL_CONVERSIONS_BYTES;
}

/** The kernel compares each cell with each of them. */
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
