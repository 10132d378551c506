import type { ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';
import { copyOf } from '../../workers/kernel.js';
import { type Rendering, render } from '../engine/formats/render.js';
import type { Parse } from '../engine/parse.js';
import { cancelled } from '../engine/source.js';
import { toFailure } from '../schema/failure.js';
import { KiB } from '../schema/units.js';
import { breakOff, endOnceUploaded, resetOnceUploaded } from './connection.js';
import { logFailure, startResponse } from './problems.js';
import type { Upload } from './upload.js';

/** A response up to this size leaves in one write, if no input is still to come. */
const ONE_WRITE_BYTES = 64 * KiB;

/** A write holds this thread while the system copies it. Between slices, other requests have their turn. */
const SLICE_BYTES = 512 * KiB;

/** A client that reads takes a piece well within this time. */
const BLOCKED_AFTER_MS = 50;

/** Sends a parse at the client's pace, and closes it. `upload` is its input, if that may still be arriving. */
export async function sendParse(reply: FastifyReply, parse: Parse, upload?: Upload): Promise<void> {
  reply.raw.once('close', () => parse.cancel());
  try {
    await sendRendering(reply, render(parse), upload);
  } finally {
    await parse.close();
  }
}

async function sendRendering(reply: FastifyReply, rendering: Rendering, upload?: Upload): Promise<void> {
  const { contentType, contentEncoding, unsaidWarnings, lateWarnings, parts, fatal } = rendering;
  const headers: Record<string, string> = { 'content-type': contentType };
  if (contentEncoding) headers['content-encoding'] = contentEncoding;
  const warningCodes = (): string[] => [...new Set([...unsaidWarnings, ...lateWarnings()].map(({ code }) => code))];
  try {
    await sendParts(reply, { status: 200, headers, warningCodes, parts, fatal }, upload);
  } finally {
    await parts.return();
  }
}

interface Answer extends Pick<Rendering, 'parts'>, Partial<Pick<Rendering, 'fatal'>> {
  status: number;
  headers: Record<string, string | number>;
  /** Asked for as the response starts, when most is known. */
  warningCodes?(): string[];
}

/** The response starts with the first part, so a failure before that still has a status and headers of its own. */
export async function sendParts(reply: FastifyReply, answer: Answer, upload?: Upload): Promise<void> {
  const { request } = reply;
  const { status, headers, parts, fatal } = answer;
  const first = await gather(parts, upload && !upload.ended ? 0 : ONE_WRITE_BYTES);
  reply.headers(headers);
  const warnings = answer.warningCodes?.().join(', ');
  if (warnings) reply.header('rowmark-warnings', warnings);
  if (first.isAll && request.raw.complete) {
    startResponse(reply.header('content-length', first.bytes.length), status).end(first.bytes);
    return;
  }

  const response = startResponse(reply, status);
  try {
    if (first.bytes.length > 0 || !first.next) await write(response, first.bytes, upload);
    if (first.next) await writeInSlices(response, first.next, upload);
    for await (const part of parts) await writeInSlices(response, part, upload);
    endOnceUploaded(request.raw, response);
  } catch (error) {
    const failure = toFailure(error);
    logFailure(request, failure);
    const lastWords = fatal?.(failure);
    if (lastWords) response.write(lastWords);
    // The response lets go of what it has written on the next tick.
    await new Promise(setImmediate);
    if (lastWords || response.chunkedEncoding) breakOff(request.raw, failure);
    else resetOnceUploaded(request.raw, failure);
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

/** Resolves once the socket no longer needs the bytes, whose memory is then used again. */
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
