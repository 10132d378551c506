import type { FastifyInstance } from 'fastify';

/** Once the service is stopping, every route answers 503, these too. */
export function addHealthRoutes(app: FastifyInstance): void {
  app.get('/healthz', { logLevel: 'warn' }, () => ({ status: 'ok' }));
  app.get('/readyz', { logLevel: 'warn' }, () => ({ status: 'ready' }));
}
