// A form with one file and any number of options. Options may follow the file, so the file is spooled to disk.

import type { FileHandle } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Busboy } from '@fastify/busboy';
import { describeBytes, KiB, MiB } from '../../base/units.js';
import { writeFully } from '../../base/write-fully.js';
import { type ByteSource, buffersOf } from '../../engine/input/source.js';
import { RowmarkError } from '../../failures/failure.js';
import { uploadTooLarge } from '../../plan/limit-failures.js';
import { isOptionName } from '../../plan/options/options.js';

/** Room for a name and a schema field for each of 100,000 columns. */
export const MAX_FORM_OPTION_BYTES = 32 * MiB;

/** Added to the size of each part, so that the number of empty parts is limited too. */
const PART_OVERHEAD_BYTES = 64;

const STEP_BYTES = 256 * KiB;

export interface Form {
  fields: [string, string][];
  filename: string | undefined;
}

/** A part named after an option is that option even if it comes from a file, as in `curl -F schema=@schema.json`. */
function isPartAFile(name = '', _type?: string, filename?: string): boolean {
  return !isOptionName(name) && (filename !== undefined || name === 'file');
}

/** Reads a whole form, and writes its file to `spool`. */
export async function readForm(
  body: ByteSource,
  contentType: string,
  spool: FileHandle,
  maxUploadBytes: number,
): Promise<Form> {
  const form: Form = { fields: [], filename: undefined };
  let spooling: Promise<void> | undefined;
  let file: Readable | undefined;
  let optionBytes = 0;
  try {
    const parser = new Busboy({
      headers: { 'content-type': contentType },
      isPartAFile,
      fileHwm: STEP_BYTES,
      limits: { fieldSize: MAX_FORM_OPTION_BYTES },
    });
    parser.on('field', (name = '', value, _isNameTruncated, isTruncated) => {
      optionBytes += PART_OVERHEAD_BYTES + name.length + value.length;
      if (isTruncated || optionBytes > MAX_FORM_OPTION_BYTES) parser.destroy(optionsTooLarge());
      else form.fields.push([name, value]);
    });
    parser.on('file', (_name, part, filename) => {
      // The parser reports the same error.
      part.on('error', () => {});
      if (file) return void parser.destroy(badForm('It has more than one file. Send each in a request of its own.'));
      file = part;
      form.filename = filename;
      spooling = save(part, spool, maxUploadBytes);
      spooling.catch((error) => parser.destroy(error));
    });
    await pipeline(buffersOf(body, STEP_BYTES), parser);
    if (!spooling) throw badForm('It has no file. Add a part named "file", as with curl -F file=@data.csv.');
    await spooling;
    return form;
  } catch (error) {
    file?.destroy();
    await spooling?.catch(() => {});
    if (error instanceof RowmarkError || (error instanceof Error && 'syscall' in error)) throw error;
    const cause = error instanceof Error ? error.message : String(error);
    throw badForm(`${cause}. Let your HTTP client write the form and its Content-Type, or send the file as the body.`);
  }
}

async function save(part: Readable, spool: FileHandle, maxUploadBytes: number): Promise<void> {
  let size = 0;
  for await (const bytes of part as AsyncIterable<Buffer>) {
    if (size + bytes.length > maxUploadBytes) throw uploadTooLarge(maxUploadBytes);
    await writeFully(spool, bytes, size);
    size += bytes.length;
  }
}

function badForm(cause: string): RowmarkError {
  return new RowmarkError('bad_multipart', `The multipart form cannot be used. ${cause}`);
}

function optionsTooLarge(): RowmarkError {
  return new RowmarkError(
    'options_too_large',
    `The form's options are larger than ${describeBytes(MAX_FORM_OPTION_BYTES)}. If one of them is the file, name that part "file".`,
  );
}
