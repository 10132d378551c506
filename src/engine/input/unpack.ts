// The one place where an upload becomes the user's text: decompressed, taken out of an archive, or made from a sheet.

import { quoted, RowmarkError } from '../../failures/failure.js';
import type { Contents } from '../../plan/contents.js';
import type { Layout, Warning } from '../../plan/layout.js';
import { invalidOption, type OptionName, type Options, refuseConflicts } from '../../plan/options/options.js';
import type { Limits } from '../../plan/settings.js';
import type { EngineResources } from '../runtime/resources.js';
import { compressionOf, decompressed, SIGNATURE_BYTES } from './compression/compressions.js';
import { readSample, type SampleAnalyzer, type SampledFile } from './sample.js';
import { type ByteSource, limitSize, peek } from './source.js';
import type { Unpacked } from './unpacked.js';
import { isZip, ZIP_SIGNATURE_BYTES } from './zip/signature.js';

/** How many bytes `packingOf` needs, unless the file is shorter. */
export const PACKING_BYTES = Math.max(SIGNATURE_BYTES, ZIP_SIGNATURE_BYTES);

/** A file's outermost layer: a compression's name, or `zip`, which includes workbooks. */
export function packingOf(firstBytes: Buffer): string | undefined {
  return isZip(firstBytes) ? 'zip' : compressionOf(firstBytes)?.name;
}

/** Closing the result's source closes `upload`, and so does a failure. */
export async function unpack(upload: ByteSource, options: Options, engine: EngineResources): Promise<Unpacked> {
  const { maxUploadBytes } = engine.settings;
  let source = upload;
  try {
    const counted = limitSize(upload, Number.POSITIVE_INFINITY);
    source = limitSize(await decompressed(counted), maxUploadBytes);
    const { head, whole } = await peek(source, ZIP_SIGNATURE_BYTES);
    if (!isZip(head)) return { source: whole };
    const { unpackZip } = await import('./zip/unpack-zip.js');
    const unpacked = await unpackZip(whole, counted, options, engine);
    return { ...unpacked, source: limitSize(unpacked.source, maxUploadBytes) };
  } catch (error) {
    await source.close();
    throw error;
  }
}

/** Like `readSample`, under the options that the text implies. The layout also says where the text came from. */
export async function readUnpackedSample(
  unpacked: Unpacked,
  options: Options,
  limits: Limits,
  analyzer: SampleAnalyzer,
): Promise<SampledFile> {
  const { source, contents, warnings = [] } = unpacked;
  const sampling = readSample(source, optionsFor(unpacked, options), limits, analyzer, contents);
  const { layout, bytes } = await sampling.catch((error) => Promise.reject(withParts(error, contents)));
  const all = [...warnings, ...unusedChoices(options, contents), ...layout.warnings];
  return { layout: { ...layout, warnings: all }, bytes };
}

/** For a layout that is stored, once all of the text has been read. */
export function withLateWarnings(layout: Layout, { lateWarnings }: Unpacked): Layout {
  return { ...layout, warnings: [...layout.warnings, ...(lateWarnings?.() ?? [])] };
}

/** If one entry or sheet cannot be read, the user may want another. */
function withParts(error: unknown, contents?: Contents): unknown {
  if (!contents || !(error instanceof RowmarkError)) return error;
  const details = { ...error.details, entries: contents.entries, sheets: contents.sheets };
  return new RowmarkError(error.code, error.message, details, { cause: error.cause });
}

function optionsFor({ fixedOptions, defaultOptions }: Unpacked, stated: Options): Options {
  if (!fixedOptions && !defaultOptions) return stated;
  for (const [name, value] of Object.entries(fixedOptions ?? {}) as [OptionName, unknown][]) {
    if (stated[name] === undefined || String(stated[name]) === String(value)) continue;
    const message = `${name} cannot be ${quoted(String(stated[name]))} for a workbook, whose cells are read as they are. Leave it out.`;
    throw invalidOption(name, message);
  }
  const given = Object.entries(stated).filter(([, value]) => value !== undefined);
  const options = { ...defaultOptions, ...Object.fromEntries(given), ...fixedOptions };
  refuseConflicts(options);
  return options;
}

/** With `base`, they are part of a dialect that was passed back with the rest of the text. */
function unusedChoices({ entry, sheet, base }: Options, contents: Contents = {}): Warning[] {
  if (base) return [];
  return [
    ...(entry !== undefined && !contents.entries ? ['entry has no effect, as the file is not a ZIP archive.'] : []),
    ...(sheet !== undefined && !contents.sheets ? ['sheet has no effect, as the file is not a workbook.'] : []),
  ].map((cause) => ({ code: 'option_unused', message: `${cause} Leave it out.` }));
}
