// Opens a file of any input format.

import { KiB } from '../base/units.js';
import { refuseWideSchema } from '../plan/limit-failures.js';
import type { Options } from '../plan/options/options.js';
import { resolveOutput } from '../plan/output.js';
import type { Engine } from './engine.js';
import { openPath } from './input/open-path.js';
import { type ByteSource, peek } from './input/source.js';
import type { Unpacked } from './input/unpacked.js';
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
export async function openFormat(engine: Engine, upload: ByteSource, request: OpenRequest): Promise<Parse> {
  if (request.inputFormat) return openAs(request.inputFormat, engine, upload, request);
  const unpacked = await engine.unpack(upload, request.options);
  // A sheet's text is delimited, whatever its first cell holds.
  if (unpacked.fixedOptions) return openAs('csv', engine, unpacked, request);
  const { head, whole } = await peek(unpacked.source, 4 * KiB).catch(async (error) => {
    await unpacked.source.close();
    throw error;
  });
  const name = INPUT_FORMAT_NAMES.find((each) => INPUT_FORMATS[each].matches?.(head)) ?? 'csv';
  return openAs(name, engine, { ...unpacked, source: whole }, request);
}

function openAs(
  name: InputFormatName,
  engine: Engine,
  source: ByteSource | Unpacked,
  request: OpenRequest,
): Promise<Parse> {
  const { delimiter, loadTranslator } = INPUT_FORMATS[name];
  if (loadTranslator) return openTranslated(engine, source, request, loadTranslator);
  const { options, overrides } = request;
  const usesDefault = delimiter !== undefined && options.delimiter === undefined && !options.widths;
  return engine.open(source, usesDefault ? { ...options, delimiter } : options, overrides);
}

async function openTranslated(
  engine: Engine,
  upload: ByteSource | Unpacked,
  request: OpenRequest,
  loadTranslator: () => Promise<Translator>,
): Promise<Parse> {
  let source = 'source' in upload ? upload.source : upload;
  try {
    const translator = await loadTranslator();
    const stated = await prescan(engine, translator, request);
    const options = translator.completeOptions(stated);
    resolveOutput(options);
    refuseWideSchema(options, engine.settings);
    const unpacked = await engine.unpack(upload, options);
    source = unpacked.source;
    const file = await translator.readHead(source, options, engine);
    const warnings = [...(unpacked.warnings ?? []), ...file.plan.warnings];
    const plan = applyOverrides({ ...file.plan, warnings }, request.overrides);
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
  const { source } = await engine.unpack(await openPath(prescanPath), options);
  try {
    const names = await translator.readAllColumns(source, engine);
    return names.length > 0 ? { ...options, column: [...(options.column ?? []), ...names] } : options;
  } finally {
    await source.close();
  }
}
