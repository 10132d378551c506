import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { BullQueue } from '../../src/storage/queue/bull-queue.js';
import { LocalQueue } from '../../src/storage/queue/local-queue.js';
import type { Queue } from '../../src/storage/queue/queue.js';
import { startLink } from '../support/link.js';
import { createDatabase } from '../support/postgres.js';
import { eventually } from '../support/service.js';

function closedAfterTest(queue: Queue) {
  onTestFinished(() => queue.close());
  return queue;
}

const openBull = async (url: string, report = () => {}) => closedAfterTest(await BullQueue.open(new URL(url), report));

const QUEUES = {
  memory: async () => closedAfterTest(new LocalQueue()),
  BullMQ: async () => openBull((await createDatabase()).url),
};

/** Works on tasks that each last until `finish` is called, or the queue stops. */
async function workByHand(queue: Queue, concurrency = 1, kind = 'task') {
  const started: string[] = [];
  const running = new Map<string, () => void>();
  await queue.work(kind, concurrency, async (id, stopping) => {
    started.push(id);
    await Promise.race([new Promise<void>((resolve) => running.set(id, resolve)), once(stopping, 'abort')]);
  });
  return {
    started,
    finish: (id: string) => running.get(id)(),
    expectStarted: (...ids: string[]) => eventually(() => expect(started).toEqual(ids)),
  };
}

describe.each(Object.entries(QUEUES))('in %s', (_, open) => {
  test('tasks run in turn, no more at once than asked, and each kind apart', async () => {
    const queue = await open();
    const [tasks, others] = [await workByHand(queue, 2), await workByHand(queue, 1, 'other')];
    for (const id of ['1', '2', '3']) await queue.add('task', id);
    await tasks.expectStarted('1', '2');
    await queue.add('other', '1');
    await others.expectStarted('1');
    expect(tasks.started).toEqual(['1', '2']);
    tasks.finish('2');
    await tasks.expectStarted('1', '2', '3');
  });

  test('calls that come while a task waits are one', async () => {
    const queue = await open();
    const tasks = await workByHand(queue);
    await queue.add('task', 'first');
    await Promise.all(Array.from({ length: 5 }, () => queue.add('task', 'twin')));
    await queue.add('task', 'last');
    await tasks.expectStarted('first');
    tasks.finish('first');
    await tasks.expectStarted('first', 'twin');
    tasks.finish('twin');
    await tasks.expectStarted('first', 'twin', 'last');
  });

  test('a task that is added while it runs starts again afterwards, and not beside itself', async () => {
    const queue = await open();
    const tasks = await workByHand(queue, 3);
    await queue.add('task', 'a');
    await tasks.expectStarted('a');
    for (const id of ['a', 'a', 'b']) await queue.add('task', id);
    await tasks.expectStarted('a', 'b');
    tasks.finish('a');
    await tasks.expectStarted('a', 'b', 'a');
  });

  test('no call is lost as its task starts or ends', async () => {
    const queue = await open();
    let [version, seen] = [0, 0];
    await queue.work('task', 2, async () => {
      seen = version;
    });
    for (let round = 0; round < 30; round++) {
      for (const pauseMs of [round % 6, 0]) {
        version++;
        await queue.add('task', 'a');
        await sleep(pauseMs);
      }
      await eventually(() => expect(seen).toBe(version));
    }
  });

  test('a repeated task comes again and again', async () => {
    const queue = await open();
    let runs = 0;
    await queue.work('sweep', 1, async () => void runs++);
    await queue.repeat('sweep', 50);
    await eventually(() => expect(runs).toBeGreaterThan(4));
  });

  test('closing tells a task to stop, waits for it, and starts no other', async () => {
    const queue = await open();
    const events: string[] = [];
    await queue.work('task', 1, async (id, stopping) => {
      events.push(`${id} started`);
      await once(stopping, 'abort');
      await sleep(50);
      events.push(`${id} ended`);
    });
    for (const id of ['a', 'b']) await queue.add('task', id);
    await eventually(() => expect(events).toEqual(['a started']));
    await queue.close();
    expect(events).toEqual(['a started', 'a ended']);
  });

  test('a task of a kind that nothing works on is refused', async () => {
    await expect((await open()).add('task', 'a')).rejects.toThrow('Nothing works on');
  });
});

describe('BullMQ', () => {
  test('a replica that stops hands its task to another, and finished tasks leave no rows', async () => {
    const { url, query } = await createDatabase();
    const [leaving, staying] = await Promise.all([openBull(url), openBull(url)]);
    const before = await workByHand(leaving);
    await leaving.add('task', 'a');
    await before.expectStarted('a');
    const after = await workByHand(staying);
    await leaving.close();
    await after.expectStarted('a');
    after.finish('a');
    await eventually(async () => expect(await query('select id from rowmark_queue.job')).toEqual([]));
  });

  test('works again after the database was away, and reports that once', async () => {
    const link = await startLink((await createDatabase()).url);
    const reports: unknown[] = [];
    const queue = await openBull(link.url, (error) => reports.push(error));
    const tasks = await workByHand(queue, 2);
    await queue.add('task', 'a');
    await tasks.expectStarted('a');
    link.cut();
    await expect(queue.add('task', 'lost')).rejects.toMatchObject({ code: 'storage_unavailable' });
    await sleep(600);
    link.restore();
    await queue.add('task', 'b');
    await tasks.expectStarted('a', 'b');
    expect(reports.length).toBe(1);
  });
});
