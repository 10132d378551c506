import { KiB } from '../../base/units.js';
import { SAMPLE_BYTES } from '../../detect/detect.js';
import type { Sample } from '../../detect/sample/sample-text.js';
import type { Contents } from '../../plan/contents.js';
import type { Layout } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import type { Limits } from '../../plan/settings.js';
import { type ByteSource, copyInSlices, readFully } from './source.js';

/** Runs detection and type inference, on a worker unless the sample is small. */
export interface SampleAnalyzer {
  /** Gives `undefined` if it needs a larger sample. */
  detect(sample: Sample, options: Options, limits: Limits): Promise<Layout | undefined> | Layout | undefined;
  inferTypes(
    sample: Sample,
    layout: Layout,
    options: Options,
    limits: Limits,
  ): Promise<Layout['inferred']> | Layout['inferred'];
}

export interface SampledFile {
  layout: Layout;
  /** All that has been read from the source. */
  bytes: Buffer;
}

/** Fits most small uploads, and is small enough to come from Node's Buffer pool. */
const FIRST_READ_BYTES = 4 * KiB - 1;

/** Reads the start of a file, as much as detection needs. The sample never depends on how reads were split. */
export async function readSample(
  source: ByteSource,
  options: Options,
  limits: Limits,
  analyzer: SampleAnalyzer,
  contents?: Contents,
): Promise<SampledFile> {
  let bytes = await readMore(source, Buffer.alloc(0), FIRST_READ_BYTES);
  for (let size = SAMPLE_BYTES; ; size *= 2) {
    // One byte more tells a file of exactly this size from a longer one.
    bytes = await readMore(source, bytes, size + 1);
    const detected = await analyzer.detect(
      { bytes: bytes.subarray(0, size), endsFile: bytes.length <= size },
      options,
      limits,
    );
    if (!detected) continue;
    const layout = contents ? { ...detected, contents } : detected;
    return { layout: infersTypes(options) ? await withTypes(layout, bytes, options, limits, analyzer) : layout, bytes };
  }
}

export function infersTypes({ types, schema }: Options): boolean {
  return (types === 'infer' || types === 'human') && !schema;
}

/** Infers the types of a file whose layout is known, from the same sample as when it was detected. */
export async function readTypes(
  source: ByteSource,
  layout: Layout,
  options: Options,
  limits: Limits,
  analyzer: SampleAnalyzer,
): Promise<Layout> {
  const bytes = await readMore(source, Buffer.alloc(0), (layout.sampleBytes ?? SAMPLE_BYTES) + 1);
  return withTypes(layout, bytes, options, limits, analyzer);
}

/** `bytes` is the input from its start, and longer than the sample unless that is all of it. */
export async function withTypes(
  layout: Layout,
  bytes: Buffer,
  options: Options,
  limits: Limits,
  analyzer: SampleAnalyzer,
): Promise<Layout> {
  const { sampleBytes = SAMPLE_BYTES, dataStart } = layout;
  const data = bytes.subarray(dataStart.offset - (options.base ?? 0), sampleBytes);
  return {
    ...layout,
    inferred: await analyzer.inferTypes(
      { bytes: data, endsFile: bytes.length <= sampleBytes },
      layout,
      options,
      limits,
    ),
  };
}

async function readMore(source: ByteSource, bytes: Buffer, total: number): Promise<Buffer> {
  if (source.ended) return bytes;
  const more = Buffer.allocUnsafe(total);
  await copyInSlices(bytes, more);
  return more.subarray(0, bytes.length + (await readFully(source, more.subarray(bytes.length))));
}
