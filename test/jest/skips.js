// Says what was skipped, and why. With NOVATE_STRICT_SKIPS, a skip that has no good reason fails the run.
import { existsSync } from 'node:fs';

const isGood = (reason) =>
  reason !== undefined && !/Chromium/.test(reason) && !(/no data/.test(reason) && existsSync('../shared/data'));

export default class Skips {
  #bad = [];

  onRunComplete(_, { testResults }) {
    const skipped = testResults.flatMap((file) => file.testResults).filter(({ status }) => status === 'pending');
    const names = new Set(skipped.map(({ fullName }) => fullName.replace(/(\[skipped: .*?\]).*/, '$1')));
    for (const name of names) {
      const reason = /\[skipped: (.*?)\]/.exec(name)?.[1];
      if (reason) process.stderr.write(`${name}\n`);
      if (process.env.NOVATE_STRICT_SKIPS && !isGood(reason)) this.#bad.push(name);
    }
    if (this.#bad.length > 0) process.stderr.write(`These should have run:\n${this.#bad.join('\n')}\n`);
  }

  getLastError() {
    return this.#bad.length > 0 ? new Error('tests were skipped that should have run') : undefined;
  }
}
