import { ClientError } from './failure.js';

/** The path and query of a route under `/v1`, relative so that the service may stand under a proxy's prefix. */
export function addressOf(path: string[], query: object = {}): string {
  const pairs = Object.entries(query).flatMap(([name, given]) =>
    [given ?? []].flat().map((value) => [name, typeof value === 'object' ? JSON.stringify(value) : String(value)]),
  );
  return `v1/${path.map(segmentOf).join('/')}${pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : ''}`;
}

/** An empty name or one of dots would lead to another route, however it is escaped. */
function segmentOf(name: string): string {
  if (typeof name === 'string' && !/^\.{0,2}$|\p{Cs}/u.test(name)) return encodeURIComponent(name);
  const message = `${JSON.stringify(name)} cannot stand in a URL. Pass an id or a name, as a string.`;
  throw new ClientError('invalid_option', message);
}
