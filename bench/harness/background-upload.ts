// The large upload runs on a thread of its own, or its reads would be counted in the small requests' latency.
import { once } from 'node:events';
import { isMainThread, type MessagePort, parentPort, Worker, workerData } from 'node:worker_threads';
import { send, type Upload } from './upload.js';

/** Runs `work` while the upload is sent again and again, and then aborts it. */
export async function duringUpload<Result>(
  { server: { name, port }, body }: Upload,
  work: () => Promise<Result>,
): Promise<Result> {
  const worker = new Worker(new URL(import.meta.url), { workerData: { server: { name, port }, body } });
  try {
    await once(worker, 'message');
    const failure = once(worker, 'error').then(([error]) => Promise.reject(error));
    return await Promise.race([work(), failure]);
  } finally {
    await worker.terminate();
  }
}

async function uploadForEver(upload: Upload, parent: MessagePort): Promise<never> {
  let announced = false;
  while (true) {
    await send(upload, () => {
      if (!announced) parent.postMessage('rows are flowing');
      announced = true;
    });
  }
}

if (!isMainThread && parentPort) await uploadForEver(workerData, parentPort);
