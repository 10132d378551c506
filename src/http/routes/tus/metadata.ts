import { Metadata } from '@tus/utils';
import type { FastifyRequest } from 'fastify';
import type { Engine } from '../../../engine/engine.js';
import { RowmarkError } from '../../../failures/failure.js';
import type { JobSpec } from '../../../jobs/intake.js';
import { isOptionName, OPTIONS } from '../../../plan/options/options.js';
import { type Pairs, queryOf, takeParameters } from '../../requests/query.js';
import { FILE_PARAMETERS, readOptionsBeforeBody } from '../../requests/submission.js';

/** What tus clients and Uppy add by themselves. */
const CLIENT_KEYS = ['filetype', 'name', 'type', 'contentType', 'relativePath'];

/** The options and the file's name, from `Upload-Metadata` and the query. */
export async function readJobSpec(request: FastifyRequest, { preparer }: Engine): Promise<JobSpec> {
  const uploadMetadata = request.headers['upload-metadata']?.toString();
  const metadata = Object.entries(decode(uploadMetadata));
  const given = metadata
    .filter(([key]) => !CLIENT_KEYS.includes(key))
    .map(([key, value]): Pairs[number] => [key, listOrValue(key, value ?? '')]);
  const { values, rest } = takeParameters([...queryOf(request), ...given], FILE_PARAMETERS);
  const filename = values.filename ?? metadata.find(([key]) => key === 'name')?.[1] ?? undefined;
  return { options: await readOptionsBeforeBody(request, preparer, rest), filename, uploadMetadata };
}

function decode(header: string | undefined): Record<string, string | null> {
  try {
    return header ? Metadata.parse(header.replace(/\s*,\s*/g, ',')) : {};
  } catch {
    const message = 'Upload-Metadata is malformed. Write it as "key base64-value" pairs between commas, each key once.';
    throw new RowmarkError('bad_request', message);
  }
}

/** A key can come only once, so a repeatable option takes a JSON array. */
function listOrValue(key: string, value: string): unknown {
  if (!isOptionName(key) || !('repeatable' in OPTIONS[key])) return value;
  try {
    const list: unknown = JSON.parse(value);
    return Array.isArray(list) ? list : value;
  } catch {
    return value;
  }
}
