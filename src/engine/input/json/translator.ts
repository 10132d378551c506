// JSON input: NDJSON, a JSON array or Rowmark's own JSON output. It is translated to delimited text as it arrives.

import { copyOf } from '../../../../workers/memory/kernel-instance.js';
import { SAMPLE_BYTES } from '../../../detect/detect.js';
import type { Options } from '../../../plan/options/options.js';
import type { Limits } from '../../../plan/settings.js';
import type { ParseInput, TranslatableFile } from '../input.js';
import { infersTypes, readTypes, type SampleAnalyzer } from '../sample.js';
import { type ByteSource, partsOf, prepend, skip } from '../source.js';
import type { FoundFraming, Framing } from './framing.js';
import { checkJsonOptions, layoutOf, planOf } from './json-plan.js';
import { RowReader } from './row-reader.js';
import { RowWriter } from './row-writer.js';
import { findTable } from './table.js';
import { Translation, type TranslationParts } from './translation.js';

/** What JSON input needs from the engine. */
interface Services {
  settings: Limits;
  preparer: SampleAnalyzer & { findFraming(head: Buffer): Promise<FoundFraming> | FoundFraming };
}

type Extent = Pick<TranslationParts, 'to' | 'maxTextBytes' | 'consumed'>;

/** Sparse rows with many keys turn a little JSON into a lot of text, and work on the sample cannot be cancelled. */
const MAX_SAMPLE_TEXT_BYTES = 4 * SAMPLE_BYTES;

/** Output from JSON is bare, and CSV unless `format` says otherwise. */
export function completeOptions(options: Options): Options {
  return { format: 'csv', ...checkJsonOptions(options), bare: true };
}

/** Finds the columns, and under `types=infer` their types, from the sample. */
export async function readHead(source: ByteSource, options: Options, services: Services): Promise<TranslatableFile> {
  const { settings: limits, preparer } = services;
  const replay = new Replay(source);
  const framing = await readFraming(replay.again(), services);
  const table = await findTable(await rowsOf(replay.again(), framing, limits), framing.meta, options, limits);
  const translate = async (writer: RowWriter, json: ByteSource, extent: Extent): Promise<Translation> =>
    new Translation({
      json,
      rows: await rowsOf(json, framing, limits),
      writer,
      limits,
      from: table.dataStart,
      ...extent,
    });
  const translateSample = (writer: RowWriter): Promise<Translation> =>
    translate(writer, replay.again(), { to: table.sampleEnd, maxTextBytes: MAX_SAMPLE_TEXT_BYTES });

  let layout = layoutOf(table, framing.meta, options);
  if (infersTypes(options)) {
    const untyped = RowWriter.forInference(table, planOf(layout, table, undefined, { format: 'csv' }));
    layout = await readTypes(await translateSample(untyped), layout, options, limits, preparer);
  }
  return {
    plan: planOf(layout, table, framing.meta, options),
    translate(plan) {
      const writer = new RowWriter(table, plan, (options.select ?? options.schema) !== undefined);
      return {
        sample: () => translateSample(writer).then(inputOf),
        whole: (consumed) =>
          translate(writer, replay.last(), { to: Infinity, maxTextBytes: Infinity, consumed }).then(inputOf),
      };
    },
  };
}

/** Every key of the input's objects, in order of first appearance. */
export async function readAllColumns(source: ByteSource, services: Services): Promise<string[]> {
  const replay = new Replay(source);
  const framing = await readFraming(replay.again(), services);
  const rows = await rowsOf(replay.last(), framing, services.settings);
  return [...(await findTable(rows, framing.meta, {}, services.settings, true)).fields.keys()];
}

async function rowsOf(json: ByteSource, framing: Framing, limits: Limits): Promise<RowReader> {
  await skip(json, framing.offset);
  return new RowReader(json, framing, limits);
}

async function readFraming(source: ByteSource, { settings, preparer }: Services): Promise<Framing> {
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
