#!/usr/bin/env node
// Node compiles a bundle whole before it runs, so a command that only reads a file gets one without the service.

import { createRequire } from 'node:module';

const isFileCommand = ['parse', 'inspect', 'convert'].includes(process.argv[2] ?? '');
createRequire(import.meta.url)(isFileCommand ? './file-commands.cjs' : './all-commands.cjs');
