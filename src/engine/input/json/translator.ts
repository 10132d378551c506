// JSON input. It is translated into delimited text as it arrives, and that goes through the engine like any file.

import { copyOf } from '../../../../workers/memory/kernel-instance.js';
import { SAMPLE_BYTES } from '../../../detect/detect.js';
import { refuseWideSchema } from '../../../plan/limit-failures.js';
import type { Options } from '../../../plan/options/options.js';
import { resolveOutput } from '../../../plan/output.js';
import type { Engine, PlanOverrides } from '../../engine.js';
import type { ParseInput } from '../../pipeline/context.js';
import type { Parse } from '../../pipeline/parse.js';
import { infersTypes, readTypes } from '../sample.js';
import { type ByteSource, partsOf, prepend, skip } from '../source.js';
import type { Framing } from './framing.js';
import { checkJsonOptions, layoutOf, planOf } from './json-plan.js';
import { RowReader } from './row-reader.js';
import { RowWriter } from './row-writer.js';
import { findTable } from './table.js';
import { Translation } from './translation.js';

const WHOLE = { to: Infinity, maxTextBytes: Infinity };

/** Few bytes of JSON make much text if its rows have few of many keys, and nothing can cancel work on the sample. */
const MAX_SAMPLE_TEXT_BYTES = 4 * SAMPLE_BYTES;

/**
 * Opens NDJSON, a JSON array or Rowmark's own JSON output, as `Engine.open` opens a file: `render` takes the result, and
 * whatever would fail within the sample fails here. The output is bare, and CSV unless `format` says otherwise.
 * The source is closed with the parse, or if this throws.
 */
export async function openJson(
  engine: Engine,
  upload: ByteSource,
  stated: Options,
  { adjust = (plan) => plan }: Pick<PlanOverrides, 'adjust'> = {},
): Promise<Parse> {
  let source = upload;
  try {
    const options: Options = { format: 'csv', ...checkJsonOptions(stated), bare: true };
    resolveOutput(options);
    refuseWideSchema(options, engine.settings);
    source = await engine.unpack(upload);
    const limits = engine.settings;
    const replay = new Replay(source);
    const framing = await readFraming(replay.again(), engine);
    const rowsOf = async (json: ByteSource): Promise<RowReader> => {
      await skip(json, framing.offset);
      return new RowReader(json, framing, limits);
    };
    const table = await findTable(await rowsOf(replay.again()), framing.meta, options, limits);
    const translate = async (writer: RowWriter, json: ByteSource, reach: typeof WHOLE): Promise<Translation> =>
      new Translation({ json, rows: await rowsOf(json), writer, limits, from: table.dataStart, ...reach });

    const sample = { to: table.sampleEnd, maxTextBytes: MAX_SAMPLE_TEXT_BYTES };
    let layout = layoutOf(table, framing.meta, options);
    if (infersTypes(options)) {
      const untyped = RowWriter.forInference(table, planOf(layout, table, undefined, { format: 'csv' }));
      layout = await readTypes(
        await translate(untyped, replay.again(), sample),
        layout,
        options,
        limits,
        engine.preparer,
      );
    }
    const plan = adjust(planOf(layout, table, framing.meta, options));
    const writer = new RowWriter(table, plan, (options.select ?? options.schema) !== undefined);
    await engine.dryRun(inputOf(await translate(writer, replay.again(), sample)), plan);
    const translation = await translate(writer, replay.last(), WHOLE);
    const parse = await engine.resume(inputOf(translation), plan);
    translation.consumed = () => parse.rowCounts.next.offset;
    return parse;
  } catch (error) {
    await source.close();
    throw error;
  }
}

/** Every key of an input's objects, in the order in which they first show. It closes the source. */
export async function readKeys(engine: Engine, upload: ByteSource): Promise<string[]> {
  let source = upload;
  try {
    source = await engine.unpack(upload);
    const replay = new Replay(source);
    const framing = await readFraming(replay.again(), engine);
    const json = replay.last();
    await skip(json, framing.offset);
    const rows = new RowReader(json, framing, engine.settings);
    return [...(await findTable(rows, framing.meta, {}, engine.settings, true)).fields.keys()];
  } finally {
    await source.close();
  }
}

async function readFraming(source: ByteSource, { settings, preparer }: Engine): Promise<Framing> {
  const parts: Buffer[] = [];
  let [size, wanted] = [0, SAMPLE_BYTES];
  for await (const part of partsOf(source)) {
    parts.push(copyOf(part));
    size += part.length;
    if (size < wanted) continue;
    const framing = await preparer.findFraming(Buffer.concat(parts, wanted));
    if (!framing.wantsMore || wanted > settings.maxRecordBytes) return framing;
    wanted *= 2;
  }
  return preparer.findFraming(Buffer.concat(parts));
}

function inputOf(source: Translation): ParseInput {
  return { source, start: { offset: 0, line: 1 }, endsFile: true, locate: (record) => source.locate(record) };
}

/** Lets the start of a source be read several times. */
class Replay {
  readonly #source: ByteSource;
  #seen: Buffer[] = [];

  constructor(source: ByteSource) {
    this.#source = source;
  }

  /** From the start, keeping what it reads. Closing it does nothing. */
  again(): ByteSource {
    const source = this.#source;
    return prepend(Buffer.concat(this.#seen), {
      read: async (into) => {
        const count = await source.read(into);
        this.#seen.push(copyOf(into.subarray(0, count)));
        return count;
      },
      get ended() {
        return source.ended;
      },
      close: async () => {},
    });
  }

  /** From the start to the end, keeping nothing. */
  last(): ByteSource {
    return prepend(Buffer.concat(this.#seen.splice(0)), this.#source);
  }
}
