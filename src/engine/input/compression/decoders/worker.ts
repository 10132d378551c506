// A decoder thread's entry point. It keeps the state of its open streams, and answers each request with one step.

import { parentPort } from 'node:worker_threads';
import { RowmarkError } from '../../../../failures/failure.js';
import { type DecoderName, Frames, type Step } from './frames.js';

export type Request = { id: number; name: DecoderName; input?: Uint8Array } | { id: number; closes: true };

export type Reply = { id: number } & ({ step: Step } | { failure: Pick<RowmarkError, 'code' | 'message' | 'details'> });

const streams = new Map<number, Frames>();

parentPort?.on('message', (request: Request) => {
  const { id } = request;
  if ('closes' in request) {
    streams.get(id)?.close();
    streams.delete(id);
    return;
  }
  try {
    const frames = streams.get(id) ?? new Frames(request.name);
    streams.set(id, frames);
    if (request.input) frames.add(request.input);
    const step = frames.step();
    parentPort?.postMessage({ id, step } satisfies Reply, [step.output.buffer]);
  } catch (error) {
    // After any other error a library's memory is in doubt, so the thread ends.
    if (!(error instanceof RowmarkError)) throw error;
    const { code, message, details } = error;
    parentPort?.postMessage({ id, failure: { code, message, details } } satisfies Reply);
  }
});
