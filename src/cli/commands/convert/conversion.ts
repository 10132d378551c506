import { fstatSync, statSync } from 'node:fs';
import { KiB } from '../../../base/units.js';
import { Engine } from '../../../engine/engine.js';
import { type ByteSource, prepend, readFully } from '../../../engine/input/source.js';
import { render } from '../../../engine/output/render.js';
import type { Parse } from '../../../engine/pipeline/parse.js';
import { RowmarkError } from '../../../failures/failure.js';
import { invalidOption, type Options } from '../../../plan/options/options.js';
import type { Plan } from '../../../plan/plan.js';
import type { EngineSettings } from '../../../plan/settings.js';
import { openInput, sizeOfInput } from '../../input.js';
import { printWarnings } from '../../terminal/print.js';
import { withProgress } from '../../terminal/progress.js';
import { type Destination, destinationOf } from './destination.js';
import { type InputFormat, inputFormatOf, looksLikeJson, withOutputName } from './request.js';
import { withOnlyDates, withTimestamps } from '../../../engine/plan-overrides.js';

export interface Conversion {
  input: string;
  output: string;
  inputFormat?: InputFormat;
  timestamps: string[];
  options: Options;
}

export async function convert(stated: Conversion, settings: EngineSettings): Promise<void> {
  const conversion = { ...stated, options: withOutputName(stated.options, stated.output) };
  const destination = await destinationOf(conversion.output);
  if (destination.isStandardOutput) checkStandardOutput(conversion);
  const engine = new Engine(settings);
  try {
    engine.pool.expectOneInput(sizeOfInput(conversion.input));
    await write(await open(engine, conversion), conversion, destination);
  } catch (error) {
    const isLateKey = error instanceof RowmarkError && error.code === 'late_key';
    if (!isLateKey || !destination.isAtomic || !canReadAgain(conversion.input)) throw error;
    // Most inputs show all their keys early, so only this one pays for being read again.
    const options = await withAllKeys(engine, conversion.input, conversion.options);
    await write(await open(engine, { ...conversion, options }), conversion, destination);
  } finally {
    await engine.close();
  }
}

function checkStandardOutput({ input, options: { format, compress } }: Conversion): void {
  if (process.stdout.isTTY && (compress || format === 'arrow' || format === 'npy')) {
    throw invalidOption('format', 'The output is binary, and would go to the terminal. Name an OUT, or redirect it.');
  }
  const [from, to] = [input === '-' ? fstatSync(0) : statSync(input), fstatSync(1)];
  if (to.isFile() && from.dev === to.dev && from.ino === to.ino) {
    throw new RowmarkError(
      'invalid_option',
      'Standard output is the input file. To convert in place, name it as OUT too.',
    );
  }
}

function canReadAgain(path: string): boolean {
  return path !== '-' && !path.startsWith('/dev/fd/') && path !== '/dev/stdin' && statSync(path).isFile();
}

async function withAllKeys(engine: Engine, path: string, options: Options): Promise<Options> {
  const { readKeys } = await import('../../../engine/input/json/translator.js');
  const keys = await readKeys(engine, await openInput(path));
  return keys.length > 0 ? { ...options, column: [...(options.column ?? []), ...keys] } : options;
}

async function open(engine: Engine, { input, inputFormat, timestamps, options: stated }: Conversion): Promise<Parse> {
  const findsDates = stated.outDates && !stated.schema && !stated.types && timestamps.length === 0;
  const adjust = (plan: Plan): Plan => (findsDates ? withOnlyDates(plan) : withTimestamps(plan, timestamps));
  let options: Options = { ...stated, bare: stated.bare ?? stated.format !== 'report' };
  if (findsDates) options.types = 'infer';

  const known = inputFormat ?? inputFormatOf(input);
  const upload = await openInput(input);
  const { format, source } = known ? { format: known, source: upload } : await recognize(engine, upload);
  if (format === 'csv' || format === 'tsv') {
    if (format === 'tsv' && !options.widths) options.delimiter ??= '\t';
    return engine.open(source, options, { adjust });
  }
  // Skipping would otherwise take every row with a late key too.
  if (options.onError === 'skip' && canReadAgain(input)) options = await withAllKeys(engine, input, options);
  const { openJson } = await import('../../../engine/input/json/translator.js');
  return openJson(engine, source, options, { adjust });
}

async function recognize(engine: Engine, upload: ByteSource): Promise<{ format: InputFormat; source: ByteSource }> {
  let source = upload;
  try {
    source = await engine.unpack(upload);
    const room = Buffer.allocUnsafe(4 * KiB);
    const head = room.subarray(0, await readFully(source, room));
    return { format: looksLikeJson(head) ? 'json' : 'csv', source: prepend(head, source) };
  } catch (error) {
    await source.close();
    throw error;
  }
}

async function write(parse: Parse, { input }: Conversion, destination: Destination): Promise<void> {
  try {
    const rendering = render(parse);
    printWarnings(rendering.unsaidWarnings);
    // From JSON the engine's offsets are not the file's, so its size would give a wrong share.
    const size = parse.plan.hasJsonValues ? undefined : sizeOfInput(input);
    const isOnTerminal = destination.isStandardOutput && process.stdout.isTTY;
    const parts = isOnTerminal ? rendering.parts : withProgress(rendering.parts, parse.rowCounts, size);
    await destination.write({ ...rendering, parts });
    printWarnings(rendering.lateWarnings());
  } finally {
    await parse.close();
  }
}
