import type { ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';
import { copyOf } from '../../../workers/memory/kernel-instance.js';
import { KiB } from '../../base/units.js';
import { type Rendering, render } from '../../engine/output/render.js';
import type { Parse } from '../../engine/pipeline/parse.js';
import { cancelled } from '../../failures/cancelled.js';
import { toFailure } from '../../failures/failure.js';
import { isHttp10 } from '../requests/proxy.js';
import type { Upload } from '../requests/upload.js';
import { abortResponse, endOnceUploaded } from '../sockets/early-response.js';
import { logFailure, startResponse } from './problems.js';
import { SpooledResponse } from './spooled-response.js';

/** A response up to this size leaves in one write, if no input is still to come. */
const ONE_WRITE_BYTES = 64 * KiB;

/** A write blocks this thread while the OS copies it. Other requests run between slices. */
const SLICE_BYTES = 512 * KiB;

/** A write that takes longer than this means that the client is not reading. */
const BLOCKED_AFTER_MS = 50;

/** Sends a parse with backpressure, and closes it. `upload` is its input, if that may still be arriving. */
export async function sendParse(reply: FastifyReply, parse: Parse, upload?: Upload): Promise<void> {
  reply.raw.once('close', () => parse.cancel());
  try {
    await sendRendering(reply, render(parse), upload);
  } finally {
    await parse.close();
  }
}

async function sendRendering(reply: FastifyReply, rendering: Rendering, upload?: Upload): Promise<void> {
  const { contentType, contentEncoding, earlyWarnings, lateWarnings, parts, fatal } = rendering;
  const headers: Record<string, string> = { 'content-type': contentType };
  if (contentEncoding) headers['content-encoding'] = contentEncoding;
  const warningCodes = (): string[] => [...new Set([...earlyWarnings, ...lateWarnings()].map(({ code }) => code))];
  try {
    await sendParts(reply, { status: 200, headers, warningCodes, parts, fatal }, upload);
  } finally {
    await parts.return();
  }
}

interface PendingResponse extends Pick<Rendering, 'parts'>, Partial<Pick<Rendering, 'fatal'>> {
  status: number;
  headers: Record<string, string | number>;
  /** Called as late as possible: when the response starts. */
  warningCodes?(): string[];
}

/** The response starts with the first part, so a failure before that still has a status and headers of its own. */
export async function sendParts(reply: FastifyReply, pending: PendingResponse, upload?: Upload): Promise<void> {
  const { raw: request } = reply.request;
  const first = await gather(pending.parts, upload && !upload.ended ? 0 : ONE_WRITE_BYTES);
  if (first.isAll && request.complete) {
    start(reply, pending, { 'content-length': first.bytes.length }).end(first.bytes);
    return;
  }
  const firstParts = [first.bytes, first.next ?? new Uint8Array()].filter(({ length }) => length > 0);
  if (isHttp10(request) && !('content-length' in pending.headers)) return sendSpooled(reply, pending, firstParts);
  await stream(reply, start(reply, pending), pending, firstParts, upload);
}

/** Makes truncation detectable over HTTP/1.0, with a `Content-Length` or else with chunked encoding. */
async function sendSpooled(reply: FastifyReply, pending: PendingResponse, firstParts: Uint8Array[]): Promise<void> {
  const spooled = new SpooledResponse(reply, firstParts, pending.parts);
  try {
    await spooled.fill();
    const { size, isFinished, failure } = spooled;
    const fatalLine = failure && pending.fatal?.(failure);
    // If the format cannot carry a failure, the HTTP status reports it.
    if (failure && !fatalLine) throw failure;
    // Declare one byte more than is sent, so that the client sees a failed response as an error.
    const length = fatalLine ? size + fatalLine.length + 1 : size;
    const framing: PendingResponse['headers'] = isFinished
      ? { 'content-length': length }
      : { 'transfer-encoding': 'chunked' };
    await stream(reply, start(reply, pending, framing), { ...pending, parts: spooled.replay() }, []);
  } finally {
    await spooled.close();
  }
}

function start(
  reply: FastifyReply,
  pending: PendingResponse,
  framing: PendingResponse['headers'] = {},
): ServerResponse {
  const warnings = pending.warningCodes?.().join(', ');
  if (warnings) reply.header('rowmark-warnings', warnings);
  return startResponse(reply.headers(pending.headers).headers(framing), pending.status);
}

/** Writes `firstParts`, which were already read from `parts`, and then the rest. */
async function stream(
  { request }: FastifyReply,
  response: ServerResponse,
  { parts, fatal }: PendingResponse,
  firstParts: Uint8Array[],
  upload?: Upload,
): Promise<void> {
  try {
    if (firstParts.length === 0) response.flushHeaders();
    for (const part of firstParts) await writeInSlices(response, part, upload);
    for await (const part of parts) await writeInSlices(response, part, upload);
    endOnceUploaded(request.raw, response);
  } catch (error) {
    const failure = toFailure(error);
    logFailure(request, failure);
    const fatalLine = fatal?.(failure);
    if (fatalLine) response.write(fatalLine);
    // Node flushes the response's writes on the next tick.
    await new Promise(setImmediate);
    abortResponse(request.raw, failure);
  }
}

/** Joins the first parts, up to `maxBytes`. `next` is the part that did not fit. */
async function gather(
  parts: Rendering['parts'],
  maxBytes: number,
): Promise<{ bytes: Buffer; next?: Uint8Array; isAll: boolean }> {
  const gathered: Buffer[] = [];
  let room = maxBytes;
  while (true) {
    const { value: part } = await parts.next();
    if (!part || part.length > room) return { bytes: Buffer.concat(gathered), next: part || undefined, isAll: !part };
    gathered.push(copyOf(part));
    room -= part.length;
  }
}

async function writeInSlices(response: ServerResponse, bytes: Uint8Array, upload?: Upload): Promise<void> {
  for (let start = 0; start < bytes.length; start += SLICE_BYTES) {
    if (start > 0) await new Promise(setImmediate);
    await write(response, bytes.subarray(start, start + SLICE_BYTES), upload);
  }
}

/** Resolves once the socket no longer needs the bytes, so that their memory can be reused. */
function write(response: ServerResponse, bytes: Uint8Array, upload?: Upload): Promise<void> {
  return new Promise((resolve, reject) => {
    if (response.destroyed) return reject(cancelled());
    let isBlocked = true;
    const timer = upload && setTimeout(() => upload.spillWhile(() => isBlocked), BLOCKED_AFTER_MS);
    const settle = (error?: Error | null): void => {
      isBlocked = false;
      clearTimeout(timer);
      response.off('close', onClose);
      if (error) reject(cancelled());
      else resolve();
    };
    const onClose = (): void => settle(cancelled());
    response.once('close', onClose).write(bytes, settle);
  });
}
