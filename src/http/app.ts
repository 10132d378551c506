import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import Fastify, { type FastifyBaseLogger, type FastifyInstance, type FastifyRequest } from 'fastify';
import { destination, pino } from 'pino';
import { KiB } from '../base/units.js';
import { Engine } from '../engine/engine.js';
import { quoted, RowmarkError } from '../failures/failure.js';
import { Jobs } from '../jobs/jobs.js';
import { openStorage } from '../storage/open-storage.js';
import type { Storage } from '../storage/storage.js';
import { checkExposure, guardAccess } from './guards/access.js';
import { ParseLimit } from './guards/parse-limit.js';
import type { Route } from './openapi/document.js';
import { handleClientError, sendProblem } from './responses/problems.js';
import { addConsoleRoutes } from './routes/console.js';
import { addOpenApiRoutes, watchRoutes } from './routes/docs.js';
import { addHealthRoutes } from './routes/health.js';
import { addCheckpointRoutes } from './routes/jobs/checkpoints.js';
import { addEventsRoute } from './routes/jobs/events.js';
import { addJobRoutes } from './routes/jobs/jobs.js';
import { addLoadRoutes } from './routes/jobs/loads.js';
import { addRowRoutes } from './routes/jobs/rows.js';
import { addSourceRoute } from './routes/jobs/source.js';
import { addMetrics } from './routes/metrics.js';
import { addParseRoutes } from './routes/parse.js';
import { addTusHeaders, overrideUploadMethod } from './routes/tus/protocol.js';
import { addUploadRoutes } from './routes/tus/uploads.js';
import { addWriteRoute } from './routes/write.js';
import type { ServiceSettings } from './settings.js';
import { drainAcceptQueue } from './sockets/accept-queue.js';
import { closeWhenIdle, trackIdleConnections } from './sockets/idle-timeout.js';

/** Room for a few thousand `column` options in the URL. */
const MAX_HEADER_BYTES = 64 * KiB;

/** How often a stopping service closes the connections whose requests have finished. */
const CLOSE_IDLE_EVERY_MS = 100;

const ROUTES = [
  addParseRoutes,
  addWriteRoute,
  addJobRoutes,
  addUploadRoutes,
  addEventsRoute,
  addRowRoutes,
  addSourceRoute,
  addCheckpointRoutes,
  addLoadRoutes,
];

export interface Service {
  app: FastifyInstance;
  engine: Engine;
  jobs: Jobs;
  storage: Storage;
  routes: Route[];
}

/** The whole service, not yet listening. Closing the app lets running requests finish, then stops the workers. */
export async function buildService(settings: ServiceSettings): Promise<Service> {
  checkExposure(settings);
  const log = createLogger(settings);
  const storage = await openStorage(
    settings,
    (err) => log.error({ err }, 'the queue failed, and will try again'),
    (message) => log.warn(message),
  );
  const engine = new Engine(settings);
  const app = Fastify({
    // Fastify would make a child of even a silent logger for every request.
    loggerInstance: settings.logLevel === 'silent' ? undefined : log,
    genReqId: () => randomUUID(),
    http: { maxHeaderSize: MAX_HEADER_BYTES },
    connectionTimeout: settings.idleSeconds * 1000,
    keepAliveTimeout: settings.idleSeconds * 1000,
    clientErrorHandler: handleClientError,
    frameworkErrors: sendProblem,
    rewriteUrl: overrideUploadMethod,
    return503OnClosing: false,
    // A HEAD of rows would parse them all for nothing.
    exposeHeadRoutes: false,
    // Routes read their queries themselves, in order and with repeats.
    routerOptions: { maxParamLength: MAX_HEADER_BYTES, ignoreTrailingSlash: true, querystringParser: () => ({}) },
  });
  const jobs = new Jobs(engine, storage, settings, app.log);
  app.decorate('spooling', { spoolUploads: settings.spoolUploads, minFreeBytes: settings.minFreeBytes });
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  // A client may half-close the connection and still read the response.
  Object.assign(app.server, { httpAllowHalfOpen: true });
  closeWhenIdle(app.server, settings.idleSeconds);
  const closeIdleConnections = trackIdleConnections(app.server);

  // Routes read bodies themselves, as streams, whatever type they claim to be.
  // Even with a parser for every type, Fastify would refuse a malformed one.
  for (const method of ['POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']) {
    app.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  }
  app.setErrorHandler(sendProblem);
  app.setNotFoundHandler((request, reply) => {
    const path = pathOf(request);
    const allowed = (['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'] as const).filter((method) =>
      app.findRoute({ method, url: path }),
    );
    if (allowed.length === 0)
      throw new RowmarkError('not_found', `There is no route ${quoted(path)}. To parse a file, POST it to /v1/parse.`);
    reply.header('allow', allowed.join(', '));
    throw new RowmarkError(
      'method_not_allowed',
      `${quoted(path)} does not take ${request.method}. Use ${allowed.join(' or ')}.`,
    );
  });

  const context = { engine, jobs, parseLimit: new ParseLimit(settings.maxParses), stopping: stopping.signal };
  const routes = watchRoutes(app);
  addMetrics(app, context);
  app.addHook('onRequest', (request, reply, done) => {
    reply.header('x-request-id', request.id);
    done();
  });
  addTusHeaders(app);
  drainAcceptQueue(app);
  guardAccess(app, settings);
  let shutdownTimer: NodeJS.Timeout | undefined;
  app.addHook('onRequest', (_request, _reply, done) => {
    done(shutdownTimer && new RowmarkError('busy', 'The service is stopping. Try again shortly.'));
  });
  app.addHook('onReady', async () => {
    engine.pool.start();
    await jobs.start();
  });
  app.addHook('preClose', async () => {
    stopping.abort();
    shutdownTimer = setInterval(closeIdleConnections, CLOSE_IDLE_EVERY_MS);
  });
  app.addHook('onClose', async () => {
    clearInterval(shutdownTimer);
    await storage.close();
    await engine.close();
  });

  addHealthRoutes(app, storage);
  addConsoleRoutes(app);
  for (const addRoutes of ROUTES) addRoutes(app, context);
  addOpenApiRoutes(app, routes, settings.token !== undefined);
  return { app, engine, jobs, storage, routes };
}

function pathOf({ url }: FastifyRequest): string {
  return url.split('?', 1)[0] ?? url;
}

/** The query stays out of the log: column names and null values are the user's data. */
function createLogger({ logLevel }: ServiceSettings): FastifyBaseLogger {
  const req = (request: FastifyRequest): object => ({
    method: request.method,
    path: pathOf(request),
    remoteAddress: request.ip,
  });
  return pino({ level: logLevel, serializers: { req } }, destination(process.stderr.fd));
}
