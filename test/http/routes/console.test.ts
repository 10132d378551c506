import { expect, test } from 'vitest';
import { startService } from '../../support/service.js';

test('the console and all that it loads come from the service, under a strict policy and without the token', async () => {
  const { url } = await startService({ token: 'secret' });
  const addresses = new Set([`${url}/`]);
  for (const address of addresses) {
    const response = await fetch(address);
    expect(response.status, address).toBe(200);
    const policy = response.headers.get('content-security-policy');
    expect(policy).toMatch(/^default-src 'none'; script-src 'self';.*require-trusted-types-for 'script'/);
    expect(policy).not.toContain('unsafe');
    for (const [, named] of (await response.text()).matchAll(/(?:src="|<link .*href="|from '|import\(')([^"']+)/g)) {
      // So the client imports nothing from Node, from a package, or from the service's side.
      expect(named).toMatch(/^(assets\/console|\.|\.\.\/client)\/[\w.-]+$/);
      addresses.add(new URL(named, address).href);
    }
  }
  expect(addresses).toContain(`${url}/assets/client/consume.js`);
});

test('only listed files are served, and an unchanged one is not sent again', async () => {
  const { url } = await startService();
  for (const path of ['http/app.js', 'client/index.d.ts', 'client/..%2Fhttp%2Fapp.js', 'console/constructor']) {
    expect((await fetch(`${url}/assets/${path}`)).status, path).toBe(404);
  }
  const headers = { 'if-none-match': (await fetch(url)).headers.get('etag') };
  expect((await fetch(url, { headers })).status).toBe(304);
  expect((await fetch(`${url}/assets/console/main.js`, { headers })).status).toBe(200);
});
