import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';

/** The network between Rowmark and a loopback server, for a test to break. `url` is `serverUrl` by way of it. */
export async function startLink(serverUrl: string) {
  const url = new URL(serverUrl);
  const serverPort = Number(url.port);
  const sockets = new Set<Socket>();
  const silenced = new Set<Socket>();
  let closed = 0;
  let state: 'open' | 'cut' | 'frozen' = 'open';

  function forward(from: Socket, to: Socket) {
    sockets.add(from);
    from.on('data', (bytes) => {
      if (state === 'open' && !silenced.has(from) && !to.write(bytes)) from.pause();
    });
    to.on('drain', () => from.resume());
    from.on('error', () => {});
    from.on('close', () => {
      sockets.delete(from);
      if (state !== 'frozen' && !silenced.has(from)) to.end();
    });
  }

  const proxy = createServer({ noDelay: true }, (near) => {
    if (state === 'cut') return void near.resetAndDestroy();
    const far = connect({ host: '127.0.0.1', port: serverPort, noDelay: true });
    near.on('close', () => closed++);
    forward(near, far);
    forward(far, near);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  url.port = String((proxy.address() as AddressInfo).port);

  function dropConnections() {
    for (const socket of sockets) socket.destroy();
  }
  onTestFinished(() => {
    proxy.close();
    dropConnections();
  });

  return {
    url: url.href,
    /** Drops every connection and refuses new ones, as when the server stops. */
    cut() {
      state = 'cut';
      dropConnections();
    },
    /** Silently drops every byte, as in a network partition. */
    freeze() {
      state = 'frozen';
    },
    /** Freezes the connections that there are, and lets new ones through, as a proxy does that has lost its state. */
    silenceConnections() {
      for (const socket of sockets) silenced.add(socket);
    },
    closedConnections: () => closed,
    restore() {
      if (state === 'frozen') dropConnections();
      state = 'open';
    },
  };
}
