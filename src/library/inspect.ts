import type { Engine } from '../engine/engine.js';
import type { ByteSource } from '../engine/input/source.js';
import { type Findings, inspectSample } from '../engine/inspection.js';
import type { Options } from '../plan/options/options.js';
import { unlessAborted } from './call.js';
import { type Input, openInput } from './input.js';
import { type ParseOptions, readRowsCall } from './parse.js';
import type { BadRecord, Row, Value } from './records.js';
import { RowReader } from './row-reader.js';

export interface Inspection<Data = Record<string, Value>> extends Findings {
  /** The first 20 records, or `limit`. */
  preview: (Row<Data> | BadRecord)[];
}

/** Says how a file would be read, from its first 1 MiB alone. */
export function inspect(input: Input, options: ParseOptions & { shape: 'array' }): Promise<Inspection<Value[]>>;
export function inspect(input: Input, options?: ParseOptions): Promise<Inspection>;
export async function inspect(input: Input, options: ParseOptions = {}): Promise<Inspection<unknown>> {
  const call = readRowsCall(options);
  const source = await openInput(input);
  return unlessAborted(call, source, () => inspectSource(call.engine, source, call.options));
}

export async function inspectSource(
  engine: Engine,
  source: ByteSource,
  options: Options,
): Promise<Inspection<unknown>> {
  const batches: Inspection<unknown>['preview'][] = [];
  let reader: RowReader | undefined;
  const findings = await inspectSample(engine, source, options, { asValues: true }, (piece, parse) => {
    reader ??= new RowReader(parse.plan);
    batches.push(...reader.batches(piece, parse.rowCounts.collected.splice(0)));
  });
  return { ...findings, preview: batches.flat() };
}
