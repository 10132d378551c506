// Classifies S3 errors as transient (`storage_unavailable`) or permanent (`storage_unusable`).

import { S3ServiceException } from '@aws-sdk/client-s3';
import { RowmarkError } from '../../failures/failure.js';
import { reasonOf, unavailable } from '../unavailable.js';

/** A timeout, a conflict with another request, and throttling. */
const TRANSIENT_STATUSES = [408, 409, 429];

/** Not implemented, and out of space. */
const PERMANENT_SERVER_STATUSES = [501, 507];

/** S3 sends these with 400 or 403, although a retry can succeed. */
const TRANSIENT_CODES =
  /^(RequestTimeout|RequestTimeTooSkewed|IncompleteBody|BadDigest|XAmzContentSHA256Mismatch|SlowDown)$|Throttl/;

export type BucketAction = 'write' | 'read' | 'list' | 'delete';

/** The server's message goes only to the log, since it can name accounts and keys. */
export function bucketFailure(action: BucketAction, error: unknown): RowmarkError {
  if (!(error instanceof S3ServiceException)) return unavailable('bucket', error);
  const status = error.$metadata.httpStatusCode ?? 500;
  const isPermanent = status < 500 ? status >= 300 : PERMANENT_SERVER_STATUSES.includes(status);
  if (!isPermanent || TRANSIENT_STATUSES.includes(status) || TRANSIENT_CODES.test(error.name)) {
    return unavailable('bucket', error);
  }
  const message = `The bucket refuses to let the service ${action} objects (${status} ${error.name}). Waiting will not help: its operator must check the bucket's policy, quota and keys. The service's log has the bucket's reason.`;
  return new RowmarkError('storage_unusable', message, { part: 'bucket' }, { cause: new Error(reasonOf(error)) });
}

export function isRefusal(error: unknown): error is RowmarkError {
  return error instanceof RowmarkError && error.code === 'storage_unusable' && error.details.part === 'bucket';
}
