import type { FastifyInstance } from 'fastify';
import type { Storage } from '../../storage/storage.js';
import { described, json, object, STRING } from '../openapi/description.js';

const PROBE = { logLevel: 'warn', exposeHeadRoute: true } as const;

const STATUS = { 200: json('Yes.', object({ status: STRING })) };
const LIVE = described({ name: 'checkHealth', topic: 'Service', summary: 'Does the process serve?', answers: STATUS });
const READY = described({ name: 'checkReady', topic: 'Service', summary: 'Does it take new work?', answers: STATUS });

/** Once the service is stopping, every route answers 503, these too. */
export function addHealthRoutes(app: FastifyInstance, storage: Storage): void {
  app.get('/healthz', { ...PROBE, ...LIVE }, () => ({ status: 'ok' }));
  app.get('/readyz', { ...PROBE, ...READY }, async () => {
    await storage.check?.();
    return { status: 'ready' };
  });
}
