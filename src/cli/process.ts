// The command as a process of its own. `scripts/bundle.mjs` bundles all that follows from here, and `main.ts` loads that.

import { codeOf } from '../errors.ts';
import { tuneCollector } from './collector.ts';
import { EXIT, interruption } from './command.ts';
import { run } from './run.ts';
import { warn } from './terminal.ts';

/** Whatever was acknowledged is durable, so work that does not stop by itself can simply be ended. */
const GRACE_MILLISECONDS = 10_000;

for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => {
    if (interruption.signal.aborted) process.exit(EXIT.interrupted);
    interruption.abort();
    setTimeout(() => process.exit(EXIT.interrupted), GRACE_MILLISECONDS).unref();
  });
}

// A reader such as `head` may stop listening, which is no failure.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) === 'EPIPE') return;
    if (stream === process.stdout) warn(`novate: cannot write the result: ${error.message}`);
    process.exit(EXIT.failed);
  });
}

void run(process.argv.slice(2), tuneCollector);
