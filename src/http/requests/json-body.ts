import type { FastifyRequest } from 'fastify';
import { describeBytes, KiB } from '../../base/units.js';
import { buffersOf, limitSize } from '../../engine/input/source.js';
import { RowmarkError } from '../../failures/failure.js';
import type { Pairs } from './query.js';
import { Upload } from './upload.js';

/**
 * The members of the JSON object in the body, under any content type. Call it before the route's first `await`, or an
 * interrupted upload goes unnoticed.
 */
export async function readJsonBody(request: FastifyRequest, maxBytes: number, example: string): Promise<Pairs> {
  const wayOut = `Send a JSON object such as ${example}.`;
  const tooLarge = (): RowmarkError =>
    new RowmarkError('options_too_large', `The body is larger than ${describeBytes(maxBytes)}. ${wayOut}`);
  const body = limitSize(new Upload(request.raw, Infinity), maxBytes, tooLarge);
  const pieces: Buffer[] = [];
  try {
    for await (const piece of buffersOf(body, 4 * KiB - 1)) pieces.push(piece);
  } finally {
    await body.close();
  }

  let value: unknown;
  try {
    value = JSON.parse(Buffer.concat(pieces).toString());
  } catch {
    throw new RowmarkError('bad_request', `The body is not JSON. ${wayOut}`);
  }
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return Object.entries(value);
  throw new RowmarkError('bad_request', `The body is not a JSON object. ${wayOut}`);
}
