// `rowmark/client`. It runs in browsers too, so this folder imports nothing but types from outside itself.

export { Client } from './client.js';
export { ClientError, type ClientErrorCode } from './failure.js';
export type * from './options.js';
export type * from './shapes.js';
