// The worker's entry point for the work before a parse: pure functions whose cost depends on the user's input. It is a
// separate bundle, which a worker loads with its first such task.

import { workerData } from 'node:worker_threads';
import { borrowHeap, kernel, type Range } from '../../../workers/memory/heap.js';
import { copyOf } from '../../../workers/memory/kernel-instance.js';
import { atOnce } from '../../base/time-slices.js';
import { detect } from '../../detect/detect.js';
import type { Sample } from '../../detect/sample/sample-text.js';
import { inferTypes } from '../../detect/types/infer.js';
import { RowmarkError } from '../../failures/failure.js';
import { readOptions } from '../../plan/options/options.js';
import { findFraming } from '../input/json/framing.js';
import { deserializeInSteps, type SerializedParts, serializeInSteps } from './serialization.js';

/** Each takes a sample and then plain data, and gives plain data. */
const PREPARATIONS = {
  detect,
  inferTypes,
  findFraming: ({ bytes }: Sample) => findFraming(bytes),
  readOptions: (_: Sample, given: [string, unknown][]) => readOptions(given),
};

export type Preparations = typeof PREPARATIONS;

export interface PreparationMessage {
  name: keyof Preparations;
  sample: Range & Pick<Sample, 'endsFile'>;
  args: SerializedParts;
  /** The part of the heap that the task may allocate from. */
  scratch: Range;
}

/** Failures are returned, not thrown, because the pool treats a thrown error as a worker crash. */
export type Outcome<Result> = { result: Result } | { failure: Pick<RowmarkError, 'code' | 'message' | 'details'> };

export default function prepare(message: PreparationMessage): SerializedParts {
  return atOnce(serializeInSteps(outcomeOf(message)));
}

function outcomeOf({ name, sample: { start, end, endsFile }, args, scratch }: PreparationMessage): Outcome<unknown> {
  borrowHeap(workerData, scratch);
  kernel.see(end);
  const sample = { bytes: copyOf(kernel.bytes.subarray(start, end)), endsFile };
  try {
    return {
      result: Reflect.apply(PREPARATIONS[name], undefined, [sample, ...atOnce(deserializeInSteps<unknown[]>(args))]),
    };
  } catch (error) {
    if (!(error instanceof RowmarkError)) throw error;
    return { failure: { code: error.code, message: error.message, details: error.details } };
  }
}
