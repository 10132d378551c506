import { expect, test } from 'vitest';
import { beginUpload, getJson, getRows } from '../support/jobs.js';
import { eventually, startService } from '../support/service.js';

test('a job is never indexed into a footer, and a read from within one agrees with a whole read', async () => {
  const { url } = await startService();
  const rows = `id,note,amount\n${`7,${'x'.repeat(500)},4.50\n`.repeat(2400)}`;
  const [first, rest] = ['\nvalve,bore,maker\n1,25,4\n', '2,32,5\n'];
  const { send, jobUrl, ended } = await beginUpload(url, (rows + first + rest).length);
  await send(0, rows + first);
  await eventually(async () => expect((await getJson(jobUrl)).indexed).toBe(rows.length));
  await send((rows + first).length, rest);

  const warning = expect.objectContaining({ code: 'footer_skipped', count: 3, start: rows.length + 1 });
  expect(await ended()).toMatchObject({ state: 'ready', rows: 2400, errors: 0, warnings: [warning] });
  const { summary } = await getRows(jobUrl, `from=${(rows + first).length}`);
  expect(summary).toMatchObject({ rows: 0, skipped: 1, done: true, footer: [{ fields: ['2', '32', '5'] }] });
});
