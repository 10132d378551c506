// Many connections that send one upload again and again. Decoding large answers keeps autocannon's thread busy, so
// each group has its own: otherwise the latencies and the time-outs would be the client's.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import autocannon from 'autocannon';

/** A request with no whole answer by then counts as lost. */
export const TIMEOUT_SECONDS = 30;

export interface ClientGroup {
  port: number;
  connections: number;
  seconds: number;
  body: Uint8Array;
  /** The response that was checked against the generator. */
  answer: string;
}

export interface GroupResult {
  /** Milliseconds for each correct response. */
  latencies: number[];
  refusals: number;
  /** Connections on which no response ever began. */
  unanswered: number;
  faults: string[];
}

export async function runClients(group: ClientGroup): Promise<GroupResult> {
  const worker = new Worker(new URL(import.meta.url), { workerData: group });
  try {
    return (await once(worker, 'message'))[0];
  } finally {
    await worker.terminate();
  }
}

function runClientsOnThisThread({ port, connections, seconds, body, answer }: ClientGroup): Promise<GroupResult> {
  const outcome: GroupResult = { latencies: [], refusals: 0, unanswered: connections, faults: [] };
  const onResponse = (status: number, text: string, _: object, headers?: Record<string, unknown>): void => {
    if (status === 503 && headers?.['retry-after'] && JSON.parse(text).code === 'busy') outcome.refusals++;
    else if (status !== 200 || text !== answer) outcome.faults.push(`a ${status} that ends in ${text.slice(-200)}`);
  };
  // When a connection ends or times out, autocannon sends the request again silently.
  const setupClient = (client: NodeJS.EventEmitter): void => {
    let sentAt: number | undefined;
    client.once('headers', () => outcome.unanswered--);
    client.on('request', () => {
      const now = performance.now();
      if (sentAt !== undefined) outcome.faults.push(`no whole answer after ${Math.round(now - sentAt)} ms`);
      sentAt = now;
    });
    client.on('response', (status: number, _bytes: number, milliseconds: number) => {
      if (status === 200) outcome.latencies.push(milliseconds);
      sentAt = undefined;
    });
  };
  const options: autocannon.Options = {
    url: `http://127.0.0.1:${port}`,
    requests: [{ method: 'POST', path: '/v1/parse', body: Buffer.from(body), onResponse }],
    connections,
    duration: seconds,
    timeout: TIMEOUT_SECONDS,
    setupClient,
  };
  return new Promise((resolve, reject) => autocannon(options, (error) => (error ? reject(error) : resolve(outcome))));
}

if (!isMainThread && parentPort) parentPort.postMessage(await runClientsOnThisThread(workerData));
