// Vitest's global setup. All test files share one PostgreSQL, which starts when the first of them asks for its URL.

import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import type { TestProject } from 'vitest/node';
import { type PostgresServer, startPostgresServer } from '../../bench/harness/postgres-server.js';

/** No test simulates a power failure, so durability can be turned off. */
const SETTINGS = { fsync: 'off', wal_level: 'minimal', max_wal_senders: '0', max_connections: '500', jit: 'off' };

export default async function offerPostgres(project: TestProject) {
  let starting: Promise<PostgresServer> | undefined;
  const desk = createServer(async (socket) => {
    starting ??= startPostgresServer(SETTINGS);
    socket.on('error', () => {}).end(await starting.then(({ url }) => url, String));
  });
  await once(desk.listen(0, '127.0.0.1'), 'listening');
  project.provide('postgresDeskPort', (desk.address() as AddressInfo).port);
  return async () => {
    desk.close();
    await (await starting)?.stop();
  };
}
