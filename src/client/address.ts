import { ClientError } from './failure.js';

/** The path and query of a route under `/v1`. It is relative, so the service can be behind a proxy's path prefix. */
export function addressOf(path: string[], query: object = {}): string {
  const pairs = Object.entries(query).flatMap(([name, given]) =>
    [given ?? []].flat().map((value) => [name, typeof value === 'object' ? JSON.stringify(value) : String(value)]),
  );
  return `v1/${path.map(segmentOf).join('/')}${pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : ''}`;
}

/** An empty name, `.` or `..` would resolve to another route, however it is escaped. */
function segmentOf(name: string): string {
  if (typeof name === 'string' && !/^\.{0,2}$|\p{Cs}/u.test(name)) return encodeURIComponent(name);
  const message = `${JSON.stringify(name)} cannot be used in a URL. Pass an id or a name, as a string.`;
  throw new ClientError('invalid_option', message);
}
