import type { FastifyInstance } from 'fastify';

const PROBE = { logLevel: 'warn', exposeHeadRoute: true } as const;

/** Once the service is stopping, every route answers 503, these too. */
export function addHealthRoutes(app: FastifyInstance): void {
  app.get('/healthz', PROBE, () => ({ status: 'ok' }));
  app.get('/readyz', PROBE, () => ({ status: 'ready' }));
}
