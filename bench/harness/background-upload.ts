// The large upload runs on a thread of its own, or its reads would be counted in the small requests' latency.
import { once } from 'node:events';
import { isMainThread, type MessagePort, parentPort, Worker, workerData } from 'node:worker_threads';
import { send, type Upload } from './upload.js';

/** Runs `work` while the upload is sent again and again, and waits for the last one to end. */
export async function besideUpload<Result>(upload: Upload, work: () => Promise<Result>): Promise<Result> {
  const worker = new Worker(new URL(import.meta.url), { workerData: upload });
  try {
    await once(worker, 'message');
    const [result] = await Promise.all([work().finally(() => worker.postMessage('stop')), once(worker, 'exit')]);
    return result;
  } finally {
    await worker.terminate();
  }
}

async function uploadUntilStopped(upload: Upload, parent: MessagePort): Promise<void> {
  let stopped = false;
  let announced = false;
  parent.once('message', () => {
    stopped = true;
  });
  while (!stopped) {
    await send(upload, () => {
      if (!announced) parent.postMessage('rows are flowing');
      announced = true;
    });
  }
}

if (!isMainThread && parentPort) await uploadUntilStopped(workerData, parentPort);
