// OPTION_CASES and OPTION_SEED make a longer or another run.

import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { JSON_OPTION_NAMES } from '../../src/engine/input/json/json-plan.js';
import { FAILURE_STATUS } from '../../src/failures/failure.js';
import { OPTION_NAMES, OPTIONS, type OptionName } from '../../src/plan/options/options.js';
import type { Format } from '../../src/plan/output.js';
import { heapBytesInUse } from '../../workers/memory/heap.js';
import { createJob } from '../support/jobs.js';
import { FORMATS, optionCombinations } from '../support/option-combinations.js';
import { eventually, startService } from '../support/service.js';

const RUN = { numRuns: Number(process.env.OPTION_CASES ?? 120), seed: Number(process.env.OPTION_SEED ?? 11) };
const TIMEOUT_MS = 60_000 + 50 * RUN.numRuns;

const TABLE = 'id,note,total,day\n1,"a,""b""",1.5,2024-03-04\n2,=é→😗,-1e999,\n3\n\n4,"x\ny",,1999-12-31,5\n5,"open\n';
const FILES = [
  Buffer.from(TABLE),
  Buffer.from(`\ufeff${TABLE.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`, 'utf16le'),
  Buffer.from('Title\n\nid;note;total;day\n1;caf\xe9;1.234,5;03.04.2024\n2;\\N;7;25.04.2024\nSum;;;', 'latin1'),
  Buffer.from(`id,note,total,day\n${'1,a,1234.5,2024-03-04\n'.repeat(900)}`),
  Buffer.from('1,2\n3,4\n'),
  Buffer.from('id→é\n'),
  Buffer.alloc(0),
];
const DOCUMENTS = [
  '{"id":1,"note":"=é→😗","total":1e999,"day":"2024-03-04"}\n{"id":null,"note":{"a":[1]},"total":1e999999}\n',
  '[{"id":1,"note":"a,\\"b\\"\\n","total":1234.5,"day":true},{"id":2,"note":"\\ud800"}]',
  '[["id","note"],[1,"a"],[2],[3,"b",4],[]]',
  '{"id":1}\n7\n{"id":',
  '[{}]',
  '',
];

const FOR_JOB_ROWS = OPTION_NAMES.filter((name) => OPTIONS[name].group !== 'input' && !name.startsWith('base'));

type Send = (query: URLSearchParams, input: number) => Promise<Response>;
const post =
  (url: string, bodies: (string | Buffer)[]): Send =>
  (query, input) =>
    fetch(`${url}?${query}`, { method: 'POST', body: bodies[input % bodies.length] });

async function getRows(url: string): Promise<Send> {
  const jobs = await Promise.all(FILES.map((file) => createJob(url, file)));
  return (query, input) => fetch(`${jobs[input % jobs.length]}/rows?${query}`);
}

test.each<[string, OptionName[], Format[], (url: string) => Send | Promise<Send>]>([
  ['/v1/parse', OPTION_NAMES, FORMATS, (url) => post(`${url}/v1/parse`, FILES)],
  ['/v1/inspect', OPTION_NAMES, FORMATS, (url) => post(`${url}/v1/inspect`, FILES)],
  ['/v1/write', JSON_OPTION_NAMES, ['csv', 'tsv'], (url) => post(`${url}/v1/write`, DOCUMENTS)],
  ["a job's rows", FOR_JOB_ROWS, FORMATS, getRows],
])(
  'no combination of options is a fault of the service or goes unanswered: %s',
  async (_, names, formats, prepare) => {
    const { url, app } = await startService();
    const send = await prepare(url);
    // A table that fails after its first bytes can only be cut off, so the cause is seen only as it is counted.
    const failures = vi.spyOn(app, 'countFailure');
    let honoured = 0;

    const property = fc.asyncProperty(optionCombinations(names, formats), fc.nat(41), async (options, input) => {
      const response = await send(new URLSearchParams(options), input);
      const body = await response.text().catch(() => '');
      expect(response.status, body).toBeLessThan(500);
      expect(body).not.toMatch(/"fatal":\{"code":"(internal|worker_failed|busy)"/);
      expect(failures.mock.calls.splice(0).filter(([code]) => FAILURE_STATUS[code] >= 500)).toEqual([]);
      if (response.ok) honoured++;
      if (response.status !== 400) return;
      const { option } = JSON.parse(body);
      expect(OPTION_NAMES, body).toContain(option);
    });
    await fc.assert(property, { ...RUN, timeout: 20_000 });
    expect(honoured).toBeGreaterThan(RUN.numRuns / 5);
    await eventually(() => expect(heapBytesInUse()).toBe(0));
  },
  TIMEOUT_MS,
);
