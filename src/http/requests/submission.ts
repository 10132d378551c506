import type { FileHandle } from 'node:fs/promises';
import { parse as parseDisposition } from 'content-disposition';
import type { FastifyRequest } from 'fastify';
import { openTemporaryFile } from '../../base/temporary-file.js';
import type { Engine } from '../../engine/engine.js';
import { FileSource } from '../../engine/input/file-source.js';
import { type ByteSource, prepend } from '../../engine/input/source.js';
import { areCostly, type Preparer } from '../../engine/preparation/preparer.js';
import { quoted, RowmarkError } from '../../failures/failure.js';
import { uploadTooLarge } from '../../plan/limit-failures.js';
import { text } from '../../plan/options/option-types.js';
import { type Options, readEachOption } from '../../plan/options/options.js';
import { deferInterruption } from '../sockets/early-response.js';
import { MAX_FORM_OPTION_BYTES, readForm } from './multipart.js';
import { type Pairs, queryOf, takeParameters } from './query.js';
import { readWhole, Upload } from './upload.js';

/** A file and its options, however they were sent. */
export interface Submission {
  /** The caller must close it. */
  source: ByteSource;
  options: Options;
  filename?: string;
  /** The request's body, if that is the source and may still be arriving. */
  upload?: Upload;
  /** All of the source's bytes, if the caller asked to wait for them. */
  whole?: Buffer;
}

export const FILE_PARAMETERS = { filename: { type: text, summary: "The file's name, which a job keeps." } };

/** A compression is known by its first bytes, whatever the header says. */
const READABLE_ENCODINGS = /^(identity|gzip|x-gzip|zstd)?$/i;

export function hasForm({ headers }: FastifyRequest): boolean {
  return /^\s*multipart\//i.test(headers['content-type'] ?? '');
}

export async function receive(
  request: FastifyRequest,
  { settings: { maxUploadBytes }, preparer }: Engine,
  wantsWhole?: (bytes: number, options: Options) => boolean,
): Promise<Submission> {
  const { 'content-type': type = '', 'content-encoding': encoding = '', 'content-length': length } = request.headers;
  const isForm = hasForm(request);
  const maxBodyBytes = maxUploadBytes + (isForm ? 2 * MAX_FORM_OPTION_BYTES : 0);
  if (Number(length) > maxBodyBytes) throw uploadTooLarge(maxUploadBytes);
  if (!READABLE_ENCODINGS.test(encoding)) {
    const message = `The body's Content-Encoding is ${quoted(encoding)}. Send it as it is, or compressed with gzip or zstd.`;
    throw new RowmarkError('unsupported_format', message, { format: encoding });
  }

  if (!isForm) {
    const { options, filename = dispositionName(request) } =
      queryCache.get(request.url) ?? (await readQuery(request, preparer));
    if (wantsWhole?.(Number(length), options)) {
      const whole = await readWhole(request.raw);
      return { source: prepend(whole), options, filename, whole };
    }
    const upload = new Upload(request.raw, maxUploadBytes, request.server.spooling.minFreeBytes);
    return { source: upload, options, upload, filename };
  }

  const { values, rest: query } = takeParameters(queryOf(request), FILE_PARAMETERS);
  // Refuse an invalid query before the upload. Conflicts are checked later: the form may have a missing option.
  readEachOption(query.filter((pair) => !areCostly([pair])));
  // Created before the first `await`, so that it notices an interrupted upload.
  const body = new Upload(request.raw, maxBodyBytes);
  let spool: FileHandle | undefined;
  try {
    spool = await openTemporaryFile();
    const form = await readForm(body, type, spool, maxUploadBytes);
    const fields = takeParameters(form.fields, FILE_PARAMETERS);
    const filename = values.filename ?? fields.values.filename ?? form.filename;
    const options = await preparer.readOptions([...query, ...fields.rest]);
    return { source: new FileSource(spool), options, filename };
  } catch (error) {
    await spool?.close();
    throw error;
  } finally {
    await body.close();
  }
}

/** Options by URL. Programs send the same URL with every file, and reading it takes as long as a small parse. */
const queryCache = new Map<string, Pick<Submission, 'options' | 'filename'>>();
const MAX_CACHED_QUERIES = 64;

/** Options may be read on a worker. If the upload is interrupted meanwhile, that is reported afterwards. */
export function readOptionsBeforeBody({ raw }: FastifyRequest, preparer: Preparer, given: Pairs): Promise<Options> {
  return preparer.readOptions(given).finally(deferInterruption(raw));
}

async function readQuery(
  request: FastifyRequest,
  preparer: Preparer,
): Promise<Pick<Submission, 'options' | 'filename'>> {
  const { values, rest } = takeParameters(queryOf(request), FILE_PARAMETERS);
  const read = {
    options: Object.freeze(await readOptionsBeforeBody(request, preparer, rest)),
    filename: values.filename,
  };
  if (queryCache.size === MAX_CACHED_QUERIES) queryCache.clear();
  queryCache.set(request.url, read);
  return read;
}

function dispositionName({ headers }: FastifyRequest): string | undefined {
  const disposition = headers['content-disposition'];
  return disposition ? parseDisposition(disposition).parameters.filename : undefined;
}
