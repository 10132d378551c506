// Opens a file of any input format.

import { KiB } from '../base/units.js';
import { refuseWideSchema } from '../plan/limit-failures.js';
import type { Options } from '../plan/options/options.js';
import { resolveOutput } from '../plan/output.js';
import type { Engine } from './engine.js';
import { openPath } from './input/open-path.js';
import { type ByteSource, prepend, readFully } from './input/source.js';
import { INPUT_FORMAT_NAMES, INPUT_FORMATS, type InputFormatName, type Translator } from './input-formats.js';
import type { Parse } from './pipeline/parse.js';
import { applyOverrides, type PlanOverrides } from './plan-overrides.js';

export interface OpenRequest {
  /** If unset, the file's first bytes decide. */
  inputFormat?: InputFormatName;
  options: Options;
  overrides?: PlanOverrides;
  /** The file's path, if it can be read twice. A first pass then finds columns that the sample lacks. */
  prescanPath?: string;
}

/**
 * Like `Engine.open`, for any input format: a failure within the sample is thrown here, before any output.
 * The source is closed with the parse, or if this throws.
 */
export async function openFormat(engine: Engine, source: ByteSource, request: OpenRequest): Promise<Parse> {
  if (!request.inputFormat) return sniffAndOpen(engine, source, request);
  const { delimiter, loadTranslator } = INPUT_FORMATS[request.inputFormat];
  if (loadTranslator) return openTranslated(engine, source, request, loadTranslator);
  const { options, overrides } = request;
  const usesDefault = delimiter !== undefined && options.delimiter === undefined && !options.widths;
  return engine.open(source, usesDefault ? { ...options, delimiter } : options, overrides);
}

async function sniffAndOpen(engine: Engine, upload: ByteSource, request: OpenRequest): Promise<Parse> {
  let source = upload;
  let head = Buffer.allocUnsafe(4 * KiB);
  try {
    source = await engine.unpack(upload);
    head = head.subarray(0, await readFully(source, head));
  } catch (error) {
    await source.close();
    throw error;
  }
  const inputFormat = INPUT_FORMAT_NAMES.find((name) => INPUT_FORMATS[name].matches?.(head)) ?? 'csv';
  return openFormat(engine, prepend(head, source), { ...request, inputFormat });
}

async function openTranslated(
  engine: Engine,
  upload: ByteSource,
  request: OpenRequest,
  loadTranslator: () => Promise<Translator>,
): Promise<Parse> {
  let source = upload;
  try {
    const translator = await loadTranslator();
    const options = translator.completeOptions(await prescan(engine, translator, request));
    resolveOutput(options);
    refuseWideSchema(options, engine.settings);
    source = await engine.unpack(upload);
    const file = await translator.readHead(source, options, engine);
    const plan = applyOverrides(file.plan, request.overrides);
    const text = file.translate(plan);
    await engine.dryRun(await text.sample(), plan);
    let parse: Parse | undefined;
    parse = await engine.resume(await text.whole(() => parse?.rowCounts.next.offset ?? 0), plan);
    return parse;
  } catch (error) {
    await source.close();
    throw error;
  }
}

/** The request's options, with all of the file's columns added to `column`. */
async function prescan(
  engine: Engine,
  translator: Translator,
  { options, prescanPath }: OpenRequest,
): Promise<Options> {
  if (prescanPath === undefined) return options;
  let source = await openPath(prescanPath);
  try {
    source = await engine.unpack(source);
    const names = await translator.readAllColumns(source, engine);
    return names.length > 0 ? { ...options, column: [...(options.column ?? []), ...names] } : options;
  } finally {
    await source.close();
  }
}
