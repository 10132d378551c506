import { get } from 'node:http';
import { connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openParse } from '../../support/raw-client.js';
import { startService } from '../../support/service.js';

const FILE = 'id,note\n1,a\n';
const CROWD = 40;

/** Gives how many connections had been accepted when each parse began. The clock stands still, so no wait runs out. */
async function sendCrowd(firstLength = FILE.length) {
  const { url, app, engine } = await startService({ maxParses: 2 });
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  onTestFinished(() => now.mockRestore());
  let accepted = 0;
  app.server.on('connection', () => accepted++);
  const acceptedAtStart: number[] = [];
  const parseSmall = engine.parseSmall.bind(engine);
  engine.parseSmall = (...given) => {
    acceptedAtStart.push(accepted);
    return parseSmall(...given);
  };

  const uploads = Array.from({ length: CROWD }, (_, index) => openParse(url, index ? FILE.length : firstLength));
  for (const { socket } of uploads) socket.end(FILE);
  return { responses: await Promise.all(uploads.map((upload) => upload.response())), acceptedAtStart };
}

test('waiting connections are accepted before new work starts, and small parses still take turns', async () => {
  const { responses, acceptedAtStart } = await sendCrowd();
  expect(acceptedAtStart).toEqual(Array(CROWD).fill(CROWD));
  expect(responses.map(({ status }) => status)).toEqual(Array(CROWD).fill(200));
});

test('an upload that is cut while it stands back is told so', async () => {
  const { responses } = await sendCrowd(FILE.length + 1);
  expect([responses[0].status, JSON.parse(responses[0].text).code]).toEqual([400, 'truncated']);
});

/** Gives how many connections were accepted before a health check got its turn, while each brought on another. */
async function checkHealthInEndlessCrowd(msPerConnection: number) {
  const { url, app } = await startService();
  let accepted = 0;
  const now = vi.spyOn(performance, 'now').mockImplementation(() => accepted * msPerConnection);
  onTestFinished(() => now.mockRestore());
  const join = () => {
    const socket = connect(Number(new URL(url).port), '127.0.0.1', () => socket.destroy()).on('error', () => {});
  };
  let acceptedAtAnswer: number;
  app.server.on('connection', () => {
    accepted++;
    if (acceptedAtAnswer === undefined) join();
  });
  app.server.on('request', (_, response) => response.once('finish', () => (acceptedAtAnswer = accepted)));
  const answered = checkHealth(url);
  // A few always wait, so that no turn of the event loop finds the queue empty.
  for (let waiting = 0; waiting < 8; waiting++) join();
  await answered;
  return acceptedAtAnswer;
}

function checkHealth(url: string) {
  return new Promise((resolve) =>
    get(`${url}/healthz`, { agent: false }, (response) => response.resume().on('end', resolve)),
  );
}

test.for([
  ['512 connections', 0, 512],
  ['5 seconds', 100, 50],
])('a request stands back for no more than %s', async ([, msPerConnection, bound]) => {
  const accepted = await checkHealthInEndlessCrowd(msPerConnection);
  expect(accepted).toBeGreaterThanOrEqual(bound);
  expect(accepted).toBeLessThan(bound + 10);
});

test('with no one else waiting, a request on a new connection loses two turns of the event loop at most', async () => {
  const { url, app } = await startService();
  let turn = 0;
  let ticker = setImmediate(function tick() {
    turn++;
    ticker = setImmediate(tick);
  });
  onTestFinished(() => clearImmediate(ticker));
  const lost: number[] = [];
  app.server.prependListener('request', (_, response) => {
    const arrival = turn;
    response.once('finish', () => lost.push(turn - arrival));
  });
  for (let count = 0; count < 20; count++) await checkHealth(url);
  expect(lost.map((turns) => turns <= 2)).toEqual(Array(20).fill(true));
});
