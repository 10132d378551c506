import { quoted, RowmarkError } from '../../../failures/failure.js';
import { uploadTooLarge } from '../../../plan/limit-failures.js';
import { invalidOption, type Options } from '../../../plan/options/options.js';
import type { EngineResources } from '../../runtime/resources.js';
import { decompressed } from '../compression/compressions.js';
import { maxUnpackedBytes, ratioTooHigh } from '../compression/ratio.js';
import { seekableOf } from '../seekable.js';
import { type ByteSource, type CountedSource, limitSize, peek } from '../source.js';
import type { Unpacked } from '../unpacked.js';
import type { ZipArchive } from './archive.js';
import { chooseEntry } from './choose-entry.js';
import { containerOf } from './containers.js';
import { openZip } from './open-zip.js';
import { isZip, ZIP_SIGNATURE_BYTES } from './signature.js';

const tooLarge = (): RowmarkError => ratioTooHigh('The archive');

/**
 * The text of a workbook, or of an archive's table. `upload` is the outermost layer, which may be far smaller than
 * `source`. `outerEntry` is set for a ZIP that is itself an entry.
 */
export async function unpackZip(
  source: ByteSource,
  upload: CountedSource,
  options: Options,
  engine: EngineResources,
  outerEntry?: string,
): Promise<Unpacked> {
  const file = await seekableOf(source);
  try {
    const archive = await openZip(file);
    const container = containerOf(archive);
    if (!container && outerEntry !== undefined) throw nestedArchive(outerEntry);
    if (container && options.base) {
      throw invalidOption('base', 'base is for the rest of a text file, and a workbook is always whole. Pass from.');
    }
    // The ratio is also measured over all layers together, so that they cannot multiply theirs.
    const maxBytes = maxUnpackedBytes(upload.bytesRead);
    const unpacked = await (container?.open(archive, options, engine) ?? openTable(archive, upload, options, engine));
    return { ...unpacked, source: closing(limitSize(unpacked.source, maxBytes, tooLarge), archive) };
  } catch (error) {
    await file.close();
    throw error;
  }
}

async function openTable(
  archive: ZipArchive,
  upload: CountedSource,
  options: Options,
  engine: EngineResources,
): Promise<Unpacked> {
  const { entry, entries, warnings } = await chooseEntry(archive.entries, options.entry);
  const { maxUploadBytes } = engine.settings;
  if (entry.size > maxUploadBytes) throw uploadTooLarge(maxUploadBytes);
  const maxBytes = maxUnpackedBytes(upload.bytesRead);
  let source = await archive.open(entry);
  try {
    if (entry.size > maxBytes) throw tooLarge();
    source = await decompressed(source);
    const { head, whole } = await peek(source, ZIP_SIGNATURE_BYTES);
    const inner: Unpacked = isZip(head)
      ? await unpackZip(
          limitSize(limitSize(whole, maxUploadBytes), maxBytes, tooLarge),
          upload,
          options,
          engine,
          entry.name,
        )
      : { source: whole };
    return {
      ...inner,
      contents: { entry: entry.name, entries, ...inner.contents },
      warnings: [...warnings, ...(inner.warnings ?? [])],
    };
  } catch (error) {
    await source.close();
    throw error;
  }
}

function closing(source: ByteSource, archive: ZipArchive): ByteSource {
  return {
    read: (into) => source.read(into),
    get ended() {
      return source.ended;
    },
    close: () => source.close().finally(() => archive.close()),
  };
}

function nestedArchive(name: string): RowmarkError {
  const message = `The entry ${quoted(name)} is another ZIP archive. Take it out, and send that.`;
  return new RowmarkError('unsupported_format', message, { format: 'zip' });
}
