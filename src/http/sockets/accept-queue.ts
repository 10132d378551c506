// Node accepts one connection for each turn of its event loop. With hundreds of busy clients a turn lasts a good part of
// a second, so a newcomer, be it a health check, would wait for minutes without even a 503. While connections keep
// coming, new requests therefore stand back: turns become short, and the system's queue empties at once.

import type { FastifyInstance } from 'fastify';
import { deferInterruption } from './early-response.js';

/** Connections may never stop coming. This many is a whole queue of them, at Node's default length. */
const MAX_NEWCOMERS = 512;

/** Turns stay slow until the parses that are running have ended, which large ones may not do for long. */
const MAX_WAIT_MS = 5000;

export function drainAcceptQueue(app: FastifyInstance): void {
  let waiting: (() => void)[] | undefined;
  let hasAccepted = false;

  const afterTurn = (deadline: number, accepted: number): void => {
    if (hasAccepted && accepted < MAX_NEWCOMERS && performance.now() < deadline) {
      hasAccepted = false;
      setImmediate(afterTurn, deadline, accepted + 1);
      return;
    }
    // One at a time, so that a small parse has given its place back before the next asks for one.
    for (const goOn of waiting ?? []) setImmediate(goOn);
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
    const passCutOn = deferInterruption(raw);
    waiting.push(() => {
      passCutOn();
      done();
    });
  });
}
