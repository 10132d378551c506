import { expect, onTestFinished, test, vi } from 'vitest';
import { openParse } from '../support/raw-client.js';
import { startService } from '../support/service.js';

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
  const open = engine.open.bind(engine);
  engine.open = (...given) => {
    acceptedAtStart.push(accepted);
    return open(...given);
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
