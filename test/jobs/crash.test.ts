// A round is one SIGKILL of the real service, and a restart on the same folder. Each file suffers three: one aimed at
// its upload, one at its indexing and one at its consumer. The seed fixes the files and the draws, but not the timing.

import { copyFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Libsql from 'libsql';
import { expect, test } from 'vitest';
import { KiB, MiB } from '../../src/base/units.js';
import { Importer, messyFile } from '../support/importer.js';
import { seededRandom } from '../support/seeded-random.js';
import { startServeCommand, temporaryFolder } from '../support/service.js';

const ROUNDS = Number(process.env.CRASH_ROUNDS ?? 6);
const SEED = process.env.CRASH_SEED ?? '1';

const WAYS = [
  { name: 'tus upload', isResumable: true, isGzip: false },
  { name: 'gzip POST', isResumable: false, isGzip: true },
  { name: 'gzip tus upload', isResumable: true, isGzip: true },
  { name: 'POST', isResumable: false, isGzip: false },
];
const PHASES = [...WAYS.map(({ name }) => name), 'indexing', 'consuming'];

const FIRST_SPANS_MS = { 'tus upload': 250, POST: 350, 'gzip POST': 350, indexing: 600 };

/** A kill can miss its phase. Then the test goes on until each was hit, for at most this many more rounds. */
const SPARE_ROUNDS = 60;

/** Slows indexing enough that kills fall between its saves. */
const SLOW_CHUNK_BYTES = 256;

/** Tells from the dead process's own database what it was doing. Reads a copy, to leave recovery to the next one. */
function phaseAtDeath(dataDir: string, importer: Importer, uploadPhase: string) {
  const copy = temporaryFolder();
  for (const name of ['rowmark.db', 'rowmark.db-wal']) copyFileSync(join(dataDir, name), join(copy, name));
  const database = new Libsql(join(copy, 'rowmark.db'));
  const [job] = database
    .prepare(
      `select outcome, uploaded = upload_length as isUploaded, packing = 'gzip' and not is_inflated as isPacked
       from jobs join job_inputs on job_id = id where request ->> 'filename' = ? order by id desc limit 1`,
    )
    .all(importer.filename) as { outcome: string | null; isUploaded: number | null; isPacked: number | null }[];
  database.close();
  if (job && !job.isUploaded) return uploadPhase;
  if (job?.outcome === null) return job.isPacked ? 'unpacking' : 'indexing';
  return importer.isConsuming ? 'consuming' : 'between phases';
}

function bytesIn(folder: string) {
  return readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
}

test(`loses nothing that it acknowledged in ${ROUNDS} kills, with seed ${SEED}`, {
  timeout: (ROUNDS + SPARE_ROUNDS) * 10_000,
}, async () => {
  const [plan, timing] = [seededRandom(`${SEED} plan`), seededRandom(`${SEED} timing`)];
  const dataDir = temporaryFolder();
  const start = (chunkBytes = 2 ** plan.between(6, 9) * KiB) =>
    startServeCommand(['--data-dir', dataDir, '--chunk-bytes', String(chunkBytes)]);
  let service = await start();

  const kills = Object.fromEntries(PHASES.map((phase) => [phase, 0]));
  const missed = () => PHASES.filter((phase) => kills[phase] === 0);
  let round = 0;

  // For each phase, the span in which the moment is drawn. It follows how long the phase takes on this machine.
  const spansMs = Object.fromEntries(PHASES.map((phase) => [phase, FIRST_SPANS_MS[phase] ?? 100]));

  /** Kills the service at a random moment of `work`, or else the instant that it is done. */
  async function killDuring(phase: string, work: () => Promise<void>) {
    const { child, exited } = service;
    const began = performance.now();
    const working = work().catch((error) => {
      // Only a broken connection is expected, and only after the kill.
      if (!child.killed || !(error instanceof TypeError && error.cause)) throw error;
    });
    const isDone = await Promise.race([working.then(() => true), sleep(timing.fraction() * spansMs[phase], false)]);
    expect(child.kill('SIGKILL'), `The service died by itself. ${service.output.stderr}`).toBe(true);
    spansMs[phase] = isDone ? performance.now() - began : Math.min(spansMs[phase] * 1.2, 800);
    await Promise.all([exited, working]);
  }

  for (let index = 0; round < ROUNDS || (missed().length > 0 && round < ROUNDS + SPARE_ROUNDS); index++) {
    const way = WAYS[index % WAYS.length];
    if (round >= ROUNDS && ![way.name, 'indexing', 'consuming'].some((phase) => missed().includes(phase))) continue;
    // Every file is larger than the sample, and some are larger than a segment.
    const file = messyFile(plan, (index % 5 === 4 ? 9 : 2) * MiB + plan.between(0, MiB));
    const importer = new Importer(file, way, seededRandom(`${SEED} file ${index}`));
    const steps = [
      { phase: way.name, run: () => importer.upload(service.url), nextChunkBytes: SLOW_CHUNK_BYTES },
      { phase: 'indexing', run: () => importer.awaitIndex(service.url) },
      { phase: 'consuming', run: () => importer.consume(service.url) },
    ];

    for (const { phase, run, nextChunkBytes } of steps) {
      if (round < ROUNDS || missed().includes(phase)) {
        await killDuring(phase, run);
        round++;
        const hit = phaseAtDeath(dataDir, importer, way.name);
        kills[hit] = (kills[hit] ?? 0) + 1;
        service = await start(round < ROUNDS ? nextChunkBytes : undefined);
        await importer.recover(service.url);
      }
      await run();
    }

    await importer.expectComplete(service.url);
    expect(bytesIn(join(dataDir, 'blobs', importer.id)), 'no stray blob is left').toBe(file.bytes.length);
    expect((await fetch(`${service.url}/v1/jobs/${importer.id}`, { method: 'DELETE' })).status).toBe(204);
  }

  console.info(`${round} kills:`, kills);
  expect(missed()).toEqual([]);
});
