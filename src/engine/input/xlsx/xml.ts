// Reads a workbook's small parts, in time slices. A sheet's rows and the shared strings have a faster reader.

import { SaxesParser } from 'saxes';
import { yieldToEventLoop } from '../../../base/time-slices.js';
import { KiB, MiB } from '../../../base/units.js';
import { quoted, RowmarkError } from '../../../failures/failure.js';
import { type ByteSource, buffersOf, prepend, readFully } from '../source.js';
import type { ZipArchive, ZipEntry } from '../zip/archive.js';

/** Styles that years of pasting have piled up reach a few tens of megabytes. */
const MAX_PART_BYTES = 64 * MiB;

/** Excel's own parts are about ten deep. */
const MAX_DEPTH = 64;

/** The parser handles a tag's attributes in one step. The longest real text is a formula of 8,192 characters. */
const MAX_TAG_CHARACTERS = 256 * KiB;

/** A millisecond or two of parsing. */
const STEP_BYTES = 16 * KiB;

const SAVE_AGAIN = 'Open it in a spreadsheet program and save it again, as xlsx or CSV.';

export function badWorkbook(cause: string): RowmarkError {
  return new RowmarkError('bad_workbook', `The workbook cannot be read. ${cause} ${SAVE_AGAIN}`);
}

export function workbookTooLarge(cause: string): RowmarkError {
  return new RowmarkError('archive_too_large', `${cause} Copy the table to a new workbook, or save it as CSV.`);
}

/** `path` is the names from the root to the element, without prefixes: `workbook/sheets/sheet`. */
export type Visitor = (path: string, attributes: Record<string, string | undefined>) => void;

/** Visits each element's start. */
export async function readXml(archive: ZipArchive, entry: ZipEntry, visit: Visitor): Promise<void> {
  const subject = `part ${quoted(entry.name)}`;
  const overLimit = (excess: string): RowmarkError => workbookTooLarge(`The workbook's ${subject} ${excess}.`);
  if (entry.size > MAX_PART_BYTES) throw overLimit(`is larger than ${MAX_PART_BYTES / MiB} MiB`);

  const parser = new SaxesParser();
  const paths: string[] = [];
  let lastTagEnd = 0;
  parser.on('error', ({ message }) => {
    throw badWorkbook(`Its ${subject} is not valid XML: ${quoted(message)}.`);
  });
  parser.on('doctype', () => {
    throw badWorkbook(`Its ${subject} has a DOCTYPE, which a workbook may not have.`);
  });
  parser.on('opentag', ({ name, attributes }) => {
    lastTagEnd = parser.position;
    const [parent, localName] = [paths.at(-1), name.slice(name.indexOf(':') + 1)];
    // An extension comes as a Choice, beside a Fallback that stands in its place for readers that do not know it.
    const isWrapper = localName === 'AlternateContent' || localName === 'Fallback';
    const path = parent === undefined ? localName : isWrapper ? parent : `${parent}/${localName}`;
    if (paths.push(path) > MAX_DEPTH) throw overLimit(`has XML that is more than ${MAX_DEPTH} levels deep`);
    if (!isWrapper) visit(path, attributes);
  });
  parser.on('closetag', () => paths.pop());

  const source = await openAsUtf8(archive, entry);
  try {
    const decoder = new TextDecoder();
    let characters = 0;
    for await (const bytes of buffersOf(source, STEP_BYTES)) {
      const text = decoder.decode(bytes, { stream: true });
      parser.write(text);
      characters += text.length;
      if (characters - lastTagEnd > MAX_TAG_CHARACTERS) {
        throw overLimit(`has a tag or a text of more than ${MAX_TAG_CHARACTERS / KiB} KiB`);
      }
    }
    parser.close();
  } finally {
    await source.close();
  }
}

/** A part's bytes in UTF-8. The format allows UTF-16 too. */
export async function openAsUtf8(archive: ZipArchive, entry: ZipEntry): Promise<ByteSource> {
  const opened = await archive.open(entry);
  try {
    const head = Buffer.alloc(2);
    const source = prepend(head.subarray(0, await readFully(opened, head)), opened);
    const start = head.toString('latin1');
    if (start === '\xff\xfe' || start === '<\0') return transcoded(source, 'utf-16le');
    return start === '\xfe\xff' || start === '\0<' ? transcoded(source, 'utf-16be') : source;
  } catch (error) {
    await opened.close();
    throw error;
  }
}

function transcoded(source: ByteSource, encoding: string): ByteSource {
  const decoder = new TextDecoder(encoding);
  const step = Buffer.allocUnsafe(STEP_BYTES);
  let decoded = prepend(new Uint8Array());
  return {
    async read(into) {
      while (decoded.ended && !source.ended) {
        await yieldToEventLoop();
        const bytes = step.subarray(0, await source.read(step));
        decoded = prepend(Buffer.from(decoder.decode(bytes, { stream: !source.ended })));
      }
      return decoded.read(into);
    },
    get ended() {
      return decoded.ended && source.ended;
    },
    close: () => source.close(),
  };
}
