// Tells a bucket that is away from one that has said no.

import { S3ServiceException } from '@aws-sdk/client-s3';
import { RowmarkError } from '../../failures/failure.js';
import { reasonOf, unavailable } from '../unavailable.js';

/** A timeout, a conflict with another request, and throttling. */
const PASSING_STATUSES = [408, 409, 429];

/** Not implemented, and out of space. */
const LASTING_SERVER_STATUSES = [501, 507];

/** S3 sends these with 400 or 403, though they blame the network or the moment. */
const PASSING_CODES =
  /^(RequestTimeout|RequestTimeTooSkewed|IncompleteBody|BadDigest|XAmzContentSHA256Mismatch|SlowDown)$|Throttl/;

export type BucketAction = 'write' | 'read' | 'list' | 'delete';

/** The server's own words go to the log alone, as they can name accounts and keys. */
export function bucketFailure(action: BucketAction, error: unknown): RowmarkError {
  if (!(error instanceof S3ServiceException)) return unavailable('bucket', error);
  const status = error.$metadata.httpStatusCode ?? 500;
  const isLasting = status < 500 ? status >= 300 : LASTING_SERVER_STATUSES.includes(status);
  if (!isLasting || PASSING_STATUSES.includes(status) || PASSING_CODES.test(error.name)) {
    return unavailable('bucket', error);
  }
  const message = `The bucket refuses to let the service ${action} objects (${status} ${error.name}). Waiting will not help: its operator must check the bucket's policy, quota and keys. The service's log has the bucket's reason.`;
  return new RowmarkError('storage_unusable', message, { part: 'bucket' }, { cause: new Error(reasonOf(error)) });
}

export function isRefusal(error: unknown): error is RowmarkError {
  return error instanceof RowmarkError && error.code === 'storage_unusable' && error.details.part === 'bucket';
}
