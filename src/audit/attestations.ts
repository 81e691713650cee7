// Signed seals: what the operator says of each close, in a text file that is kept away from the log.
import { existsSync, readFileSync } from 'node:fs';
import type { Marking } from '../../projections/settlement-day.ts';
import { DamagedLogError, InputError, messageOf } from '../errors.ts';
import type { SealedDay } from '../log/history.ts';
import { notesIn, PublicKey } from './signed-note.ts';

export interface Attestation extends SealedDay {
  /** When it was signed, by the signer's clock. */
  readonly time: string;
  /** The digest of the earlier ids that the day met, which its export carries. */
  readonly earlierIds: string;
  /** The kinds of mark that the log had then. */
  readonly markings: readonly string[];
}

/** The file of attestations, and the public key that must have signed each. */
export interface Evidence {
  readonly attestations?: string;
  readonly publicKey?: string;
}

export const textOf = ({ date, position, seal, time, earlierIds, markings }: Attestation): string =>
  `novate seal v1\ndate ${date}\nposition ${position}\nseal ${seal}\ntime ${time}\nearlier-ids ${earlierIds}\nmarkings ${markings.join() || 'none'}\n`;

const TEXT =
  /^novate seal v1\ndate (\S+)\nposition ([1-9]\d{0,14})\nseal ([0-9a-f]{64})\ntime (\S+)\nearlier-ids ([0-9a-f]{64})\nmarkings (\S+)\n/;

export const kindsOf = (markings: readonly Marking[]): string[] =>
  [...new Set(markings.map(({ kind }) => kind))].sort();

/** The attestations of one key. Its checks throw what they find wrong as damage to the log. */
export class Attestations {
  private readonly byDate = new Map<string, Attestation>();
  /** The first thing that is wrong with the file itself. */
  private flaw: DamagedLogError | undefined;

  constructor(
    path: string,
    readonly key: PublicKey,
  ) {
    for (const { line, note } of notesIn(contentOf(path))) {
      const [, date, position, seal, time, earlierIds, markings] = TEXT.exec(note?.text ?? '') ?? [];
      if (!note || !date) throw new InputError(`${path}, line ${line}: this is not a signed seal`);
      const signed = {
        date,
        position: Number(position),
        seal,
        time,
        earlierIds,
        markings: markings === 'none' ? [] : markings.split(','),
      };
      if (key.hasSigned(note)) this.add(signed);
      else
        this.note(
          signed,
          `the attestation of ${date} on line ${line} was altered, or not signed by the key ${key.name}+${key.id}`,
        );
    }
  }

  /** In order of position. It throws if the file cannot be believed. */
  get all(): Attestation[] {
    if (this.flaw) throw this.flaw;
    return [...this.byDate.values()].sort((a, b) => a.position - b.position);
  }

  of(date: string): Attestation | undefined {
    return this.byDate.get(date);
  }

  /** Holds a log's closes after `after` and up to `end` to all that was signed for those positions. */
  check(days: readonly SealedDay[], { after = 0, end = Number.POSITIVE_INFINITY } = {}): void {
    const recorded = new Map(days.map((day) => [day.date, day]));
    for (const { date, position, seal, time } of this.all) {
      const day = recorded.get(date);
      if (!day && (position < after || position > end)) continue;
      if (day?.seal === seal && day.position === position) continue;
      const signed = `${date} was signed at ${time} with the seal ${seal} at position ${position}`;
      throw new DamagedLogError(
        day?.position ?? position,
        day
          ? `${signed}, but the log has ${day.seal}: it was rewritten`
          : `${signed}, but the log has no such close: it was cut or rewritten`,
      );
    }
  }

  private add(signed: Attestation): void {
    const first = this.byDate.get(signed.date) ?? signed;
    this.byDate.set(signed.date, first);
    if (first.seal === signed.seal && first.position === signed.position) return;
    this.note(
      signed,
      `two different seals were signed for ${signed.date}: ${first.seal} at ${first.time}, and ${signed.seal} at ${signed.time}`,
    );
  }

  private note({ position }: Attestation, problem: string): void {
    this.flaw ??= new DamagedLogError(position, problem);
  }
}

export function contentOf(path: string): string {
  // A key that was given in place of its file must not be echoed.
  if (path.includes('PRIVATE+KEY'))
    throw new InputError('name the file that holds the private key, never the key itself');
  try {
    // Windows PowerShell writes what is sent to a file as UTF-16.
    const bytes = readFileSync(path);
    const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
    return new TextDecoder(encoding).decode(bytes).replaceAll('\r\n', '\n');
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${messageOf(error)}`);
  }
}

/** Undefined if none is given. The key is given as such, or as a file that holds it. */
export function attestationsIn({ attestations, publicKey }: Evidence): Attestations | undefined {
  if (attestations === undefined && publicKey === undefined) return undefined;
  if (attestations === undefined || publicKey === undefined)
    throw new InputError('the attestations and the public key that signed them go together');
  return new Attestations(attestations, PublicKey.parse(existsSync(publicKey) ? contentOf(publicKey) : publicKey));
}
