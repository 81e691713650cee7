import type { Command } from 'commander';
import type { KeptEvidence } from '../../audit/evidence.ts';
import type { ReplayResult } from '../../audit/replay.ts';
import { counted } from '../../explain/words.ts';
import { type CommonOptions, command, EXIT, formatOption, interruption, printResult, withLog } from '../command.ts';
import { exportWords, hashArgument, signedBy, withEvidenceFlags } from '../evidence.ts';
import { printable, withProgress } from '../terminal.ts';

interface Options extends CommonOptions, KeptEvidence {
  readonly fromStart?: boolean;
  readonly seal?: string;
}

function* words(result: ReplayResult, options: Options): Generator<string> {
  const { seal } = options;
  if (result.failure) {
    yield `${result.date} FAILED the audit at position ${result.failure.position}:`;
    yield `  ${printable(result.failure.problem)}`;
    return;
  }
  yield `${result.date} verified.`;
  yield `  Positions ${result.from} to ${result.through}: the hash chain holds.`;
  // Earlier days ran under the revision of their own time.
  const rules =
    options.fromStart && result.previousSeal
      ? `the rules of each day, on this one revision ${result.revision},`
      : `revision ${result.revision} of the rules`;
  yield `  ${counted(result.submissions, 'submission')} decided afresh under ${rules} gave the ${counted(result.outcomes, 'outcome')} on record.`;
  yield `  Seal ${result.seal}${seal ? ' matches the one you kept.' : ''}`;
  if (result.previousSeal) yield `  It ties to the seal of the day before, ${result.previousSeal}`;
  if (result.attested)
    yield `  It is the seal ${signedBy(result.attested.key)}, and every other signed seal here matches.`;
  yield* exportWords(result, options);
  if (result.from === 1) return;
  yield result.export
    ? '  Earlier days were not checked: they are not in this file.'
    : '  Earlier days were not checked: `novate verify` checks their chain and seals, and --from-start decides them again.';
}

async function replay(date: string, options: Options): Promise<void> {
  const { fromStart, seal, digest, attestations, publicKey } = options;
  const result = await withLog(options.log, 'existing', (novate) =>
    withProgress((progress) =>
      novate.replay(date, {
        fromStart,
        seal,
        digest,
        attestations,
        publicKey,
        signal: interruption.signal,
        onProgress: process.stderr.isTTY ? (done, total) => progress('Replaying', done, total) : undefined,
      }),
    ),
  );
  const { verified, failure, markings } = result;
  await printResult(options.format, {
    json: result,
    csv: {
      columns: {
        date: 'text',
        verified: 'flag',
        seal: 'text',
        position: 'integer',
        problem: 'text',
        revision: 'integer',
      },
      rows: [{ date, verified, revision: result.revision, seal: result.seal, ...failure }],
    },
    words: () => words(result, options),
    markings,
  });
  if (!verified) process.exitCode = EXIT.failed;
}

export function addReplay(program: Command): void {
  withEvidenceFlags(
    command(
      program,
      'replay <date>',
      'Audit a day: check its hash chain, decide its submissions afresh, and compare with the record.',
      ['replay 2014-02-05', 'replay 2014-02-05 --from-start --seal <hash>'],
    ),
  )
    .option('--from-start', 'decide every day from the first again, trusting no snapshot')
    .option('--seal <hash>', 'also hold the day to a seal kept elsewhere', hashArgument)
    .addOption(formatOption())
    .action(replay);
}
