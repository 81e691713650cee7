import Sequencer from '@jest/test-sequencer';

/** In a fresh clone Jest knows no times and goes by size, which leaves one worker alone with a long suite at the end. */
const SLOWEST = [
  'faults/processes',
  'console/',
  'release/manual',
  'esdb/server',
  'server/',
  'simulation',
  'model/',
  'faults/',
  'release/',
  'firm/',
  'esdb/',
  'audit/',
];

const rankOf = ({ path }) => SLOWEST.findIndex((part) => path.includes(`/test/${part}`)) + 1 || SLOWEST.length + 1;

export default class extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((one, other) => rankOf(one) - rankOf(other));
  }
}
