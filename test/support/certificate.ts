// Node reads certificates but cannot make one, and the tests must run with Node alone. This is the least that X.509 asks.

import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto';

/** One DER element, of less than 64 KiB. */
function element(tag: number, ...parts: Buffer[]) {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}

const hex = (digits: string) => Buffer.from(digits, 'hex');
const sequence = (...parts: Buffer[]) => element(0x30, ...parts);
const time = (text: string) => element(0x17, Buffer.from(text));

const VERSION_3 = hex('a003020102');
const SERIAL_1 = hex('020101');
const ECDSA_WITH_SHA256 = sequence(hex('06082a8648ce3d040302'));
const COMMON_NAME = hex('0603550403');
const ALTERNATIVE_NAME = hex('0603551d11');
const LOOPBACK = hex('87047f000001');

/** A certificate for 127.0.0.1 that is its own authority, and its key, both as PEM. */
export function selfSigned(commonName: string) {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const name = sequence(element(0x31, sequence(COMMON_NAME, element(0x0c, Buffer.from(commonName)))));
  const validity = sequence(time('200101000000Z'), time('491231000000Z'));
  const extensions = element(0xa3, sequence(sequence(ALTERNATIVE_NAME, element(0x04, sequence(LOOPBACK)))));
  const key = publicKey.export({ type: 'spki', format: 'der' });
  const claims = sequence(VERSION_3, SERIAL_1, ECDSA_WITH_SHA256, name, validity, name, key, extensions);
  const signed = sequence(claims, ECDSA_WITH_SHA256, element(0x03, hex('00'), sign('sha256', claims, privateKey)));
  return {
    certificate: new X509Certificate(signed).toString(),
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }),
  };
}
