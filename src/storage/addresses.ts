// Reads the database and bucket URLs. Errors never quote a URL, since it may contain a password.

import { RowmarkError } from '../failures/failure.js';
import { withExplicitTls } from './sql/postgres/tls.js';

export interface BucketAddress {
  bucket: string;
  /** Empty, or ending in a slash. */
  prefix: string;
}

export function readDatabaseUrl(text: string, place = '--database-url (ROWMARK_DATABASE_URL)'): URL {
  const url = /^postgres(ql)?:\/\//.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  // With an unescaped "/" or "#", parts of a password could be read as the port and database, and so be shown.
  if (url && !url.hash && !url.pathname.includes('@')) return withExplicitTls(url, place);
  throw new RowmarkError(
    'invalid_option',
    `${place} must look like postgres://user:password@host:5432/database. Percent-encode any / ? # or @ in the password.`,
  );
}

export function readStorageUrl(text: string): BucketAddress {
  const [, bucket, path = ''] = /^s3:\/\/([\w.-]+)(\/[^?#@]*)?$/.exec(text) ?? [];
  const folders = path.split('/').filter(Boolean);
  if (bucket && !folders.some((folder) => /^\.\.?$/.test(folder))) {
    return { bucket, prefix: folders.map((folder) => `${folder}/`).join('') };
  }
  throw new RowmarkError(
    'invalid_option',
    '--storage-url (ROWMARK_STORAGE_URL) must look like s3://bucket/prefix. The endpoint goes in AWS_ENDPOINT_URL_S3, and the keys in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.',
  );
}
