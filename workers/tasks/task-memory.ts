// How a parse task's one block is divided:
//
//     workspace | slots, if rows are staged | the emitter's room | the finished output, if that is a second step

import { KiB, MiB } from '../../src/base/units.js';
import type { Output } from '../../src/plan/output.js';
import { OVERRUN_BYTES } from '../kernel/codes.js';
import { kernel } from '../memory/heap.js';
import type { Address } from '../memory/kernel-instance.js';
import { WORKER_FORMATS } from '../output/formats.js';
import type { PlanStruct } from '../structs/plan.js';
import { TABLE_BYTES } from './transcode.js';

export interface TaskMemory {
  workspace: Address;
  slots: Address;
  outStart: Address;
  outEnd: Address;
  /** Where the second step (Arrow or re-encoding) writes, if there is one. */
  finished: Address;
}

/** Escapes make values longer. When that or the spare room is not enough, the rest of the chunk is a second task. */
const ESCAPE_ALLOWANCE = 1.25;

/** The kernel wants room for its next record's worst case, nine times its size. */
export const SPARE_BYTES = 256 * KiB;

/** A chunk of the usual size has more cells if they average under two characters. Its rest is then a second task. */
const MAX_SLOTS_BYTES = 4 * MiB;

/** UTF-16 doubles ASCII, and gb18030 some characters of two bytes. No encoding does worse. */
const ENCODED_PER_BYTE = 2;

export interface Demand {
  inputBytes: number;
  maxRows: number;
  /** The output room that the next record needs. */
  roomNeeded: number;
  /** The first step's part stays below this unless that record needs more. */
  ordinaryBytes: number;
}

export function divideBlock(
  plan: PlanStruct,
  output: Output,
  demand: Demand,
): { bytes: number; firstStepBytes: number; at(start: Address): TaskMemory } {
  const { exports } = kernel;
  const aligned = (bytes: number): number => 8 * Math.ceil(bytes / 8);
  const workspace = aligned(TABLE_BYTES + exports.workspaceBytes(plan.maxFields));
  const { batch } = WORKER_FORMATS[output.format];
  const stride = exports.stagedRowBytes(plan.columnCount);
  const slots = batch ? stride * Math.min(demand.maxRows, Math.ceil(MAX_SLOTS_BYTES / stride)) : 0;

  const likely = ESCAPE_ALLOWANCE * demand.inputBytes + (batch ? 0 : demand.maxRows * plan.rowBytes) + SPARE_BYTES;
  const room = aligned(
    Math.max(Math.min(likely, demand.ordinaryBytes - workspace - slots - 8), demand.roomNeeded + SPARE_BYTES),
  );
  const isEncoded = output.writing !== undefined && output.writing.encoding !== 'utf-8';
  const finished = batch
    ? slots + room + batch.overheadBytes(plan.columnCount)
    : isEncoded
      ? ENCODED_PER_BYTE * room
      : 0;

  const firstStepBytes = workspace + slots + room;
  return {
    bytes: firstStepBytes + (finished && OVERRUN_BYTES + finished),
    firstStepBytes,
    at(start) {
      const outStart = start + workspace + slots;
      const outEnd = outStart + room;
      return {
        workspace: start,
        slots: start + workspace,
        outStart,
        outEnd,
        finished: finished && outEnd + OVERRUN_BYTES,
      };
    },
  };
}
