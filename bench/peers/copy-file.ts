// The baseline for any loader: a clean file piped into one COPY, with nothing parsed, checked or remembered.

import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';

const [path = '', table] = process.argv.slice(2);
const client = new pg.Client(process.env.ROWMARK_TARGET_BENCH);
await client.connect();
await pipeline(createReadStream(path), client.query(copyFrom(`copy ${table} from stdin (format csv, header)`)));
await client.end();
