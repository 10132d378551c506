// Resumable uploads by tus 1.0. No lock is needed: a piece counts only once a conditional update has appended it.

import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { FAILURE_STATUS, RowmarkError } from '../../../failures/failure.js';
import type { DeclaredSizes } from '../../../jobs/intake.js';
import { isUploaded, noSuchJob } from '../../../jobs/job.js';
import { UPLOAD_IDLE_MS } from '../../../jobs/jobs.js';
import { wholeNumber } from '../../../plan/options/option-types.js';
import type { Job } from '../../../storage/sql/job-store.js';
import { readValue } from '../../requests/query.js';
import { Upload } from '../../requests/upload.js';
import type { JobRoute, RouteContext } from '../context.js';
import { idempotencyKeyOf } from '../jobs/jobs.js';
import { PIECE_TYPE, TUS, VERSION } from './descriptions.js';
import { readJobSpec } from './metadata.js';

const EXTENSIONS = 'creation,creation-with-upload,creation-defer-length,termination,expiration';

type Handler = (request: FastifyRequest<JobRoute>, reply: FastifyReply) => Promise<FastifyReply>;

export function addUploadRoutes(app: FastifyInstance, { engine, jobs, parseLimit }: RouteContext): void {
  const withBody = (request: FastifyRequest, work: (body: Upload) => Promise<Job>): Promise<Job> =>
    parseLimit.run(async () => {
      const body = new Upload(request.raw, Infinity);
      return work(body).finally(() => body.close());
    });

  const create: Handler = async (request, reply) => {
    const { uploadLength = null, pieceLength } = declaredSizesOf(request);
    if (request.headers['upload-defer-length'] !== (uploadLength === null ? '1' : undefined)) {
      throw new RowmarkError('bad_request', 'Send either Upload-Length, or Upload-Defer-Length: 1.');
    }
    const spec = await readJobSpec(request, engine);
    const job = await withBody(request, async (body) => {
      const { job: begun, isNew } = await jobs.intake.begin(spec, uploadLength, idempotencyKeyOf(request));
      // A retried request only gets the current offset, from which its client resumes.
      if (!isNew || !isPiece(request)) return begun;
      return jobs.intake.addPiece(begun.id, 0, body, { pieceLength }).catch(async (error: unknown) => {
        // Without a 201 the client starts a new upload, so this one would never be finished.
        await jobs.delete(begun.id).catch(() => {});
        throw error;
      });
    });
    return setProgressHeaders(reply, job).header('location', `/v1/uploads/${job.id}`).code(201).send();
  };

  const head: Handler = async ({ params }, reply) => {
    const job = await jobs.get(params.id);
    const { uploadLength, request } = job;
    reply.headers(uploadLength === null ? { 'upload-defer-length': 1 } : { 'upload-length': uploadLength });
    if (request.uploadMetadata) reply.header('upload-metadata', request.uploadMetadata);
    return setProgressHeaders(reply, job).send();
  };

  const patch: Handler = async (request, reply) => {
    if (!isPiece(request))
      throw new RowmarkError('unsupported_format', `A piece's Content-Type must be ${PIECE_TYPE}.`);
    const offset = readValue('Upload-Offset', wholeNumber(0), request.headers['upload-offset'] ?? '');
    const declared = declaredSizesOf(request);
    const job = await withBody(request, (body) => jobs.intake.addPiece(request.params.id, offset, body, declared));
    return setProgressHeaders(reply, job).code(204).send();
  };

  // tus requires Upload-Expires in every response to a PATCH. After a 5xx, skip the lookup to spare the service.
  const withProgressOnRefusal =
    (handler: Handler): Handler =>
    (request, reply) =>
      handler(request, reply).catch(async (error: unknown) => {
        const isRefusal = error instanceof RowmarkError && FAILURE_STATUS[error.code] < 500;
        const job = isRefusal && (await jobs.get(request.params.id).catch(() => undefined));
        if (job) setProgressHeaders(reply, job);
        throw error;
      });

  const terminate: Handler = async ({ params }, reply) => {
    if (!(await jobs.delete(params.id))) throw noSuchJob(params.id);
    return reply.code(204).send();
  };

  for (const [url, description] of Object.entries({
    '/v1/uploads': TUS.capabilities,
    '/v1/uploads/:id': TUS.capabilitiesOfUpload,
  })) {
    app.options(url, description, (_, reply) => {
      const maxSize = engine.settings.maxUploadBytes;
      reply.header('tus-version', VERSION);
      return reply.headers({ 'tus-extension': EXTENSIONS, 'tus-max-size': maxSize }).code(204).send();
    });
  }
  app.post<JobRoute>('/v1/uploads', TUS.create, requireTusVersion(create));
  app.head<JobRoute>('/v1/uploads/:id', TUS.head, requireTusVersion(head));
  app.patch<JobRoute>('/v1/uploads/:id', TUS.patch, requireTusVersion(withProgressOnRefusal(patch)));
  app.delete<JobRoute>('/v1/uploads/:id', TUS.terminate, requireTusVersion(terminate));
  app.post<JobRoute>('/v1/uploads/:id', TUS.overridden, requireTusVersion(refuseMethod));
}

function requireTusVersion(handler: Handler): Handler {
  return async (request, reply) => {
    // If the override was not applied, it names a method that tus does not have.
    if ((request.headers['x-http-method-override'] || request.method) !== request.method) refuseMethod(request, reply);
    if (request.headers['tus-resumable'] === VERSION) return handler(request, reply);
    reply.header('tus-version', VERSION);
    const message = `This route speaks tus, and needs Tus-Resumable: ${VERSION}. To send a file in one request, POST it to /v1/jobs.`;
    throw new RowmarkError('unsupported_version', message);
  };
}

function refuseMethod({ params }: FastifyRequest<JobRoute>, reply: FastifyReply): never {
  reply.header('allow', params.id === undefined ? 'POST' : 'HEAD, PATCH, DELETE');
  const message = 'Begin an upload with POST. Send a piece with PATCH, or with X-HTTP-Method-Override: PATCH.';
  throw new RowmarkError('method_not_allowed', message);
}

function isPiece({ headers }: FastifyRequest): boolean {
  return headers['content-type']?.split(';', 1)[0]?.trim().toLowerCase() === PIECE_TYPE;
}

function declaredSizesOf({ headers }: FastifyRequest): DeclaredSizes {
  const size = (name: string): number | undefined => {
    const given = headers[name.toLowerCase()];
    return given === undefined ? undefined : readValue(name, wholeNumber(0), given);
  };
  return { uploadLength: size('Upload-Length'), pieceLength: size('Content-Length') };
}

function setProgressHeaders(reply: FastifyReply, job: Job): FastifyReply {
  if (!isUploaded(job)) reply.header('upload-expires', new Date(job.touchedAt + UPLOAD_IDLE_MS).toUTCString());
  return reply.header('upload-offset', job.uploaded);
}
