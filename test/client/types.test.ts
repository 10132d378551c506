import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { startProcess, temporaryFolder } from '../support/service.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

async function typeErrorsOf(program: string, ...flags: string[]) {
  const cwd = temporaryFolder();
  symlinkSync(join(ROOT, 'dist/src'), join(cwd, 'built'), 'junction');
  writeFileSync(join(cwd, 'program.mts'), program);
  const settings = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022', ...flags, 'program.mts'];
  const { output, exited } = startProcess(join(ROOT, 'node_modules/.bin/tsc'), settings, { cwd });
  return [await exited, output.stdout];
}

test("the client's types hold without Node's, and refuse what the service would", async () => {
  const program = `
    import { Client } from './built/client/index.js';
    const client = new Client('http://localhost:8080');
    const { id } = await client.upload(new Blob(), { delimiter: ';', nullValue: ['NULL'] });
    await client.consume<{ total: number }>(id, 'billing', (rows) => rows.map(({ data }) => data.total.toFixed()));
    // @ts-expect-error It is fixed at the upload.
    await client.readRows(id, { delimiter: ';' });
    // @ts-expect-error There is no such format.
    await client.download(id, { format: 'xlsx' });
    // @ts-expect-error The record may be a bad one.
    for await (const { data } of await client.parse(new Blob())) data.id;`;
  expect(await typeErrorsOf(program, '--skipLibCheck', 'false')).toEqual([0, '']);
});

test("the client's shapes are the service's, key for key", async () => {
  const program = `
    import { open } from 'node:fs/promises';
    import type * as client from './built/client/index.js';
    import type { Meta } from './built/engine/output/meta.js';
    import type { Summary } from './built/engine/pipeline/row-counts.js';
    import type { CheckpointDescription } from './built/jobs/checkpoints.js';
    import type { JobDescription } from './built/jobs/job.js';
    import type { LoadDescription } from './built/jobs/loads.js';
    type Agree<Sent extends Read & Record<Exclude<keyof Sent, keyof Read>, never>, Read> = Sent;
    export type All = [
      Agree<Meta, client.Meta>,
      Agree<Summary, client.Summary>,
      Agree<CheckpointDescription, client.Checkpoint>,
      Agree<JobDescription, client.Job>,
      Agree<LoadDescription, client.Load>,
    ];
    export const file: client.Input = await open('orders.csv');`;
  const flags = ['--skipLibCheck', '--typeRoots', join(ROOT, 'node_modules/@types'), '--types', 'node'];
  expect(await typeErrorsOf(program, ...flags)).toEqual([0, '']);
});

test("the library's types hold without the browser's", async () => {
  const program = `
    import { parse } from ${JSON.stringify(join(ROOT, 'dist/src/index.js'))};
    for await (const { data, error } of parse<{ total: number }>(process.stdin)) if (!error) data.total.toFixed();`;
  const nodeOnly = ['--lib', 'es2022', '--types', 'node', '--typeRoots', join(ROOT, 'node_modules/@types')];
  expect(await typeErrorsOf(program, '--skipLibCheck', 'false', ...nodeOnly)).toEqual([0, '']);
});
