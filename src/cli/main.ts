#!/usr/bin/env node
// Starts the bundled command from V8's code cache, which spares finding and compiling some five hundred modules.
import { createRequire } from 'node:module';

// Importing these would make Node load every part of them, to list their exports.
const require = createRequire(import.meta.url);
const { existsSync, readFileSync }: typeof import('node:fs') = require('node:fs');
const { Script }: typeof import('node:vm') = require('node:vm');

const filename = require.resolve('../../command/novate.js');
// V8 ignores a cache that another version of it made.
const cachedData = existsSync(`${filename}.cache`) ? readFileSync(`${filename}.cache`) : undefined;

/** The build makes the code cache from this, after it has run a command. */
export const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
script.runInThisContext()(require, import.meta.url);
