// Node accepts one connection per turn of the event loop. With hundreds of busy clients a turn takes a good part of a
// second, so a new connection, even a health check, would wait for minutes without so much as a 503. New requests are
// therefore paused while connections keep arriving: turns become short, and the OS's accept queue drains at once.

import type { FastifyInstance } from 'fastify';
import { deferInterruption } from './early-response.js';

/** Bounds the pause if connections never stop arriving. It is a full accept queue, at Node's default backlog. */
const MAX_ACCEPTS = 512;

/** Bounds the pause in time: turns stay slow until the running parses end, and large ones run for long. */
const MAX_WAIT_MS = 5000;

export function drainAcceptQueue(app: FastifyInstance): void {
  let waiting: (() => void)[] | undefined;
  let hasAccepted = false;

  const afterTurn = (deadline: number, accepted: number): void => {
    if (hasAccepted && accepted < MAX_ACCEPTS && performance.now() < deadline) {
      hasAccepted = false;
      setImmediate(afterTurn, deadline, accepted + 1);
      return;
    }
    // One per callback, so that a small parse frees its slot in the parse limit before the next needs one.
    for (const resume of waiting ?? []) setImmediate(resume);
    waiting = undefined;
  };

  app.server.on('connection', () => {
    hasAccepted = true;
    if (waiting) return;
    waiting = [];
    setImmediate(afterTurn, performance.now() + MAX_WAIT_MS, 1);
  });

  app.addHook('onRequest', ({ raw }, _, done) => {
    if (!waiting) return done();
    const replayInterruption = deferInterruption(raw);
    waiting.push(() => {
      replayInterruption();
      done();
    });
  });
}
