// Two real replicas, a real PostgreSQL and an S3 server. One replica is killed at its work, and the other finishes it.

import { expect, test } from 'vitest';
import { MiB } from '../../../src/base/units.js';
import { startFleet } from '../../support/fleet.js';
import { messyFile } from '../../support/importer.js';
import { beginUpload, createJob, getJson, getRows, uploadAt } from '../../support/jobs.js';
import { startLink } from '../../support/link.js';
import {
  beginLoad,
  closeGate,
  countRows,
  endOf,
  expectEachNoteOnce,
  NOTES_TABLE,
  notesFile,
} from '../../support/loads.js';
import { seededRandom } from '../../support/seeded-random.js';
import { eventually } from '../../support/service.js';

const FILE = messyFile(seededRandom('takeover'), 6 * MiB);

/** Makes the victim slow enough to be caught between two saves. */
const SLOW = ['--chunk-bytes', '256'];

/** The survivor cannot reach the database until `killVictim`, so every task before that is the victim's. */
async function startPair() {
  const fleet = await startFleet();
  const link = await startLink(fleet.database.url);
  const variables = { ROWMARK_TARGET_MAIN: fleet.database.url };
  const [victim, survivor] = await Promise.all([
    fleet.startReplicaProcess(SLOW, variables),
    fleet.startReplicaProcess([], { ...variables, ROWMARK_DATABASE_URL: link.url }),
  ]);
  link.cut();

  /** Gives the kinds of task that the victim held as it died. */
  async function killVictim() {
    victim.child.kill('SIGKILL');
    await victim.exited;
    const held = await fleet.database.query("select queue from rowmark_queue.job where state = 'active'");
    link.restore();
    await eventually(async () => expect((await fetch(`${survivor.url}/readyz`)).status).toBe(200));
    return held.map(({ queue }) => queue);
  }
  return { ...fleet, victim: victim.url, survivor: survivor.url, killVictim };
}

async function expectEveryRowOnce(jobUrl: string) {
  const { bytes, records } = FILE;
  const errors = records.filter((record) => 'error' in record).length;
  const job = await getJson(`${jobUrl}?wait=45`);
  expect(job).toMatchObject({ state: 'ready', size: bytes.length, rows: records.length - errors, errors });
  expect((await getRows(jobUrl)).records).toEqual(records);
}

// One death serves all three, as each takeover has to wait for the victim's locks to run out.
test('the other replica finishes an upload, an indexing and a load, each from where it was saved', async () => {
  const { victim, survivor, killVictim, database, bucket } = await startPair();
  const { bytes } = FILE;

  await database.query(NOTES_TABLE);
  const gate = await closeGate(database.query, 2000);
  const load = await beginLoad(await createJob(victim, notesFile(3000)));
  await gate.reached();

  const uploading = await beginUpload(victim, bytes.length);
  await uploading.send(0, bytes.subarray(0, 1000));
  const { socket } = await uploading.openPiece(1000, bytes.length - 1000);
  socket.write(bytes.subarray(1000, MiB / 2));
  await eventually(async () => expect(await uploading.offset()).toBeGreaterThan(1000));
  const acknowledged = await uploading.offset();

  const indexing = await beginUpload(victim, bytes.length);
  await indexing.send(0, bytes);
  await eventually(async () => expect((await getJson(indexing.jobUrl)).rows).toBeGreaterThan(0));

  socket.write(bytes.subarray(MiB / 2, MiB));
  expect(await killVictim()).toEqual(expect.arrayContaining(['index', 'load']));

  const { jobUrl } = uploadAt(survivor, indexing.id);
  const { state, indexed } = await getJson(jobUrl);
  expect({ state, isPartial: indexed < bytes.length }).toEqual({ state: 'indexing', isPartial: true });
  expect(await countRows(database.query)).toBeGreaterThan(1000);
  await gate.open();

  const resumed = uploadAt(survivor, uploading.id);
  const offset = await resumed.offset();
  expect(offset).toBeGreaterThanOrEqual(acknowledged);
  await resumed.send(offset, bytes.subarray(offset));
  await expectEveryRowOnce(resumed.jobUrl);
  const objects = (await bucket.objects()).filter(({ key }) => key.includes(uploading.id));
  expect(objects.reduce((sum, { size }) => sum + size, 0)).toBe(bytes.length);

  await expectEveryRowOnce(jobUrl);
  expect(await endOf(load.replace(victim, survivor))).toMatchObject({ state: 'done', rows: 3000, rejected: 0 });
  await expectEachNoteOnce(database.query, 3000);
});
