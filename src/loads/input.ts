// The file that a load reads: a job's stored file, or the command's local one.

import type { Engine } from '../engine/engine.js';
import { type ByteSource, readFully } from '../engine/input/source.js';
import type { Parse } from '../engine/pipeline/parse.js';
import type { Position } from '../plan/layout.js';
import type { Plan } from '../plan/plan.js';
import type { Limits } from '../plan/settings.js';

/** A whole file that can be read from any offset, and its plan. Of the plan's output, only `maxErrors` is used. */
export interface LoadInput {
  engine: Engine;
  plan: Plan;
  limits?: Limits;
  size: number;
  read(start: number, end: number): ByteSource;
}

/** Starts a parse at the boundary `start`, under `plan` instead of the input's own. The caller closes it. */
export function parseFrom({ engine, limits, size, read }: LoadInput, start: Position, plan: Plan): Promise<Parse> {
  return engine.resume({ source: read(start.offset, size), start, endsFile: true, limits }, plan);
}

export async function readBytes(input: LoadInput, start: number, length: number): Promise<Buffer> {
  const bytes = Buffer.alloc(length);
  const source = input.read(start, start + length);
  await readFully(source, bytes).finally(() => source.close());
  return bytes;
}
