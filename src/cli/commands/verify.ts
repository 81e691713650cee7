import type { Command } from 'commander';
import type { KeptEvidence } from '../../audit/evidence.ts';
import type { VerifyResult } from '../../audit/verify.ts';
import { counted } from '../../explain/words.ts';
import { type CommonOptions, command, EXIT, formatOption, interruption, printResult, withLog } from '../command.ts';
import { exportWords, signedBy, withEvidenceFlags } from '../evidence.ts';
import { printable, withProgress } from '../terminal.ts';

function* words(result: VerifyResult, heldTo: KeptEvidence): Generator<string> {
  const { failure, from, through, days, attested } = result;
  if (failure) {
    yield `The log FAILED the check at position ${failure.position}:`;
    yield `  ${printable(failure.problem)}`;
    return;
  }
  const last = days.at(-1);
  yield `Verified positions ${from} to ${through}: the hash chain and ${counted(days.length, 'seal')} hold.`;
  if (last) yield `  The last seal, of ${last.date}, is ${last.seal}`;
  if ((last?.position ?? 0) < through)
    yield `  No seal covers positions ${(last?.position ?? 0) + 1} to ${through} yet.`;
  yield* exportWords(result, heldTo);
  if (!attested) yield '  A log that was rewritten or cut as a whole passes this: hold it to --attestations.';
  else {
    const { key, signed, unsigned } = attested;
    yield `  ${counted(signed.length, 'seal')} ${signedBy(key)}: the log is the one that was signed.`;
    if (unsigned.length > 0) yield `  NOT signed: ${counted(unsigned.length, 'day')}, from ${unsigned[0]}.`;
  }
  yield '  Nothing was decided again; `novate replay` does that.';
}

async function verify({ log, format, ...heldTo }: CommonOptions & KeptEvidence): Promise<void> {
  const result = await withLog(log, 'existing', (novate) =>
    withProgress((progress) =>
      novate.verify({
        ...heldTo,
        signal: interruption.signal,
        onProgress: (done, total) => progress('Verifying', done, total),
      }),
    ),
  );
  const { verified, through, hash, days, failure, markings } = result;
  await printResult(format, {
    json: result,
    csv: {
      columns: {
        verified: 'flag',
        through: 'integer',
        hash: 'text',
        days: 'integer',
        position: 'integer',
        problem: 'text',
      },
      rows: [{ verified, through, hash, days: days.length, ...failure }],
    },
    words: () => words(result, heldTo),
    markings,
  });
  if (!verified) process.exitCode = EXIT.failed;
}

export function addVerify(program: Command): void {
  withEvidenceFlags(
    command(program, 'verify', 'Check the whole hash chain and every seal, without deciding anything.', [
      'verify',
      'verify --attestations seals.txt --public-key house.pub',
    ]),
  )
    .addOption(formatOption())
    .action(verify);
}
