import { once } from 'node:events';
import { createServer, request as forward, type IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

export interface Fault {
  /** Passes on only this many bytes of the request's body, then drops the connection. */
  cutRequestAt?: number;
  /** Drops the connection after this many bytes of the answer's body. With 0 the service acts, but the client gets no reply. */
  cutAnswerAt?: number;
  /** Gives another body, which is whole as far as HTTP can tell. */
  rewrite?(body: string): string;
  /** Answers with this status and a page of its own. */
  refuse?: number;
  /** With `refuse`: the page is a problem of Rowmark's, with this code. */
  code?: string;
  /** Never responds, as in a network partition. */
  hang?: boolean;
  /** Holds the request back until this is settled. */
  until?: Promise<unknown>;
}

/** A proxy in front of a loopback service, under `prefix`. `faultOf` picks what goes wrong for a request. */
export async function startFaultyProxy(
  serviceUrl: string,
  faultOf: (request: IncomingMessage) => Fault | false | undefined,
  prefix = '/rowmark',
) {
  const requests: { method: string; url: string; bytes: number }[] = [];
  const proxy = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const fault = faultOf(request) || {};
    const drop = () => void response.destroy();
    const body = await buffer(request).catch(drop);
    if (!body || fault.hang) return;
    requests.push({ method, url, bytes: body.length });
    await fault.until;
    const page = fault.code ? JSON.stringify({ code: fault.code, detail: 'No.' }) : '<h1>No</h1>';
    if (fault.refuse || !url.startsWith(`${prefix}/`)) return void response.writeHead(fault.refuse ?? 404).end(page);

    const onward = forward(serviceUrl, { method, path: url.slice(prefix.length), headers, agent: false });
    onward.on('error', drop);
    response.on('close', () => onward.destroy());
    if (fault.cutRequestAt < body.length) return void onward.write(body.subarray(0, fault.cutRequestAt), drop);
    onward.end(body).on('response', async (answer) => {
      const { 'content-length': _, 'transfer-encoding': __, ...kept } = answer.headers;
      response.writeHead(answer.statusCode, kept);
      if (!fault.rewrite && fault.cutAnswerAt === undefined) return void answer.on('error', drop).pipe(response);
      const whole = await buffer(answer).catch(drop);
      if (!whole || fault.cutAnswerAt === 0) drop();
      else if (fault.rewrite) response.end(fault.rewrite(whole.toString()));
      else response.write(whole.subarray(0, fault.cutAnswerAt), drop);
    });
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    proxy.close();
    proxy.closeAllConnections();
  });
  return { url: `http://127.0.0.1:${proxy.address().port}${prefix}`, requests };
}
