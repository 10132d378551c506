import { oneOf, text, wholeNumber } from '../../../plan/options/option-types.js';
import { OPTIONS } from '../../../plan/options/options.js';
import { BYTES, described, type RouteDescription } from '../../openapi/description.js';
import { FILE_PARAMETERS } from '../../requests/submission.js';

export const VERSION = '1.0.0';
export const METHODS = ['OPTIONS', 'POST', 'HEAD', 'PATCH', 'DELETE'] as const;
export const PIECE_TYPE = 'application/offset+octet-stream';

const LENGTH = { 'Upload-Length': { type: wholeNumber(0), summary: "The upload's size in bytes." } };
const OFFSET = { 'Upload-Offset': { type: wholeNumber(0), summary: 'Where this piece starts.' } };
const PROGRESS = {
  'Upload-Offset': 'Bytes that are stored.',
  'Upload-Expires': 'When it expires, if left unfinished.',
};

const PIECE = {
  body: { [PIECE_TYPE]: BYTES },
  failures: ['truncated', 'timeout', 'upload_too_large', 'unsupported_format', 'disk_full'],
} satisfies Partial<RouteDescription>;

const STATE = {
  summary: 'The upload resumes from `Upload-Offset`.',
  headers: {
    ...PROGRESS,
    'Upload-Length': 'Its size, if known.',
    'Upload-Defer-Length': '`1` until then.',
    'Upload-Metadata': 'As it was sent.',
  },
};

const CAPABILITIES = {
  topic: 'Uploads',
  summary: 'What the service supports of tus.',
  answers: {
    204: {
      summary: 'The headers say it.',
      headers: { 'Tus-Version': VERSION, 'Tus-Extension': 'The extensions.', 'Tus-Max-Size': 'The largest upload.' },
    },
  },
} as const;

/** Adds what every tus request but OPTIONS has. */
function versioned(description: Omit<RouteDescription, 'topic'>): ReturnType<typeof described> {
  const { headers, required = [], failures = [] } = description;
  return described({
    ...description,
    topic: 'Uploads',
    headers: { 'Tus-Resumable': { type: oneOf(VERSION), summary: 'The version of tus.' }, ...headers },
    required: ['Tus-Resumable', ...required],
    failures: ['unsupported_version', ...failures],
  });
}

export const TUS = {
  capabilities: described({ name: 'getUploadSupport', ...CAPABILITIES }),
  capabilitiesOfUpload: described({ name: 'getSupportOfUpload', ...CAPABILITIES }),
  create: versioned({
    name: 'createUpload',
    summary: 'Begins a resumable upload, by tus 1.0. A body is its first piece.',
    options: (name) => OPTIONS[name].group !== 'window',
    query: FILE_PARAMETERS,
    headers: {
      ...LENGTH,
      'Upload-Defer-Length': { type: oneOf('1'), summary: 'In place of the size, if a later piece will give it.' },
      'Upload-Metadata': { type: text, summary: 'Options and `filename`, as `key base64-value` between commas.' },
      'Idempotency-Key': {
        type: text,
        summary: 'Sent again with the same length, name and options, it gives the same upload.',
      },
    },
    body: PIECE.body,
    failures: [...PIECE.failures, 'idempotency_mismatch'],
    answers: {
      201: { summary: 'It has begun.', headers: { Location: "Its path, which ends in its job's id.", ...PROGRESS } },
    },
  }),
  head: versioned({ name: 'getUpload', summary: 'How far an upload has come.', answers: { 200: STATE } }),
  patch: versioned({
    name: 'addPiece',
    summary: 'Adds a piece at the end of an upload.',
    headers: { ...OFFSET, ...LENGTH },
    required: ['Upload-Offset'],
    body: PIECE.body,
    answers: { 204: { summary: 'The piece is durable.', headers: PROGRESS } },
    failures: [...PIECE.failures, 'offset_mismatch'],
    refusalHeaders: PROGRESS,
  }),
  terminate: versioned({
    name: 'deleteUpload',
    summary: 'Removes an upload and its job.',
    answers: { 204: { summary: 'It is gone.' } },
  }),
  overridden: versioned({
    name: 'overrideUploadMethod',
    summary: 'Stands in for a method that a proxy does not let through.',
    headers: {
      'X-HTTP-Method-Override': {
        type: oneOf('HEAD', 'PATCH', 'DELETE', 'OPTIONS'),
        summary: 'The method that is meant. It replaces any method, not only POST.',
      },
      ...OFFSET,
      ...LENGTH,
    },
    required: ['X-HTTP-Method-Override'],
    body: PIECE.body,
    answers: { 200: STATE, 204: { summary: 'As for PATCH, DELETE or OPTIONS.', headers: PROGRESS } },
    failures: [...PIECE.failures, 'offset_mismatch', 'method_not_allowed'],
    refusalHeaders: PROGRESS,
  }),
};
